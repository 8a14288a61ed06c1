import { type Kysely, sql } from 'kysely';

// Never edit a released migration: add another.
const STATEMENTS = `
-- A solution that was combined here. The report names its inputs, and says how they agreed.
create table combination (
  solution_id integer primary key references solution,
  report json not null
);
`;

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql.raw(STATEMENTS).execute(db);
}
