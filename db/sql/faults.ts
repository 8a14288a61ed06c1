import { DensifyError } from '../../errors/densify-error.js';

/** PostgreSQL's disk_full, and the system's codes for a full disk, a quota and a limit on a file's size. */
const FULL_CODES = /^(53100|ENOSPC|EDQUOT|EFBIG)$/;
/** PostgreSQL has no code of its own for the last two. */
const FULL_MESSAGES = /^could not .*: (Disk quota exceeded|File too large)$/;
/** A connection exception other than a protocol violation; a server that is stopping, has crashed or is starting; the system's. */
const LOST_CODES =
  /^(080\d\d|57P0[1-3]|ECONNREFUSED|ECONNRESET|EPIPE|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|ENOTFOUND|EAI_AGAIN)$/;
/** From `pg` and Kysely, which give these no code. */
const LOST_MESSAGES =
  /^(Connection terminated|Client has encountered a connection error|Postgres connection has been discarded)/;

function codeOf(error: Error): string {
  return String((error as { code?: unknown }).code ?? (error.cause as { code?: unknown } | undefined)?.code ?? '');
}

/** For throwing out of a thread, which keeps an error's cause but not its code. */
export function withCodeAsCause(error: unknown): unknown {
  return faultOf(error) ? Object.assign(error as Error, { cause: { code: codeOf(error as Error) } }) : error;
}

/**
 * What to tell the user of a failure that is the machine's, and passes when that is mended. Its message holds nothing of
 * the error's own. For errors of work on the database: another host's lost connection looks the same.
 */
export function faultOf(error: unknown): DensifyError | undefined {
  if (!(error instanceof Error) || error instanceof DensifyError) return undefined;
  const [code, message] = [codeOf(error), error.message];
  if (FULL_CODES.test(code) || FULL_MESSAGES.test(message)) {
    const disk = code.startsWith('E') ? 'A disk that Densify writes to' : "The database's disk";
    return new DensifyError('DISK_FULL', `${disk} is full, or at its limit. Make room, and try again.`);
  }
  if (LOST_CODES.test(code) || LOST_MESSAGES.test(message)) {
    return new DensifyError(
      'DATABASE_UNAVAILABLE',
      'The connection to the database was lost: it has stopped, is restarting, or has a full disk. A change under way was stored whole or not at all. Try again.',
    );
  }
  return undefined;
}
