// The stored results of stacks. A result is a JSON value, with its bulky data in binary attachments: the residuals, the
// covariance, and the state from which an update starts.

import { sql } from 'kysely';
import type { Db } from '../sql/connect.js';
import { copyOut } from '../sql/copy.js';
import { isAmong } from '../sql/expressions.js';

export type AttachmentName = 'residuals' | 'covariance' | 'state';
export type Attachments = Partial<Record<AttachmentName, Uint8Array>>;

/** The size of each part of an attachment, except the last. Changing it would make stored results unreadable. */
export const PART_BYTES = 2 ** 20;
const PARTS_PER_INSERT = 4;

export async function insertResult(db: Db, field: unknown, attachments: Attachments): Promise<number> {
  const { id } = await db
    .insertInto('velocityResult')
    .values({ field: sql`${JSON.stringify(field)}::json` })
    .returning('id')
    .executeTakeFirstOrThrow();
  const rows = Object.entries(attachments).flatMap(([name, bytes]) =>
    Array.from({ length: Math.ceil((bytes?.length ?? 0) / PART_BYTES) }, (_, part) => {
      const { buffer, byteOffset, length } = bytes.subarray(part * PART_BYTES, (part + 1) * PART_BYTES);
      return { resultId: id, name, part, bytes: Buffer.from(buffer, byteOffset, length) };
    }),
  );
  for (let start = 0; start < rows.length; start += PARTS_PER_INSERT)
    await db
      .insertInto('velocityAttachment')
      .values(rows.slice(start, start + PARTS_PER_INSERT))
      .execute();
  return id;
}

/** The stored JSON of several cumulative solutions, by result id, in one statement. */
export async function readFields(db: Db, resultIds: readonly number[]): Promise<Map<number, unknown>> {
  const rows = await db.selectFrom('velocityResult').select(['id', 'field']).where(isAmong('id', resultIds)).execute();
  return new Map(rows.map(({ id, field }) => [id, field]));
}

export async function readField(db: Db, resultId: number): Promise<unknown> {
  return (await readFields(db, [resultId])).get(resultId);
}

/** The attachment's bytes from `start` up to `end`, in a new buffer. Empty if the result has no such attachment. */
export async function readAttachment(
  db: Db,
  resultId: number,
  name: AttachmentName,
  start = 0,
  end = Infinity,
): Promise<Uint8Array> {
  const { size } = await db
    .selectFrom('velocityAttachment')
    .select(sql<number>`coalesce(sum(octet_length(bytes)), 0)`.as('size'))
    .where('resultId', '=', resultId)
    .where('name', '=', name)
    .executeTakeFirstOrThrow();
  const requested = new Uint8Array(Math.max(0, Math.min(size, end) - start));
  if (requested.length === 0) return requested;
  const [first, last] = [start, start + requested.length - 1].map((at) => Math.floor(at / PART_BYTES));
  let filled = 0;
  const query = `select part, bytes from velocity_attachment where result_id = ${resultId} and name = '${name}' and part between ${first} and ${last}`;
  await copyOut(db, query, (row) => {
    const at = row.integer() * PART_BYTES - start;
    const bytes = row.bytes().subarray(Math.max(0, -at), requested.length - at);
    requested.set(bytes, Math.max(0, at));
    filled += bytes.length;
  });
  // The `state` attachment is deleted when a saved solution gets a new version, which can happen between the two
  // statements.
  return filled === requested.length ? requested : new Uint8Array();
}

export async function dropAttachment(db: Db, resultId: number, name: AttachmentName): Promise<void> {
  await db.deleteFrom('velocityAttachment').where('resultId', '=', resultId).where('name', '=', name).execute();
}
