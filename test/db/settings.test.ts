import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { connect } from '../../db/sql/connect.js';
import { newDatabase, openArchive } from '../support/archive.js';
import { region, weekFile } from '../support/simulate.js';

test('a database that writes dates day first and floats with fewer digits gives the same answers', async () => {
  const databaseUrl = await newDatabase();
  const db = connect(databaseUrl);
  for (const setting of ["datestyle = 'SQL, DMY'", 'extra_float_digits = -3', "timezone = 'Asia/Kathmandu'"]) {
    await sql.raw(`alter database ${new URL(databaseUrl).pathname.slice(1)} set ${setting}`).execute(db);
  }
  await db.destroy();
  const answers = [];
  for (const archive of [await openArchive(), await openArchive({ databaseUrl })]) {
    await archive.ingest('Réseau', [weekFile(region())]);
    answers.push(await archive.query('{ solutions(network: "RÉSEAU") { nodes { epoch positions { xyz { x } } } } }'));
    await archive.close();
  }
  expect(answers[0].solutions.nodes).toHaveLength(1);
  expect(answers[1]).toEqual(answers[0]);
});
