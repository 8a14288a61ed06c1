// Cumulative solutions that are saved under a name. Each version is also a revision of the frame of that name.
import { DensifyError } from '../../errors/densify-error.js';
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import type { Trajectory } from '../../geodesy/coordinates/frame.js';
import { findFrame, insertFrameRevision } from '../frames/frames.js';
import type { Db } from '../sql/connect.js';
import { nameKey } from '../sql/expressions.js';
import { lock } from '../sql/locks.js';
import { dropAttachment } from './results.js';

/** One version of a saved cumulative solution. */
export interface SavedVelocities {
  readonly name: string;
  readonly version: number;
  readonly resultId: number;
  readonly author: string;
  readonly savedAt: Epoch;
  readonly supersededAt: Epoch | null;
}

export interface NewVersion extends Pick<SavedVelocities, 'name' | 'resultId' | 'author'> {
  readonly stations: readonly (Trajectory & { readonly recordId: number })[];
  readonly realizes: string | null;
  /** For an update: the version that it started from. */
  readonly replaces?: number;
}

/** The current version of every saved solution. With `name`, every version of that solution, oldest first. */
export function listSaved(db: Db, name?: string): Promise<SavedVelocities[]> {
  const query = db
    .selectFrom('savedVelocities')
    .innerJoin('frame', 'frame.id', 'savedVelocities.frameId')
    .select(['name', 'version', 'resultId', 'author', 'addedAt as savedAt', 'supersededAt'])
    .orderBy('nameKey')
    .orderBy('version');
  return (
    name === undefined ? query.where('supersededAt', 'is', null) : query.where('nameKey', '=', nameKey(name))
  ).execute();
}

export async function refuseLoadedFrame(db: Db, name: string): Promise<void> {
  const frame = await findFrame(db, name);
  if (frame && frame.fileId !== null)
    throw new DensifyError(
      'CONFLICT',
      `"${frame.name}" is a frame that was loaded from a file. Save the solution under another name.`,
    );
}

/**
 * Call this in the transaction that stores the result. Only the newest version keeps the state that an update needs.
 */
export async function insertVersion(
  transaction: Db,
  { name, resultId, author, stations, realizes, replaces }: NewVersion,
): Promise<number> {
  await lock(transaction, 'archive');
  await refuseLoadedFrame(transaction, name);
  const before = (await listSaved(transaction, name)).at(-1);
  if (replaces !== undefined && before?.version !== replaces)
    throw new DensifyError(
      'CONFLICT',
      `"${name}" was saved as version ${before?.version} while this update ran, so this update was not saved. Update it again if it is still stale.`,
    );
  const frameId = await insertFrameRevision(transaction, { name, contentSha256: '', realizes }, stations);
  const version = (before?.version ?? 0) + 1;
  await transaction.insertInto('savedVelocities').values({ frameId, version, resultId, author }).execute();
  if (before) await dropAttachment(transaction, before.resultId, 'state');
  return version;
}
