import { Migrator, sql } from 'kysely';
import { expect, test } from 'vitest';
import * as archive from '../../db/migrations/0001-archive.js';
import { migrate } from '../../db/migrations/migrate.js';
import { findJob } from '../../db/queue/jobs.js';
import { connect } from '../../db/sql/connect.js';
import { selectAll } from '../../jobs/2-archive/tables/select.js';
import { newDatabase } from '../support/archive.js';

async function withFirstSchema() {
  const db = connect(await newDatabase());
  const provider = { getMigrations: async () => ({ '0001-archive': archive }) };
  await new Migrator({
    db,
    provider,
    migrationTableName: 'densify_migration',
    migrationLockTableName: 'densify_migration_lock',
  }).migrateToLatest();
  return db;
}

test('jobs of the first schema keep their input, and a finished job is queued again as of the time when it finished', async () => {
  const db = await withFirstSchema();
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

test('entries of the first schema keep their station', async () => {
  const db = await withFirstSchema();
  await sql
    .raw(`
    insert into site (id, key, code, point, x, y, z, station_id) values (1, 'k', 'AAAA', 'A', 6378137, 0, 0, 'AAAA@0,0');
    insert into station values ('AAAA@0,0', 'AAAA', null, null, 6378137, 0, 0, 0, 0, true, false, '{1}', '{A}');
    insert into outlier_period (version, table_id, site_id, from_epoch, to_epoch, status, author, removed, recorded_at)
      values (1, 1, 1, '2020-01-01Z', '2020-02-01Z', 'ACCEPTED', 'me', false, now());
    insert into jump (version, table_id, code, point, epoch, kind, cause, status, author, removed, recorded_at)
      values (1, 1, 'AAAA', 'A', '2021-01-01Z', 'POSITION', 'OTHER', 'ACCEPTED', 'me', false, now())`)
    .execute(db);
  await migrate(db);
  expect(await selectAll(db, { table: 'default' })).toMatchObject([
    { entry: { code: 'AAAA', fromEpoch: Date.UTC(2020, 0, 1), reason: null }, stations: [{ id: 'AAAA@0,0' }] },
    { entry: { epoch: Date.UTC(2021, 0, 1), evidence: null }, stations: [{ id: 'AAAA@0,0' }] },
  ]);
  await db.destroy();
});
