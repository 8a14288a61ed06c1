// The stored sizes of the attachments of cumulative solutions, which `densify check` compares with the expected sizes.
import { sql } from 'kysely';
import type { Db } from '../sql/connect.js';
import { type AttachmentName, PART_BYTES } from '../velocities/results.js';

export interface ResultSizes {
  readonly resultId: number;
  /** The name under which the result was saved, or null if it was not saved. */
  readonly name: string | null;
  /** In bytes, or −1 where a part is missing or has the wrong size. */
  readonly sizes: Partial<Record<AttachmentName, number>>;
}

export async function attachmentSizes(db: Db): Promise<ResultSizes[]> {
  const { rows } = await sql<ResultSizes>`
    select result.id as result_id,
      (select min(name) from saved_velocities join frame on frame.id = frame_id where result_id = result.id) as name,
      (select coalesce(json_object_agg(name, size), '{}') from (
        select name, case when count(*) = max(part) + 1 and max(part::bigint * ${PART_BYTES} + octet_length(bytes)) = sum(octet_length(bytes))
          then sum(octet_length(bytes)) else -1 end as size
        from velocity_attachment where result_id = result.id group by name) attached) as sizes
    from velocity_result result order by id`.execute(db);
  return rows;
}
