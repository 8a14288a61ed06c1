import { Migrator, sql } from 'kysely';
import { expect, test } from 'vitest';
import { connect } from '../../db/connect.js';
import { findJob } from '../../db/jobs.js';
import { migrate } from '../../db/migrate.js';
import * as archive from '../../db/migrations/0001-archive.js';
import { newDatabase } from '../support/archive.js';

test('jobs of the first schema keep their input, and a finished one is queued again for the time it finished', async () => {
  const db = connect(await newDatabase());
  const provider = { getMigrations: async () => ({ '0001-archive': archive }) };
  await new Migrator({
    db,
    provider,
    migrationTableName: 'densify_migration',
    migrationLockTableName: 'densify_migration_lock',
  }).migrateToLatest();
  const { rows } = await sql`insert into job (kind, state, input, result, author, finished_at) values
    ('velocities', 'DONE', '{"frame": "F"}', '{}', 'me', '2024-05-06T07:08:09.1234Z'),
    ('velocities', 'DONE', '{"frame": "F", "asOf": 5}', '{}', 'me', now()),
    ('velocities', 'FAILED', '{"frame": "F"}', null, 'me', now()) returning id`.execute(db);
  await migrate(db);
  expect(await Promise.all(rows.map(({ id }) => findJob(db, id)))).toMatchObject([
    { state: 'QUEUED', input: { request: { frame: 'F', asOf: Date.parse('2024-05-06T07:08:09.123Z') } } },
    { state: 'QUEUED', input: { request: { frame: 'F', asOf: 5 } } },
    { state: 'FAILED', input: { request: { frame: 'F' } } },
  ]);
  await db.destroy();
});
