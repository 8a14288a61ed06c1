import { type Kysely, sql } from 'kysely';

// Never edit a released migration: add another.
const STATEMENTS = `
-- The frame that the network's later files are taken to stand in, and a count of the times that a statement has changed
-- stored solutions, for cache keys.
alter table network add stated_frame text, add statement_count integer not null default 0;

-- Each time that a user has said which frame a solution stands in. solution.stated_frame has the latest, and a series
-- whose file names its frame has no row here.
create table frame_statement (
  solution_id integer not null references solution,
  stated_at timestamptz not null,
  previous_frame text
);
create index on frame_statement (solution_id);
create index on frame_statement (stated_at);

-- The catalogue's id of the earthquake that the jump was made for.
alter table jump add earthquake_id text;

-- When the catalogue first had it, which is null for one that was imported before this migration, and when it was last stored.
alter table earthquake add added_at timestamptz, add stored_at timestamptz;
update earthquake set stored_at = 'epoch';
create index on earthquake (stored_at);
`;

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql.raw(STATEMENTS).execute(db);
}
