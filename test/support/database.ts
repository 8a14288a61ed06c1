import { sql } from 'kysely';
import pg from 'pg';
import { expect } from 'vitest';
import { schemaTables } from '../../db/backup/catalogue.js';
import { connect } from '../../db/sql/connect.js';
import { checkArchive } from '../../jobs/4-output/check/check.js';
import { eventually } from './jobs.js';

export async function ask(url, query, values) {
  const client = new pg.Client(url);
  client.on('error', () => {});
  await client.connect();
  return client
    .query(query, values)
    .then(({ rows }) => rows)
    .finally(() => client.end());
}

export async function withDb(url, use) {
  const db = connect(url, 1);
  return use(db).finally(() => db.destroy());
}

/** Runs the statements in a transaction that stays open, with its locks, until the returned function is called. */
export async function holding(url, statements) {
  const client = new pg.Client(url);
  client.on('error', () => {});
  await client.connect();
  await client.query(`begin; ${statements}`);
  return () => client.end();
}

/** The connections to this database that wait for a lock. */
export const waiting = (url) =>
  ask(url, "select pid from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'");

/**
 * A database's contents, for comparison: a digest of each table's exact values, and the sequences, indexes and
 * constraints.
 */
export async function contentsOf(db, { withSchema = true } = {}) {
  const rows = async (text) => (await sql.raw(text).execute(db)).rows;
  const contents = {};
  for (const { name } of await schemaTables(db)) {
    const row = name === 'densify_migration' ? 'name' : 'md5(record_send(t))';
    const [{ digest }] =
      await rows(`select count(*) || ' ' || md5(coalesce(string_agg(one, '' order by one), '')) as digest
      from (select ${row} collate "C" as one from ${name} t) rows`);
    contents[name] = digest;
  }
  contents.sequences = await rows(
    "select sequencename, last_value from pg_sequences where schemaname = 'public' order by 1",
  );
  if (withSchema)
    contents.schema = await rows(`select indexdef from pg_indexes where schemaname = 'public' union all
      select conname || pg_get_constraintdef(oid) from pg_constraint where connamespace = 'public'::regnamespace order by 1`);
  return contents;
}

/** The problems that `densify check` finds, by the name of the check. Checks that pass are left out. */
export async function problemsIn(db) {
  const found = {};
  for await (const { check, problems } of checkArchive(db)) if (problems.length > 0) found[check] = problems;
  return found;
}

export const expectSound = async (url) => expect(await withDb(url, problemsIn)).toEqual({});

/** Ends a backend, and waits until it is gone. */
export async function terminate(url, pid) {
  await ask(url, `select pg_terminate_backend(${pid})`);
  await eventually(async () => expect(await ask(url, `select from pg_stat_activity where pid = ${pid}`)).toEqual([]));
}
