import { sql } from 'kysely';
import type { Vec3 } from '../../geodesy/numerics/vector.js';
import type { Db } from '../sql/connect.js';

/** How well a saved solution fits one station. */
export interface SavedScatter {
  readonly recordId: number;
  readonly observationCount: number;
  readonly wrmsEnu: Vec3;
  readonly seasons: readonly { readonly amplitude: { readonly enu: Vec3 } }[];
}

/** For each station of the saved solution behind this frame. The rest of its result stays in the database. */
export async function savedScatter(db: Db, frameId: number): Promise<SavedScatter[]> {
  const { rows } = await sql<{ scatter: SavedScatter }>`
    select to_json(scatter) as scatter
    from saved_velocities join velocity_result on id = result_id,
      json_to_recordset(field -> 'stations')
        as scatter ("recordId" integer, "observationCount" integer, "wrmsEnu" json, seasons json)
    where frame_id = ${frameId}`.execute(db);
  return rows.map(({ scatter }) => scatter);
}
