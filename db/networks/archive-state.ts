import { sql } from 'kysely';
import type { Db } from '../sql/connect.js';

/**
 * A text that changes whenever a solution, a frame, a table entry, a station's identity, a default alignment, a stated
 * frame or the earthquake catalogue changes. Every such change adds a row or rewrites a small table, so the counts
 * reveal it in whichever order the transactions commit.
 */
export async function archiveState(db: Db): Promise<string> {
  const { rows } = await sql<{ state: string }>`select json_build_array(
    (select json_build_array(count(*), max(started_at)) from solution_term),
    (select count(*) from solution),
    (select count(*) from frame_statement),
    (select max(stored_at) from earthquake),
    (select count(*) from jump),
    (select count(*) from outlier_period),
    (select version from identity_version),
    (select json_agg(json_build_array(id, realizes, added_at) order by id) from frame where superseded_at is null),
    (select json_agg(default_alignment order by id) from network))::text as state`.execute(db);
  return rows[0].state;
}
