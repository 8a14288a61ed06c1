import { groupBy } from '../../geodesy/numerics/group-by.js';
import type { Db } from '../sql/connect.js';
import { isAmong } from '../sql/expressions.js';

/** The bytes of several stored files, in one statement and in the order of `fileIds`. All are in memory at once. */
export async function readOriginals(db: Db, fileIds: readonly number[]): Promise<Buffer[]> {
  const parts = await db
    .selectFrom('filePart')
    .select(['fileId', 'part', 'bytes'])
    .where(isAmong('fileId', fileIds))
    .execute();
  const byFile = groupBy(
    parts.sort((a, b) => a.part - b.part),
    ({ fileId }) => fileId,
  );
  return fileIds.map((id) => Buffer.concat(byFile.get(id)?.map(({ bytes }) => bytes) ?? []));
}
