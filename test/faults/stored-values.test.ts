// Stored JSON in the archives that releases have written: intact, damaged, and from a later release.
import { expect, onTestFinished, test } from 'vitest';
import { findFrame } from '../../db/frames/frames.js';
import { lineagesOf } from '../../db/solutions/combinations.js';
import { insertSetups, setupsIn } from '../../db/solutions/equipment.js';
import { scatterByRecord } from '../../jobs/3-analysis/coordinates/scatter.js';
import { readState } from '../../jobs/3-analysis/velocities/state.js';
import { STORED_COLUMNS } from '../../jobs/4-output/check/stored-values.js';
import { startWorker } from '../../jobs/5-automation/worker/worker.js';
import { openArchive } from '../support/archive.js';
import { ask, problemsIn, withDb } from '../support/database.js';
import { eventually } from '../support/jobs.js';
import { RELEASED, restored } from '../support/released.js';

const LATEST = RELEASED.at(-1);

async function opened(statements) {
  const archive = await openArchive({ databaseUrl: await restored(LATEST.file) });
  onTestFinished(archive.close);
  await ask(archive.databaseUrl, statements);
  return archive;
}

test.each(RELEASED)(
  '$name has equipment setups that are recognised, and an update state that is ignored',
  async ({ file }) => {
    const url = await restored(file);
    const setups = () => ask(url, 'select sha256 from equipment_setup order by id');
    const before = await setups();
    const [{ solution_id: id }] = await ask(url, 'select solution_id from solution_equipment limit 1');
    const [{ result_id: resultId }] = await ask(url, "select result_id from velocity_attachment where name = 'state'");
    await withDb(url, async (db) => {
      const rows = await setupsIn(db, [id]);
      expect(rows.length).toBeGreaterThan(0);
      await ask(url, 'delete from solution_equipment');
      await insertSetups(
        db,
        id,
        rows.map(({ recordId }) => recordId),
        rows.map(({ items }) => items),
      );
      expect(await readState(db, resultId)).toBeUndefined();
    });
    expect(await setups()).toEqual(before);
  },
);

test('the check knows every column of JSON', async () => {
  const columns = await ask(
    await restored(LATEST.file),
    "select table_name, column_name from information_schema.columns where table_schema = current_schema and data_type like 'json%'",
  );
  const known = STORED_COLUMNS.map(({ from, column }) => `${from.split(' ')[0]}.${column}`);
  expect(new Set(known)).toEqual(new Set(columns.map((one) => `${one.table_name}.${one.column_name}`)));
});

test('a damaged value is reported by the check, and refused by whatever needs it', async () => {
  const archive = await opened(`
    update frame_station set segments = jsonb_set(segments, '{0,xyz,1}', 'null') where frame_id = 2 and site_id = 1;
    update combination set report = (report::jsonb - 'inputs')::json;
    update job set input = input #- '{request,networks}' where state = 'QUEUED';
    delete from velocity_attachment where name = 'residuals'`);
  expect((await problemsIn(archive.db))['stored values']).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/^Solution \w+: The stored report of a combined week is damaged: inputs is missing\.$/),
      expect.stringMatching(
        /^Station R\d+ of the frame F: .* is damaged: 0\.xyz\.1 should be a number, and is null\.$/,
      ),
      `Job ${LATEST.waitingJob}: The stored input of a velocities job is damaged: request.networks is missing.`,
    ]),
  );
  expect(await archive.refusal('{ velocities(input: { networks: ["A"], frame: "F" }) { referenceEpoch } }')).toEqual({
    code: 'BAD_CONFIGURATION',
    message: expect.stringContaining('list of frame segments is damaged'),
  });
  const residuals = '{ savedVelocities(name: "V") { velocities { stations { residuals { __typename } } } } }';
  expect((await archive.refusal(residuals)).message).toContain('some of its residuals are missing');
  const [{ solution_id: id }] = await ask(archive.databaseUrl, 'select solution_id from combination limit 1');
  await expect(lineagesOf(archive.db, [id])).rejects.toThrow('its inputs cannot be found');

  const worker = await startWorker(archive.workspace, console.error);
  await eventually(async () =>
    expect((await archive.query(`{ job(id: "${LATEST.waitingJob}") { state error } }`)).job).toEqual({
      state: 'FAILED',
      error: expect.stringContaining('request.networks is missing'),
    }),
  ).finally(worker.stop);
});

test('a result of a later version is refused, also where SQL reads a part of it', async () => {
  const archive = await opened(
    "update velocity_result set field = json_build_object('shapeVersion', 2, 'value', field)",
  );
  const message = expect.stringContaining('cumulative result was written by a newer release');
  expect((await problemsIn(archive.db))['stored values']).toEqual([message, message]);
  expect(await archive.refusal('{ savedVelocities(name: "V") { velocities { referenceEpoch } } }')).toMatchObject({
    message,
  });
  await expect(scatterByRecord(archive.db, await findFrame(archive.db, 'V'))).rejects.toMatchObject({ message });
});
