import { sql } from 'kysely';
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest';
import { createToken, revokeTokens, tokenHolderOf } from '../../db/access/tokens.js';
import { readOriginal } from '../../db/files/files.js';
import { findFrame, trajectories } from '../../db/frames/frames.js';
import { storeDataset } from '../../db/ingest/store-dataset.js';
import { MIGRATIONS, migrate } from '../../db/migrations/migrate.js';
import { adoptTimescale } from '../../db/migrations/timescale.js';
import { listNetworks, summarizeNetworks } from '../../db/networks/networks.js';
import { findJob, finishJob, insertJob, startJob } from '../../db/queue/jobs.js';
import { readCovariances } from '../../db/solutions/covariances.js';
import { firstPositions, positionsIn, publishedPositionsOf } from '../../db/solutions/positions.js';
import { listSolutions, pageDatasets } from '../../db/solutions/solutions.js';
import { connect } from '../../db/sql/connect.js';
import { pageStations, stationsNamed } from '../../db/stations/stations.js';
import { insertResult, readAttachment, readField } from '../../db/velocities/results.js';
import { readSolution, writeSinex } from '../../formats/index.js';
import { rowsOf } from '../../geodesy/coordinates/covariance.js';
import { submatrix } from '../../geodesy/linalg/matrix.js';
import { weekEpoch } from '../../geodesy/simulation/world.js';
import { addFrame } from '../../jobs/2-archive/frames/add-frame.js';
import { prepareSolution } from '../../jobs/2-archive/ingest/prepare.js';
import { applyEdits } from '../../jobs/2-archive/tables/edit.js';
import { acceptedJumps } from '../../jobs/2-archive/tables/owners.js';
import { acceptedPeriods } from '../../jobs/2-archive/tables/periods.js';
import { estimateVelocities } from '../../jobs/3-analysis/velocities/estimate.js';
import { VELOCITY_DEFAULTS } from '../../jobs/3-analysis/velocities/options.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { newDatabase } from '../support/archive.js';
import { ask } from '../support/database.js';
import { largestDifference } from '../support/dense.js';
import { save } from '../support/files.js';
import { FIRST_WEEK, region, weekFile } from '../support/simulate.js';
import { startTimescale } from '../support/timescale.js';

const world = region({ count: 6, weeks: 160 });
const WEEKS = [0, 40, 80, 120, 159];
const textOf = (week, options) => writeSinex(weekFile(world, week, { sigma: 1e-3, noise: 0, ...options }));
const prepare = async (db, text) =>
  (await prepareSolution(db, { path: save('week.snx', text), network: 'NET' })).dataset;
const store = async (db, text) => storeDataset(db, await prepare(db, text));
const rows = async (db, query) => (await sql.raw(query).execute(db)).rows;

const SERVERS = {
  PostgreSQL: async () => ({ url: await newDatabase(), stop: () => {} }),
  TimescaleDB: startTimescale,
  'TimescaleDB without its columnstore module': () => startTimescale({ apacheOnly: true }),
};

// DENSIFY_TEST_SERVER_URL may name a server that has TimescaleDB.
const offered = await ask(inject('serverUrl'), "select from pg_available_extensions where name = 'timescaledb'");
const SHARED_STORAGE = offered.length > 0 ? 'hypertable with columnstore' : 'plain table';

describe.each([
  ['PostgreSQL', SHARED_STORAGE],
  ['TimescaleDB', 'hypertable with columnstore'],
  ['TimescaleDB without its columnstore module', 'hypertable'],
])('on %s', (name, storage) => {
  let server;
  let db;
  let network;
  let solutions;
  let stations;

  beforeAll(async () => {
    server = await SERVERS[name]();
    db = connect(server.url, 1);
    expect(await migrate(db)).toBe(storage);
    for (const week of WEEKS) await store(db, textOf(week));
    if (storage === 'hypertable with columnstore') {
      for (const { chunk } of await rows(db, "select show_chunks('station_position')::text as chunk"))
        await rows(db, `call convert_to_columnstore('${chunk}')`);
    }
    [network] = await listNetworks(db);
    solutions = await listSolutions(db, {});
    stations = await stationsNamed(
      db,
      world.stations.map(({ code }) => code),
    );
  });
  afterAll(async () => {
    await db.destroy();
    await server.stop();
  });

  test('migrating again changes nothing', async () => {
    expect(await migrate(db)).toBe(storage);
    expect(await listSolutions(db, {})).toEqual(solutions);
  });

  if (storage === 'hypertable with columnstore')
    test('the positions lie in compressed chunks, segmented by station record, under a compression policy', async () => {
      expect(
        await rows(
          db,
          'select count(*) > 2 as several, bool_and(is_compressed) as compressed from timescaledb_information.chunks',
        ),
      ).toEqual([{ several: true, compressed: true }]);
      expect(await rows(db, 'select segmentby from timescaledb_information.hypertable_columnstore_settings')).toEqual([
        { segmentby: 'site_id' },
      ]);
      expect(
        await rows(db, "select count(*) from timescaledb_information.jobs where hypertable_name = 'station_position'"),
      ).toEqual([{ count: 1 }]);
    });

  test('the original, the positions and any sub-block of the covariances come back bit for bit', async () => {
    const text = textOf(40);
    const parsed = readSolution(Buffer.from(text));
    expect((await readOriginal(db, solutions[1].fileId)).toString()).toBe(text);
    for (const variant of ['published', 'free']) {
      const { xyz, covariance } = parsed[variant];
      const positions = await positionsIn(db, [solutions[1]], variant);
      expect(positions.map((position) => position.xyz)).toEqual(xyz);
      expect(positions[4].block).toEqual([...submatrix(covariance.matrix, rowsOf([4])).data]);
      const [matrix] = await readCovariances(db, [{ solutionId: solutions[1].id, variant, entries: [5, 0, 3] }]);
      expect(matrix).toEqual(submatrix(covariance.matrix, rowsOf([5, 0, 3])));
    }
  });

  test('station histories, pages and filters return the stored data', async () => {
    const { recordIds } = stations[2];
    const epochs = async (...range) =>
      (await publishedPositionsOf(db, network.id, recordIds, ...range)).map(({ epoch }) => epoch);
    const all = WEEKS.map((week) => weekEpoch(FIRST_WEEK + week));
    expect(await epochs()).toEqual(all);
    expect(await epochs(all[1], all[3])).toEqual(all.slice(1, 4));
    expect(await firstPositions(db, network.id, recordIds)).toMatchObject([
      { epoch: all[0], stationId: 'R002-90002M001' },
    ]);
    expect(await pageDatasets(db, {}, 2, solutions[0])).toEqual({
      items: solutions.slice(1, 3),
      hasNextPage: true,
      hasPreviousPage: true,
      totalCount: 5,
    });
    expect((await pageStations(db, { networkId: network.id, search: 'STATION r003' }, 5)).items).toEqual([stations[3]]);
  });

  test('a failure late in the transaction stores nothing', async () => {
    const census = () =>
      rows(
        db,
        `select ${['file', 'file_part', 'site', 'station', 'solution', 'station_position', 'covariance_row', 'network'].map((table) => `(select count(*) from ${table}) as ${table}`)}`,
      );
    const before = await census();
    const solution = await prepare(db, textOf(3).replaceAll('R000', 'NEW0'));
    await expect(storeDataset(db, { ...solution, network: 'OTHER', freeMatrix: [undefined] })).rejects.toThrow();
    expect(await census()).toEqual(before);
  });

  test('a revision replaces its week in old, compressed data, and asOf sees the previous revision', async () => {
    const { outcome, dataset: solution } = await store(db, textOf(40, { stations: world.stations.slice(1) }));
    expect([outcome, solution.revision]).toEqual(['revised', 2]);
    expect(await publishedPositionsOf(db, network.id, stations[0].recordIds)).toHaveLength(4);
    expect((await summarizeNetworks(db, [network.id])).get(network.id)).toEqual({
      scope: 'REGIONAL',
      solutionCount: 5,
    });
    expect((await listSolutions(db, { asOf: solution.ingestedAt - 1 })).map(({ id }) => id)).toEqual(
      solutions.map(({ id }) => id),
    );
    expect((await listSolutions(db, { asOf: solution.ingestedAt }))[1].id).toBe(solution.id);
  });

  test('a frame, a curation table and a stack work on this storage', async () => {
    await addFrame(db, 'Truth', save('frame.snx', writeSinex(frameSinex(world, world.stations))));
    const frame = await trajectories(db, (await findFrame(db, 'TRUTH')).id);
    expect(frame.get(stations[0].id).segments).toMatchObject([
      { validFrom: -Infinity, validTo: Infinity, referenceEpoch: world.referenceEpoch },
    ]);

    const common = { table: 'default', status: 'ACCEPTED' };
    const additions = [
      { ...common, station: 'r001', epoch: weekEpoch(FIRST_WEEK + 60), kind: 'POSITION', cause: 'OTHER' },
      { ...common, station: 'R005', from: solutions[2].epoch, to: solutions[2].epoch },
    ];
    const [{ entry: jump }] = await applyEdits(db, { additions }, { author: 'me' });
    await applyEdits(db, { updates: [{ id: jump.id, version: 1, change: { note: 'checked' } }] }, { author: 'you' });
    expect((await acceptedJumps(db, jump.tableId, stations)).jumps.get(stations[1].id)).toMatchObject([
      { version: 2, author: 'you', note: 'checked' },
    ]);
    expect(await acceptedPeriods(db, jump.tableId)).toHaveLength(1);

    const { field } = await estimateVelocities(db, {
      request: { ...VELOCITY_DEFAULTS, networks: ['net'], frame: 'truth' },
    });
    expect(field.stations.map(({ segments, observationCount }) => [segments.length, observationCount])).toEqual([
      [1, 4],
      [2, 5],
      [1, 5],
      [1, 5],
      [1, 5],
      [1, 4],
    ]);
    expect(
      largestDifference(
        field.stations.map(({ segments }) => segments[0].velocity),
        world.stations.map(({ velocity }) => velocity),
      ),
    ).toBeLessThan(1e-6);
  });

  test('tokens are stored hashed, and jobs keep their results', async () => {
    const token = await createToken(db, 'me');
    expect(JSON.stringify(await rows(db, 'select * from token'))).not.toContain(token.slice(4));
    expect([await tokenHolderOf(db, token), await revokeTokens(db, 'me'), await tokenHolderOf(db, token)]).toEqual([
      { name: 'me', role: 'admin' },
      1,
      undefined,
    ]);
    const { id } = await insertJob(db, { kind: 'velocities', input: { asOf: 1 }, author: 'me' });
    const bytes = Uint8Array.from({ length: 2 ** 20 + 50 }, (_, i) => i % 251);
    const resultId = await insertResult(db, { solution_count: 0.1 + 0.2 }, { residuals: bytes });
    await finishJob(db, await startJob(db, id), { resultId });
    expect(await findJob(db, id)).toMatchObject({ state: 'DONE', input: { asOf: 1 }, resultId });
    expect(await readField(db, resultId)).toEqual({ solution_count: 0.1 + 0.2 });
    expect(await readAttachment(db, resultId, 'residuals', 2 ** 20 - 7, 2 ** 20 + 9)).toEqual(
      bytes.slice(2 ** 20 - 7, 2 ** 20 + 9),
    );
    expect(await readAttachment(db, resultId, 'state')).toHaveLength(0);
    expect(await startJob(db, id)).toBeUndefined();
  });

  test('an archive from a newer release is refused', async () => {
    await rows(db, "insert into densify_migration values ('9999-future', '2099')");
    await expect(migrate(db)).rejects.toThrow(/newer release/);
  });
});

test('a plain table becomes a hypertable, with its rows, when the extension appears', async () => {
  const server = await startTimescale();
  const db = connect(server.url, 1);
  for (const { up } of Object.values(MIGRATIONS)) await up(db);
  for (const week of WEEKS) await store(db, textOf(week));
  const solutions = await listSolutions(db, {});
  const before = await positionsIn(db, solutions, 'inner');
  expect(await rows(db, "select from pg_extension where extname = 'timescaledb'")).toEqual([]);
  expect(await adoptTimescale(db)).toBe('hypertable with columnstore');
  expect(await positionsIn(db, solutions, 'inner')).toEqual(before);
  await db.destroy();
  await server.stop();
});

test('several processes can make the tables at once', async () => {
  const url = await newDatabase();
  const pools = [1, 2, 3, 4].map(() => connect(url));
  expect(await Promise.all(pools.map(migrate))).toEqual(new Array(4).fill(SHARED_STORAGE));
  await Promise.all(pools.map((db) => db.destroy()));
});
