// Recognises the failures that the machine causes and that can pass: a full disk, and a lost connection to the
// database.
import { DensifyError } from '../../errors/densify-error.js';

/** PostgreSQL's disk_full, and the system's codes for a full disk, a quota and a limit on a file's size. */
const FULL_CODES = /^(53100|ENOSPC|EDQUOT|EFBIG)$/;
/** PostgreSQL has no error code for an exceeded quota or file size, so those are recognised by their messages. */
const FULL_MESSAGES = /^could not .*: (Disk quota exceeded|File too large)$/;
/**
 * PostgreSQL's codes for a connection exception (except a protocol violation) and for a server that is stopping, has
 * crashed or is starting, followed by the system's codes for network errors.
 */
const LOST_CODES =
  /^(080\d\d|57P0[1-3]|ECONNREFUSED|ECONNRESET|EPIPE|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|ENOTFOUND|EAI_AGAIN)$/;
/** The messages of `pg` and Kysely for a lost connection. These errors have no code. */
const LOST_MESSAGES =
  /^(Connection terminated|Client has encountered a connection error|Postgres connection has been discarded)/;

function codeOf(error: Error): string {
  return String((error as { code?: unknown }).code ?? (error.cause as { code?: unknown } | undefined)?.code ?? '');
}

/**
 * Copies a fault's code into its cause. An error that is thrown out of a thread keeps its cause, but loses its code.
 */
export function withCodeAsCause(error: unknown): unknown {
  return faultOf(error) ? Object.assign(error as Error, { cause: { code: codeOf(error as Error) } }) : error;
}

/**
 * The error to show the user for a full disk or a lost connection, or undefined for any other error. The message
 * repeats nothing from the original error. Use this only for errors from database work, because a lost connection to
 * any other host looks the same.
 */
export function faultOf(error: unknown): DensifyError | undefined {
  if (!(error instanceof Error) || error instanceof DensifyError) return undefined;
  const [code, message] = [codeOf(error), error.message];
  if (FULL_CODES.test(code) || FULL_MESSAGES.test(message)) {
    const disk = code.startsWith('E') ? 'A disk that Densify writes to' : "The database's disk";
    return new DensifyError(
      'DISK_FULL',
      `${disk} is full, or a quota or a limit on file size was reached. Free some space, and try again.`,
    );
  }
  if (LOST_CODES.test(code) || LOST_MESSAGES.test(message)) {
    return new DensifyError(
      'DATABASE_UNAVAILABLE',
      'The connection to the database was lost: the database has stopped, is restarting, or has a full disk. Any change in progress was stored either completely or not at all. Try again.',
    );
  }
  return undefined;
}
