import { sql } from 'kysely';
import type { Db } from '../sql/connect.js';

/**
 * Reads part of the stored result behind a frame that is a saved cumulative solution: its shape version, and these keys
 * of each station. The remainder of the result is not transferred. A frame that was loaded from a file gives no
 * stations. The query knows only version 1 of the result, so a new version of that shape must extend it.
 */
export async function savedScatter(db: Db, frameId: number, keys: readonly string[]): Promise<unknown> {
  const columns = sql.raw(keys.map((key) => `"${key}" json`).join(', '));
  const { rows } = await sql<{ version: unknown; stations: unknown }>`
    select version, case json_typeof(stations) when 'array' then
      (select coalesce(json_agg(picked), '[]') from json_to_recordset(stations) as picked (${columns})) end as stations
    from (select "shapeVersion" as version, stations
      from saved_velocities join velocity_result on id = result_id,
        json_to_record(field) as parts ("shapeVersion" json, stations json)
      where frame_id = ${frameId}) result`.execute(db);
  const { version, stations } = rows[0] ?? { version: null, stations: [] };
  return version === null ? { stations } : { shapeVersion: version };
}
