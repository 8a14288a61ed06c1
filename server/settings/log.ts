import { type DestinationStream, type Logger, pino } from 'pino';

/**
 * Removes tokens, and the credentials in URLs. The placeholder `user:password@host:port`, which one message shows as an
 * example, is kept.
 */
export function withoutSecrets(text: string): string {
  return text.replace(/(:\/\/)(?!user:password@host:port\/)[^\s/"]*@/g, '$1').replace(/dfy_[\w-]+/g, 'dfy_...');
}

/**
 * Keeps only the safe parts of an error, because a database driver's error carries its statement and its connection's
 * password. The stack is reduced to one file name and line number.
 */
function describeError({ name, message, code, stack = '' }: NodeJS.ErrnoException): object {
  const frame = stack
    .split('\n')
    .find((line) => /^\s+at /.test(line) && !/node_modules\/(?!densify\/dist)|node:/.test(line));
  return { type: name, code, message, at: /[\w-]+\/[\w.-]+:\d+/.exec(frame ?? '')?.[0] };
}

/** Makes a logger that writes JSON lines, by default to standard error. */
export function createLog(level: string, destination: DestinationStream = process.stderr): Logger {
  return pino(
    {
      level,
      base: undefined,
      serializers: { err: describeError },
      hooks: { streamWrite: withoutSecrets },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    destination,
  );
}
