import { type DestinationStream, type Logger, pino } from 'pino';

/** Without passwords in addresses, and without tokens. The pattern of an address that a message shows stays. */
export function withoutSecrets(text: string): string {
  return text.replace(/(:\/\/)(?!user:password@host:port\/)[^\s/"]*@/g, '$1').replace(/dfy_[\w-]+/g, 'dfy_...');
}

/** A driver's error carries its statement and its connection, with the password. Of the stack, one file's name and line stay. */
function describeError({ name, message, code, stack = '' }: NodeJS.ErrnoException): object {
  const frame = stack
    .split('\n')
    .find((line) => /^\s+at /.test(line) && !/node_modules\/(?!densify\/dist)|node:/.test(line));
  return { type: name, code, message, at: /[\w-]+\/[\w.-]+:\d+/.exec(frame ?? '')?.[0] };
}

/** JSON lines, by default on standard error. */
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
