import type { Selectable } from 'kysely';
import { type Epoch, toIso } from '../geodesy/epoch.js';
import type { Db } from './connect.js';
import { insertRows, isAmong, isCurrent } from './expressions.js';
import type { Tables } from './tables.js';

/** One version of a jump. */
export type JumpRow = Selectable<Tables['jump']>;

/** Those that stand now or stood at `asOf`, of any status; or every version that there has been. Oldest jump first. */
export function jumpsOfCodes(
  db: Db,
  tableId: number,
  codes: Iterable<string>,
  asOf?: Epoch | 'ever',
): Promise<JumpRow[]> {
  const query = db
    .selectFrom('jump')
    .selectAll()
    .where('tableId', '=', tableId)
    .where(isAmong('code', codes))
    .orderBy('epoch')
    .orderBy('id');
  return (
    asOf === 'ever' ? query : query.where(isCurrent('jump', 'recordedAt', asOf)).where('removed', '=', false)
  ).execute();
}

export function jumpVersion(db: Db, id: string, version: number): Promise<JumpRow> {
  return db
    .selectFrom('jump')
    .selectAll()
    .where('id', '=', id)
    .where('version', '=', version)
    .executeTakeFirstOrThrow();
}

export async function insertJumps(db: Db, jumps: readonly JumpRow[]): Promise<void> {
  const rows = jumps.map(
    ({ id, version, tableId, code, point, siteId, epoch, kind, cause, status, note, author, removed, recordedAt }) => ({
      id,
      version,
      code,
      point,
      kind,
      cause,
      status,
      note,
      author,
      removed,
      table_id: tableId,
      site_id: siteId,
      epoch: toIso(epoch),
      recorded_at: toIso(recordedAt),
    }),
  );
  await insertRows(db, 'jump', rows);
}
