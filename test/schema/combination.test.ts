import { readdirSync, readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { readSolution } from '../../formats/sinex/solution.js';
import { DAY, gpsWeekStart, toIso, YEAR } from '../../geodesy/coordinates/epoch.js';
import { innerBlocks } from '../../geodesy/coordinates/weighting.js';
import { rms } from '../../geodesy/numerics/statistics.js';
import { add } from '../../geodesy/numerics/vector.js';
import { truePosition } from '../../geodesy/simulation/world.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { startWorker } from '../../jobs/5-automation/worker/worker.js';
import { openArchive } from '../support/archive.js';
import { densify } from '../support/cli.js';
import { columnOf, helmertDesign, largestDifference, leastSquares } from '../support/dense.js';
import { hasShared, shared } from '../support/files.js';
import { runJob } from '../support/jobs.js';
import { allWeeks, FIRST_WEEK, region, weekFile } from '../support/simulate.js';

const world = region({ count: 16, weeks: 3 });
const { stations } = world;
const inWeek = (week) => ({ from: toIso(gpsWeekStart(FIRST_WEEK + week)), to: toIso(gpsWeekStart(FIRST_WEEK + week)) });
const truthOf = (week) => stations.map((station) => truePosition(world, station, week));

let archive;
let worker;
beforeAll(async () => {
  archive = await openArchive();
  worker = await startWorker(archive.workspace, console.error);
  const move = (xyz, { code }, week) => (code === 'R005' && week === 0 ? add(xyz, [0.05, 0, 0]) : xyz);
  await archive.addFrame('F', frameSinex(world, stations.slice(6)));
  await archive.ingest(
    'A',
    allWeeks(world, () => ({ agency: 'AAA', seed: 1, sigma: 0.01, move })),
  );
  await archive.ingest(
    'B',
    allWeeks(world, () => ({ agency: 'BBB', seed: 2, stations: stations.slice(1) })),
  );
  await archive.ingest('C', allWeeks(world, () => ({ agency: 'CCC', seed: 3, datumSigma: 0.5 })).slice(0, 2));
  await archive.ingest('G', allWeeks(world, () => ({ noise: 0, stations: stations.slice(8) })).slice(0, 2));
});
afterAll(async () => {
  await worker.stop();
  await archive.close();
});

const START = 'mutation ($input: CombinationInput!) { startCombination(input: $input) { id } }';
const FIELDS = `detection { seriesCount } combinedWeeks { gpsWeek outcome error solution { id revision warnings positions { xyz { x y z } } combination {
  warnings summary missingNetworks { name } datum { source anchor { code } stations { code } }
  inputs { solution { network { name } } stationCount varianceFactor helmert { txMm } rmsEnuMm { up } globalRmsEnuMm { up } }
  stations { station { code } solutionCount centreCount isThin isOverLimits } rejections { station { code } solution { network { name } } reason } } } }`;
const ABC = { networks: ['A', 'B', 'C'], global: 'G' };
const weeksOf = async (input) => (await runJob(archive, START, { input }, FIELDS)).combinedWeeks;
const oneWeek = async (input, week = 0) => (await weeksOf({ ...input, ...inWeek(week) }))[0];
const xyzOf = ({ solution }) => solution.positions.map(({ xyz }) => xyz);
const cli = (...args) => densify(args, { DATABASE_URL: archive.databaseUrl });

test('each week is combined, and what it lacks is reported', async () => {
  const weeks = await weeksOf({ ...ABC, frame: 'F', into: 'ALL' });
  expect(weeks.map(({ outcome }) => outcome)).toEqual(['ADDED', 'ADDED', 'ADDED']);
  for (const [week, one] of weeks.entries()) expect(largestDifference(xyzOf(one), truthOf(week))).toBeLessThan(0.008);
  const [first, , last] = weeks.map(({ solution }) => solution.combination);
  expect(first).toMatchObject({
    warnings: [],
    datum: { source: 'GLOBAL', stations: { length: 8 } },
    inputs: [15, 15, 16].map((stationCount) => ({ stationCount, globalRmsEnuMm: { up: expect.any(Number) } })),
    rejections: [{ station: { code: 'R005' }, solution: { network: { name: 'A' } } }],
    summary: expect.stringMatching(/R005 in A, /),
  });
  expect(first.stations.filter(({ isThin }) => isThin).map(({ station }) => station.code)).toEqual(['R000', 'R005']);
  expect(last).toMatchObject({ missingNetworks: [{ name: 'C' }], datum: { source: 'FRAME' } });
  expect(weeks[2].solution.warnings).toEqual(['The combination has nothing of C.', 'G has no solution for this week.']);
});

test('no input counts twice, however many combinations lie between', async () => {
  await oneWeek({ networks: ['A', 'B'], global: 'G', into: 'NORTH' }, 1);
  await oneWeek({ networks: ['B', 'C'], global: 'G', into: 'SOUTH' }, 1);
  await oneWeek({ networks: ['NORTH', 'C'], global: 'G', into: 'EUROPE' }, 1);
  for (const part of ['NORTH', 'A']) {
    const { combination } = (await oneWeek({ networks: [part, 'EUROPE'], global: 'G', into: `TWICE ${part}` }, 1))
      .solution;
    expect(combination).toMatchObject({
      inputs: [{ solution: { network: { name: 'EUROPE' } } }],
      warnings: [expect.stringContaining('another input is a combination of it')],
    });
  }
  expect((await oneWeek({ networks: ['NORTH', 'SOUTH'], global: 'G', into: 'BOTH' }, 1)).error).toContain(
    'share an input',
  );
  for (const networks of ['"EUROPE", "A"', '"NORTH", "SOUTH"'])
    expect(
      (await archive.refusal(`{ velocities(input: { networks: [${networks}], frame: "F" }) { warnings } }`)).message,
    ).toContain('would count twice');
});

test("a blunder in an input too small to check does not spoil another input's variance factor, and shows in the report", async () => {
  const move = (xyz, { code }) => (code === 'R009' ? add(xyz, [0.5, 0, 0]) : xyz);
  await archive.ingest('SMALL', [
    weekFile(world, 1, { agency: 'SML', seed: 8, move, stations: stations.slice(8, 12) }),
  ]);
  const [clean, spoilt] = [
    await oneWeek({ ...ABC, into: 'CLEAN' }, 1),
    await oneWeek({ ...ABC, networks: [...ABC.networks, 'SMALL'], into: 'SPOILT' }, 1),
  ];
  const { inputs, warnings } = spoilt.solution.combination;
  for (const [k, { varianceFactor }] of clean.solution.combination.inputs.entries())
    expect(inputs[k].varianceFactor / varianceFactor).toBeCloseTo(1, 1);
  expect(largestDifference(xyzOf(spoilt), xyzOf(clean))).toBeLessThan(1e-4);
  expect(warnings).toEqual([expect.stringMatching(/^SMALL-0.snx misfits the combination by \d+ mm/)]);
  expect(inputs[3].globalRmsEnuMm.up).toBeGreaterThan(20);
});

test("one day in the datum of a global week gets that week's epoch, and says so", async () => {
  const file = weekFile(world, 0, { agency: 'SUN' });
  const [start, epoch] = [0, DAY / 2].map((offset) => gpsWeekStart(FIRST_WEEK) + offset);
  const spans = file.spans.map((span) => ({ ...span, start, end: start + DAY, mean: epoch }));
  await archive.ingest('SUN', [
    {
      ...file,
      header: { ...file.header, start, end: start + DAY },
      spans,
      estimates: file.estimates.map((row) => ({ ...row, epoch })),
    },
  ]);
  const { solution } = await oneWeek({ networks: ['SUN'], global: 'G', into: 'SUNDAY' });
  expect(solution.combination.warnings).toEqual([
    expect.stringMatching(/^Its data is centred on 2020-04-05, and G's on 2020-04-08/),
  ]);
  const { positions } = (await archive.query(`{ solution(id: "${solution.id}") { positions { epoch } } }`)).solution;
  expect(positions[0].epoch).toBe('2020-04-08T12:00:00Z');
});

test('a combination that is aligned in translation alone warns of its sigmas', async () => {
  const { solution } = await oneWeek({ ...ABC, into: 'SHIFTED' });
  const warnings = async (parameters) =>
    (
      await archive.query(
        `{ solution(id: "${solution.id}") { aligned(alignment: { frame: "F", parameters: ${parameters} }) { warnings positions { sigmaEnuMm { up } } } } }`,
      )
    ).solution.aligned.warnings;
  expect(await warnings('[TRANSLATION]')).toEqual([expect.stringContaining('those of a loose one')]);
  expect(await warnings('[TRANSLATION, ROTATION, SCALE]')).toEqual([]);
  expect((await oneWeek({ ...ABC, into: 'FEW', datumStations: ['R001', 'R002', 'R009'] })).error).toMatch(
    /The number of usable stations is 1\. .*: R001, R002\.$/,
  );
});

test('the result is an ordinary network, which knows its inputs', async () => {
  await weeksOf({ ...ABC, into: 'PLAIN' });
  const { station } = await archive.query(
    '{ station(ref: "R001") { series(network: "PLAIN", alignment: { frame: "F", method: MINIMUM_CONSTRAINTS }) { points { xyz { x y z } } } } }',
  );
  expect(
    largestDifference(
      station.series.points,
      [0, 1, 2].map((week) => truthOf(week)[1]),
    ),
  ).toBeLessThan(0.008);
  expect(
    (await archive.refusal('{ velocities(input: { networks: ["PLAIN", "A"], frame: "F" }) { warnings } }')).message,
  ).toMatch(/are a combination and its input/);
  const again = await oneWeek({ networks: ['PLAIN', 'A'], global: 'G', into: 'AGAIN' });
  expect(again.solution.warnings).toContain('A-0.snx: left out, since another input is a combination of it.');
});

test('the SINEX file of a combination gives the free solution back when the constraints are removed', async () => {
  const { solution } = await oneWeek({ networks: ['C'], global: 'G', into: 'ONE' });
  const { stdout } = await cli('original', solution.id);
  const { free, constraints, warnings } = readSolution(Buffer.from(stdout));
  const input = weekFile(world, 0, { seed: 3, datumSigma: 0.5 });
  const covariance = { kind: 'full', matrix: input.estimateMatrix.values };
  expect([constraints, warnings]).toEqual(['REMOVED', []]);
  expect(largestDifference(innerBlocks(free.xyz, free.covariance), innerBlocks(free.xyz, covariance))).toBeLessThan(
    1e-11,
  );
  const gap = columnOf(free.xyz).sub(columnOf(input.estimates.map(({ value }) => value)));
  const a = helmertDesign(free.xyz);
  expect(largestDifference(a.mmul(leastSquares(a)).mmul(gap), gap)).toBeLessThan(1e-6);
});

test('a late or reprocessed input makes a new revision, and nothing else does', async () => {
  await archive.ingest('LATE', [weekFile(world, 2, { seed: 4 })]);
  const input = { networks: ['B', 'C', 'LATE'], global: 'G', into: 'REV' };
  const state = async (changes) => {
    const { outcome, solution } = await oneWeek({ ...input, ...changes });
    return [outcome, solution.revision, solution.combination.inputs.length];
  };
  expect(await state()).toEqual(['ADDED', 1, 2]);
  expect(await state({ networks: ['late', 'C', 'B'] })).toEqual(['UNCHANGED', 1, 2]);
  await archive.ingest('LATE', [weekFile(world, 0, { seed: 4 })]);
  expect(await state()).toEqual(['REVISED', 2, 3]);
  await archive.ingest('LATE', [weekFile(world, 0, { seed: 5 })]);
  expect(await state()).toEqual(['REVISED', 3, 3]);
  expect(await state({ verticalLimitMm: 20 })).toEqual(['REVISED', 4, 3]);
  expect(await state()).toEqual(['REVISED', 3, 3]);
});

test('daily solutions combine into a week, and a station with under five days is thinly covered', async () => {
  const days = [0, 1, 2, 3, 4, 5, 6].map((day) => {
    const file = weekFile(world, 0, { seed: 10 + day, stations: day < 4 ? stations : stations.slice(1) });
    const start = gpsWeekStart(FIRST_WEEK) + day * DAY;
    const [end, mean] = [start + DAY - 30_000, start + DAY / 2];
    return {
      ...file,
      header: { ...file.header, start, end },
      spans: file.spans.map((span) => ({ ...span, start, end, mean })),
      estimates: file.estimates.map((row) => ({ ...row, epoch: mean })),
    };
  });
  await archive.ingest('DAILY', days);
  const week = await oneWeek({ networks: ['DAILY'], frame: 'F', into: 'WEEKLY' });
  expect(largestDifference(xyzOf(week), truthOf(0))).toBeLessThan(0.005);
  expect(week.solution.combination.stations.slice(0, 2)).toMatchObject([
    { solutionCount: 4, centreCount: 1, isThin: true },
    { solutionCount: 7, isThin: false },
  ]);
});

test('one datum station takes the coordinates of its target, and a week without it fails alone', async () => {
  const weeks = await weeksOf({ ...ABC, frame: 'F', into: 'ANCHORED', datumStations: ['R006'] });
  expect(weeks.map(({ error }) => error)).toEqual([
    ...Array(2).fill('The datum station R006 is not in both the inputs and G.'),
    null,
  ]);
  expect(largestDifference(xyzOf(weeks[2])[6], truthOf(2)[6])).toBeLessThan(1e-7);
});

test('when two centres disagree neither is blamed, until an accepted outlier period decides', async () => {
  const input = { networks: ['A', 'B'], global: 'G', into: 'TWO' };
  expect((await oneWeek(input)).solution.combination.rejections).toMatchObject([
    { station: { code: 'R005' }, solution: null, reason: expect.stringMatching(/undecidable/) },
  ]);
  await archive.query(
    'mutation { addOutlierPeriod(input: { station: "R005", from: 2000, to: 2030, network: "A", table: "t" }) { id } }',
  );
  const week = await oneWeek({ ...input, table: 't' });
  expect(week.solution.combination.rejections).toMatchObject([{ reason: expect.stringMatching(/outlier period/) }]);
  expect(largestDifference(xyzOf(week)[5], truthOf(0)[5])).toBeLessThan(0.008);
});

test('a copy, and an input that shares too little, are left out with a warning', async () => {
  await archive.ingest('COPY', [weekFile(world, 0, { agency: 'BBB', seed: 2, stations: stations.slice(1) })]);
  await archive.ingest('FEW', [weekFile(world, 0, { stations: stations.slice(0, 2) })]);
  const { warnings } = (await oneWeek({ networks: ['B', 'C', 'COPY', 'FEW'], into: 'ODD' })).solution.combination;
  expect(warnings).toEqual(
    [/nothing of COPY, FEW/, /COPY-0.snx: left out, as a copy/, /FEW-0.snx: left out/, /no frame's/].map((text) =>
      expect.stringMatching(text),
    ),
  );
});

test.each([
  [{ into: 'a' }, /A cannot go into its own combination/],
  [{ networks: ['A', 'B'], into: 'C' }, /C holds ingested solutions/],
  [{ networks: [] }, /networks is empty/],
  [{ global: 'IGS' }, /no network named "IGS"/],
  [{ datumStations: ['R008', 'R009'] }, /one station, or at least three/],
  [{ verticalLimitMm: 0 }, /over 0 mm/],
])('refuses %j', async (changes, message) => {
  expect((await archive.refusal(START, { input: { ...ABC, into: 'X', ...changes } })).message).toMatch(message);
});

test('the command prints the weeks and their reports, and fails if a week fails', async () => {
  const args = ['combine', '--networks', 'A,B,C', '--global', 'G', '--into', 'CLI'];
  expect(await cli(...args)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/16 stations, 1 rejection;[\s\S]*3 added/),
  });
  expect((await cli(...args, '--report')).stdout).toMatch(
    /CLI, GPS week 2100[\s\S]*Helmert parameters[\s\S]*3 unchanged/,
  );
  expect(await cli(...args, '--datum-stations', 'R000,R001,R002')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/error: week 2100: The datum needs three stations/),
  });
});

describe.skipIf(!hasShared)('the simulated centres', () => {
  const CENTRES = ['RA1', 'RA2', 'RA3'];
  let truth;
  let weeks;
  beforeAll(async () => {
    truth = JSON.parse(readFileSync(shared('data/simulated/truth.json'), 'utf8'));
    for (const name of ['GLB', ...CENTRES]) {
      const folder = shared(`data/simulated/${name}`);
      await archive.ingestPaths(
        name,
        readdirSync(folder).map((file) => `${folder}/${file}`),
      );
    }
    weeks = (await weeksOf({ networks: CENTRES, global: 'GLB', into: 'CMB' })).map(({ gpsWeek, solution }) => ({
      gpsWeek,
      ...solution.combination,
    }));
  }, 180_000);

  test('have their sigma factors found within 10%', () => {
    for (const [k, name] of CENTRES.entries()) {
      const mean = weeks.reduce((all, { inputs }) => all + Math.sqrt(inputs[k].varianceFactor), 0) / weeks.length;
      expect(Math.abs(mean / truth.trueOverReportedSigma[name] - 1)).toBeLessThan(0.1);
    }
  });

  test('have each blunder blamed on RA1', () => {
    for (const { station, epoch } of truth.blunders) {
      const { rejections } = weeks.findLast(({ gpsWeek }) => gpsWeekStart(gpsWeek) < Date.parse(epoch));
      expect(rejections).toMatchObject([{ station: { code: station }, solution: { network: { name: 'RA1' } } }]);
    }
  });

  test("scatter less when combined: at most 0.85 of the best one's", async () => {
    const spoilt = [...truth.jumps, ...truth.blunders].map(({ station }) => station);
    const codes = weeks[0].stations
      .filter(({ centreCount, station }) => centreCount === 3 && !spoilt.includes(station.code))
      .map(({ station }) => station.code);
    const scatterOf = async (network) => {
      const { solutions } = await archive.query(
        `query ($codes: [String!]) { solutions(network: "${network}", first: 200) { nodes { epoch aligned(alignment: { network: "GLB" }) { positions(stations: $codes) { station { code } xyz { x y z } } } } } }`,
        { codes },
      );
      return rms(
        solutions.nodes.flatMap(({ epoch, aligned: { positions } }) => {
          const years = (Date.parse(epoch) - Date.parse(truth.referenceEpoch)) / YEAR;
          const real = positions
            .map(({ station }) => truth.stations[station.code])
            .map(({ xyz, velocityMmPerYr }) => add(xyz, velocityMmPerYr, years / 1000));
          const errors = columnOf(positions.map(({ xyz }) => Object.values(xyz))).sub(columnOf(real));
          const a = helmertDesign(real);
          return errors.sub(a.mmul(leastSquares(a)).mmul(errors)).to1DArray();
        }),
      );
    };
    const [combined, ...alone] = await Promise.all(['CMB', ...CENTRES].map(scatterOf));
    expect(combined / Math.min(...alone)).toBeLessThan(0.85);
  });
});
