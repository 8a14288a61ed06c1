import { type Logger, pino } from 'pino';

/** JSON lines on standard error. */
export function createLog(level: string): Logger {
  const serializers = {
    // A driver's error carries its connection, and that has the password.
    err: ({ name, message, stack }: Error) => ({ type: name, message, stack }),
  };
  return pino(
    {
      level,
      base: undefined,
      serializers,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    process.stderr,
  );
}
