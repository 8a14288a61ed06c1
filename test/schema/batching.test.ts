import { getNamedType, isLeafType, isRequiredArgument } from 'graphql';
import { sql } from 'kysely';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { countingProxy } from '../../bench/support/counting-proxy.js';
import { datasetsById } from '../../db/solutions/solutions.js';
import { add } from '../../geodesy/numerics/vector.js';
import { validateSolutions } from '../../jobs/2-archive/validation/stored.js';
import { alignmentCache } from '../../jobs/3-analysis/align/cache.js';
import { reportsOf } from '../../jobs/3-analysis/combine/report.js';
import { summarizeEach } from '../../jobs/3-analysis/combine/summary.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { startWorker } from '../../jobs/5-automation/worker/worker.js';
import { schema } from '../../schema/index.js';
import { newDatabase, openArchive, post } from '../support/archive.js';
import { save } from '../support/files.js';
import { runJob } from '../support/jobs.js';
import { days, WRITERS } from '../support/series.js';
import { allWeeks, region, weekFile } from '../support/simulate.js';

const STATION = `id networks { name scope solutionCount } position(frame: "F", epoch: 2020) { x } jumps { station { id } } outlierPeriods { station { id } network { name } }
  published: series(network: "NET") { origin { x } points { xyz { x } solution { warnings network { name } } } }
  aligned: series(network: "NET", alignment: { frame: "F", method: MINIMUM_CONSTRAINTS }) { columns { x sigmaUpMm } }`;

const QUERIES = {
  'a page of stations': (codes) => `{ stations(first: ${codes.length}) { nodes { ${STATION} } } }`,
  'stations by reference': (codes) =>
    `{ ${codes.map((code) => `${code}: station(ref: "${code}") { ...all }`)} } fragment all on Station { ${STATION} }`,
  'the positions of solutions': (
    codes,
  ) => `{ solutions { nodes { positions(stations: ${JSON.stringify(codes)}) { station { id jumps { id } } }
    aligned(alignment: { frame: "F", stations: ["R037", "R038", "R039"] }) { positions(stations: ${JSON.stringify(codes)}) { sigmaEnuMm { up } } } } } }`,
  velocities: (codes) =>
    `{ velocities(input: { networks: ["NET"], frame: "F", stations: ${JSON.stringify(codes)} }) { stations { station { id networks { name } } } } }`,
};

test('the number of statements does not grow with the number of stations', async () => {
  const proxy = await countingProxy(await newDatabase());
  const archive = await openArchive({ databaseUrl: proxy.url });
  const world = region({ count: 40, weeks: 5 });
  const codes = world.stations.map(({ code }) => code);
  await archive.addFrame('F', frameSinex(world, world.stations.slice(30)));
  await archive.ingest('NET', allWeeks(world));
  for (const station of codes) {
    await archive.query(
      `mutation { addJump(input: { station: "${station}", epoch: 2001 }) { id } addOutlierPeriod(input: { station: "${station}", from: 2001, to: 2002, network: "NET" }) { id } }`,
    );
  }

  for (const [name, queryOf] of Object.entries(QUERIES)) {
    await archive.query(queryOf(codes));
    const counts = [];
    for (const size of [1, 7, 40]) {
      archive.workspace.caches.of(alignmentCache).clear();
      proxy.statements = 0;
      await archive.query(queryOf(codes.slice(0, size)));
      counts.push(proxy.statements);
    }
    expect(counts[0], name).toBeGreaterThan(3);
    expect(counts, name).toEqual([counts[0], counts[0], counts[0]]);
  }
  await archive.close();
  proxy.close();
});

test('a cached Helmert fit serves any other station, to the last digit and without a thread', async () => {
  const archive = await openArchive();
  const world = region({ count: 12, weeks: 4 });
  await archive.addFrame('F', frameSinex(world, world.stations.slice(6)));
  await archive.ingest(
    'NET',
    allWeeks(world, () => ({ sigma: 0.05 })),
  );
  const run = vi.spyOn(archive.workspace.threads, 'run');
  for (const removeConstraints of [true, false]) {
    const series = `series(network: "NET", alignment: { frame: "F", removeConstraints: ${removeConstraints} }) { columns { x y z } warnings }`;
    const all = `{ stations { nodes { ${series} } } }`;
    run.mockClear();
    const cold = await archive.query(all);
    archive.workspace.caches.of(alignmentCache).clear();
    await archive.query(`{ station(ref: "R000") { ${series} } }`);
    expect(await archive.query(all)).toEqual(cold);
    expect(run.mock.calls.map(([, { items }]) => items.length)).toEqual([4, 4]);
  }
  await archive.close();
});

describe('fields of networks, frames, tables, solutions and jobs', () => {
  const world = region({ count: 10, weeks: 60 });
  const NAMES = ['A', 'B', 'C', 'D', 'E', 'F'];
  const move = (xyz, { code }, week) => (code === `R00${week}` ? add(xyz, [0.5, 0, 0]) : xyz);
  let [proxy, archive] = [];
  beforeAll(async () => {
    proxy = await countingProxy(await newDatabase());
    archive = await openArchive({ databaseUrl: proxy.url, logLevel: 'silent' });
    const worker = await startWorker(archive.workspace, console.error);
    for (const [i, name] of NAMES.entries()) {
      await archive.addFrame(name, frameSinex(world, world.stations.slice(i)));
      const options = { agency: name.repeat(3), seed: i, move: i === 0 ? move : undefined };
      await archive.ingest(
        name,
        (i < 2 ? [0, 1, 2, 3, 30, 59] : [0]).map((week) => weekFile(world, week, options)),
      );
      await archive.query(`mutation { addJump(input: { table: "${name}", station: "R001", epoch: 2001 }) { id }
        addOutlierPeriod(input: { table: "${name}", station: "R001", from: 2001, to: 2002 }) { id } }`);
    }
    await archive.ingestPaths('S', [save('SERI.txyz2', WRITERS.txyz2('SERI', days(6)))]);
    await runJob(
      archive,
      'mutation { startCombination(input: { networks: ["A", "B"], into: "AB", frame: "A" }) { id } }',
    );
    for (const frame of NAMES)
      await runJob(archive, `mutation { startVelocities(input: { networks: ["B"], frame: "${frame}" }) { id } }`);
    await worker.stop();
  }, 300_000);
  afterAll(async () => {
    await archive.close();
    proxy.close();
  });

  const solutions = (network, fields) => (size) =>
    `{ solutions(network: "${network}", first: ${size}) { nodes { ${fields} } } }`;
  const STATIONS = 'stations(filter: { search: "R" }) { totalCount nodes { id } }';
  const VALIDATION = 'validation(frame: "A") { findings { check message stationCodes } notChecked }';

  // Each of these lists has six parents or more.
  test.each([
    ['networks', STATIONS, 3],
    ['networks', 'solutions { nodes { id } }', 2],
    ['networks', 'geocentrePage { totalCount }', 2],
    ['frames', STATIONS, 3],
    ['tables', 'jumpCount outlierPeriodCount', 2],
    ['tables', 'jumps { nodes { station { id } } }', 5],
    ['tables', 'outlierPeriods(filter: { stations: ["R001"] }) { nodes { id } }', 9],
  ])('%s { %s } adds %i statements for all the parents together', async (parents, fields, added) => {
    const counts = [];
    for (const selection of ['name', fields]) {
      proxy.statements = 0;
      expect((await archive.query(`{ ${parents} { ${selection} } }`))[parents].length).toBeGreaterThan(5);
      counts.push(proxy.statements);
    }
    expect(counts[1] - counts[0]).toBe(added);
  });

  test.each([
    ['Solution.positionsPage', solutions('A', 'positionsPage(first: 2) { totalCount nodes { station { id } } }')],
    ['Solution.validation', solutions('A', VALIDATION)],
    ['CombinationReport.summary', solutions('AB', 'combination { summary }')],
    [
      'Job.velocities',
      (size) =>
        `{ jobs(kinds: [VELOCITIES], first: ${size}) { nodes { velocities { frame stations { station { id } } } } } }`,
    ],
  ])('%s takes as many statements for many as for one', async (_, queryOf) => {
    await archive.query(queryOf(6));
    const counts = [];
    for (const size of [1, 3, 6]) {
      proxy.statements = 0;
      await archive.query(queryOf(size));
      counts.push(proxy.statements);
    }
    expect(counts[0]).toBeGreaterThan(1);
    expect(counts).toEqual([counts[0], counts[0], counts[0]]);
  });

  test.each([
    ['A', VALIDATION],
    ['AB', 'combination { summary }'],
  ])('a solution of %s gets the same answer in a batch as alone', async (network, fields) => {
    const { nodes } = (await archive.query(solutions(network, `id ${fields}`)(6))).solutions;
    expect(new Set(nodes.map(({ id, ...answer }) => JSON.stringify(answer))).size).toBeGreaterThan(3);
    for (const node of nodes)
      expect((await archive.query(`{ solution(id: "${node.id}") { id ${fields} } }`)).solution).toEqual(node);
  });

  const datasetsOf = async (network) => {
    const { rows } =
      await sql`select solution.id from solution join network on network.id = network_id where name = ${network}`.execute(
        archive.db,
      );
    return datasetsById(
      archive.db,
      rows.map(({ id }) => id),
    );
  };

  test('a solution that cannot be validated does not fail the others', async () => {
    const [[series], [good, other]] = [await datasetsOf('S'), await datasetsOf('A')];
    const fields = [good, series, other].map(({ key }, i) => `s${i}: solution(id: "${key}") { ${VALIDATION} }`);
    const { data, errors } = await post(archive.url, `{ ${fields} }`);
    expect(errors).toMatchObject([{ path: ['s1', 'validation'], extensions: { code: 'BAD_USER_INPUT' } }]);
    expect(Object.values(data).map(Boolean)).toEqual([true, false, true]);

    const [lost, kept] = await validateSolutions(archive.workspace, [{ ...other, fileId: -1 }, good], {});
    expect(lost.findings).toMatchObject([{ check: 'READING', severity: 'ERROR' }]);
    expect([kept]).toEqual(await validateSolutions(archive.workspace, [good], {}));
    const refusal = await archive.refusal(`{ solution(id: "${good.key}") { validation(farMm: 0) { notChecked } } }`);
    expect(refusal).toEqual({ code: 'BAD_USER_INPUT', message: expect.stringMatching(/0 mm/) });
  });

  test('a report that cannot be summarized does not fail the others', async () => {
    const [solution] = await datasetsOf('AB');
    const [report] = await reportsOf(archive.db, [solution.id]);
    const broken = { ...report, inputs: report.inputs.map((input) => ({ ...input, solutionId: -1 })) };
    expect(
      await summarizeEach(archive.db, [
        { solution, report: broken },
        { solution, report },
      ]),
    ).toEqual([expect.any(Error), expect.stringMatching(/^AB, GPS week/)]);
  });

  /** Runs a query while one row's JSON is unreadable. */
  async function withDamaged(table, column, key, query) {
    const [from, value, id] = [sql.table(table), sql.ref(column), sql.ref(key)];
    const {
      rows: [row],
    } = await sql`select ${id} as id, ${value}::text as text from ${from} order by 1 limit 1`.execute(archive.db);
    const store = (text) => sql`update ${from} set ${value} = ${text} where ${id} = ${row.id}`.execute(archive.db);
    await store('{}');
    return post(archive.url, query).finally(() => store(row.text));
  }

  test('each job gets its own velocities, and a damaged result fails only its own job', async () => {
    const query = '{ jobs(kinds: [VELOCITIES]) { nodes { velocities { frame } } } }';
    const { data, errors } = await withDamaged('velocityResult', 'field', 'id', query);
    expect(data.jobs.nodes.map(({ velocities }) => velocities?.frame)).toEqual(['F', 'E', 'D', 'C', 'B', undefined]);
    expect(errors).toMatchObject([{ message: expect.stringMatching(/damaged/) }]);
  });

  test('a damaged combination report fails only its own solution', async () => {
    const { data, errors } = await withDamaged(
      'combination',
      'report',
      'solutionId',
      solutions('AB', 'combination { summary }')(6),
    );
    expect(data.solutions.nodes.filter(({ combination }) => combination)).toHaveLength(5);
    expect(errors).toMatchObject([{ message: expect.stringMatching(/damaged/) }]);
  });

  describe('sigmas', () => {
    const ALIGNMENT = 'alignment: { frame: "A" }';
    const series = (args) => (fields) => `station(ref: "R007") { result: series(network: "B", ${args}) { ${fields} } }`;
    const aligned = (fields) =>
      `solutions(network: "B", first: 1) { nodes { result: aligned(${ALIGNMENT}) { ${fields} } } }`;
    const resultOf = async (query) => {
      archive.workspace.caches.of(alignmentCache).clear();
      const data = await archive.query(query);
      return (data.station ?? data.solutions.nodes[0]).result;
    };

    /** A selection for each field of a type. It goes down the lists of positions, so that each of their fields stands alone. */
    function selections(type) {
      return Object.values(type.getFields())
        .filter(({ args }) => !args.some(isRequiredArgument))
        .flatMap((field) => {
          const inner = getNamedType(field.type);
          if (isLeafType(inner)) return [field.name];
          if (/^(SeriesPoint|StationPosition|SeriesColumns)(Connection|Edge)?$/.test(inner.name))
            return selections(inner).map((selection) => `${field.name} { ${selection} }`);
          const leaves = Object.values(inner.getFields()).filter((one) => isLeafType(getNamedType(one.type)));
          return [`${field.name} { __typename ${leaves.map(({ name }) => name)} }`];
        });
    }

    test.each([
      ['Series', series('aligned: false'), 'columns { sigmaUpMm }'],
      ['Series', series(ALIGNMENT), 'columns { sigmaUpMm }'],
      ['AlignedSolution', aligned, 'positions { sigmaEnuMm { up } }'],
    ])(
      'every field of %s gives the same alone as beside a sigma',
      async (type, parentOf, sigma) => {
        const rounded = (value) =>
          JSON.stringify(value, (_, part) => (typeof part === 'number' ? part.toFixed(6) : part));
        const all = selections(schema.getType(type)).map((selection, i) => `f${i}: ${selection}`);
        const together = await resultOf(`{ ${parentOf(`${all} ${sigma}`)} }`);
        for (const [i, selection] of all.entries())
          expect(rounded((await resultOf(`{ ${parentOf(selection)} }`))[`f${i}`]), selection).toBe(
            rounded(together[`f${i}`]),
          );
      },
      300_000,
    );

    const loadsSigmas = async (fields, fragments = '') => {
      const run = vi.spyOn(archive.workspace.threads, 'run');
      await resultOf(`{ ${series(ALIGNMENT)(fields)} } ${fragments}`);
      const [[, { withSigmas }]] = run.mock.calls;
      run.mockRestore();
      return withSigmas;
    };

    test('they are loaded for a field that declares the need, however the query reaches it', async () => {
      expect(await loadsSigmas('columns { a: sigmaUpMm }')).toBe(true);
      expect(await loadsSigmas('... { points { ... on SeriesPoint { covarianceEnuMm2 { uu } } } }')).toBe(true);
      expect(
        await loadsSigmas(
          '...a',
          'fragment a on Series { points { ...b } } fragment b on SeriesPoint { sigmaEnuMm { up } }',
        ),
      ).toBe(true);
      expect(await loadsSigmas('trajectory { varianceFactor }')).toBe(true);
    });

    test('they are not loaded for a field that only has such a name', async () => {
      expect(await loadsSigmas('__typename columns { sigmaUpMm: upMm }')).toBe(false);
      expect(await loadsSigmas('midas { sigmaEnuMmPerYr { up } }')).toBe(false);
      expect(await loadsSigmas('points { solution { positions { sigmaEnuMm { up } } } }')).toBe(false);
    });

    test.each([
      ['SeriesPoint', 'sigmaEnuMm', series(ALIGNMENT)('points { sigmaEnuMm { up } }')],
      ['SeriesColumns', 'sigmaUpMm', series('aligned: false')('columns { sigmaUpMm }')],
      ['Series', 'trajectory', series(ALIGNMENT)('trajectory { varianceFactor }')],
      ['StationPosition', 'covarianceXyzMm2', aligned('positions { covarianceXyzMm2 { xx } }')],
    ])('%s.%s would fail if it forgot to declare the need', async (type, name, query) => {
      const field = schema.getType(type).getFields()[name];
      const { extensions } = field;
      field.extensions = {};
      try {
        expect((await archive.refusal(`{ ${query} }`)).code).toBe('INTERNAL_SERVER_ERROR');
      } finally {
        field.extensions = extensions;
      }
    });
  });
});
