import { afterAll, beforeAll, expect, test } from 'vitest';
import { settledNow } from '../../db/sql/locks.js';
import { writeSinex } from '../../formats/sinex/write.js';
import { enuRotation } from '../../geodesy/coordinates/ellipsoid.js';
import { toIso } from '../../geodesy/coordinates/epoch.js';
import { rotate } from '../../geodesy/numerics/vector.js';
import { transformation } from '../../geodesy/published/transformation.js';
import { weekEpoch } from '../../geodesy/simulation/world.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { densify } from '../support/cli.js';
import { largestDifference } from '../support/dense.js';
import { newFolder, save } from '../support/files.js';
import { days, WRITERS } from '../support/series.js';
import { allWeeks, FIRST_WEEK, freeWeek, region, weekFile } from '../support/simulate.js';
import { stacovText } from '../support/stacov.js';

const world = region({ count: 6, weeks: 30 });
/** The simulated data has no errors, so that every answer is exact. */
const EXACT = { noise: 0, datumSigma: 0.002 };
const trueVelocities = (way) =>
  world.stations.map(({ xyz, velocity }) =>
    rotate(enuRotation(xyz), way?.apply({ xyz, velocity }, world.referenceEpoch).velocity ?? velocity).map(
      (value) => 1000 * value,
    ),
  );

let archive;
let env;
const shell = async (...args) => {
  const { status, stdout, stderr } = await densify(args, env);
  expect(status, stderr).toBe(0);
  return stdout + stderr;
};
const VELOCITIES = `query ($input: VelocityInput!) { velocities(input: $input) { frame solutionCount notices { code message }
  solutions { helmert { txMm } } stations { segments { velocityEnuMmPerYr { east north up } } } } }`;
async function velocities(input) {
  const { velocities: field } = await archive.query(VELOCITIES, { input });
  return { ...field, values: field.stations.map(({ segments }) => Object.values(segments[0].velocityEnuMmPerYr)) };
}
const stateFrame = (network, frame) =>
  archive.query(
    'mutation ($network: String!, $frame: String) { setStatedFrame(network: $network, frame: $frame) { statedFrame } }',
    { network, frame },
  );
const series = async (args) =>
  (
    await archive.query(
      `{ station(ref: "R001") { series(${args}) { frame notices { code } points { xyz { x y z } } } } }`,
    )
  ).station.series;

beforeAll(async () => {
  archive = await openArchive();
  env = { DATABASE_URL: archive.databaseUrl };
  for (const network of ['PPP', 'PLAIN'])
    await archive.ingest(
      network,
      allWeeks(world, () => EXACT),
    );
  await shell('ingest', '--network', 'PPP', '--stated-frame', 'igs14');
});
afterAll(() => archive.close());

test('a stack needs no loaded frame, and gives no solution Helmert parameters', async () => {
  const field = await velocities({ networks: ['PPP'], frame: 'ITRF2014' });
  expect(field.frame).toBe('ITRF2014');
  expect(field.solutions).toEqual(new Array(30).fill({ helmert: null }));
  expect(largestDifference(field.values, trueVelocities())).toBeLessThan(1e-3);
  expect(await shell('velocities', '--networks', 'PPP')).toMatch(/6 stations from 30 solutions, in igs14/);
});

test('another frame is reached by its published transformation', async () => {
  const way = transformation('ITRF2014', 'ETRF2000');
  const field = await velocities({ networks: ['PPP'], frame: 'ETRF2000' });
  expect(field.notices).toContainEqual(expect.objectContaining({ code: 'FRAME_TRANSFORMED' }));
  // The transformation counts in calendar years, and 2020 is longer than the 365.25 days that a velocity is for.
  const [plain, turned] = [trueVelocities().flat(), trueVelocities(way).flat()];
  expect(
    largestDifference(
      field.values,
      plain.map((value, i) => value + ((turned[i] - value) * 365.25) / 366),
    ),
  ).toBeLessThan(1e-3);

  const [own, moved] = [await series('network: "PPP"'), await series('network: "PPP", inFrame: "ETRF2000"')];
  const expected = way.apply({ xyz: Object.values(own.points[0].xyz) }, weekEpoch(FIRST_WEEK)).xyz;
  expect([own.frame, moved.frame]).toEqual(['igs14', 'ETRF2000']);
  expect(largestDifference(moved.points[0].xyz, expected)).toBeLessThan(1e-8);
});

test('datumParameters: [] treats the solutions as standing in a frame for one request', async () => {
  const [asked, stated] = [{ networks: ['PLAIN'], datumParameters: [] }, { networks: ['PPP'] }].map((input) =>
    velocities({ ...input, frame: 'ITRF2014' }),
  );
  expect((await asked).values).toEqual((await stated).values);
  const isAssumed = ({ notices }) => notices.some(({ code }) => code === 'SERIES_FRAME_ASSUMED');
  expect([await asked, await stated].map(isAssumed)).toEqual([true, false]);
  expect(await shell('velocities', '--networks', 'PLAIN', '--datum-parameters', 'none')).toMatch(
    /in the frame of the PLAIN solutions/,
  );
  expect((await archive.refusal(VELOCITIES, { input: { networks: ['PLAIN'], frame: 'ITRF2014' } })).message).toMatch(
    /--stated-frame/,
  );
});

test('a default alignment is not applied, and an explicit one gets a warning', async () => {
  await archive.addFrame('F', frameSinex(world, world.stations));
  await archive.query('mutation { setDefaultAlignment(network: "PPP", alignment: { frame: "F" }) { name } }');
  expect(await series('network: "PPP", aligned: true')).toEqual(await series('network: "PPP"'));
  expect((await series('network: "PPP", alignment: { frame: "F" }')).notices).toEqual([{ code: 'MOTION_IN_DATUM' }]);
  const download = await fetch(archive.url.replace('graphql', 'download/series/R001.csv?network=PPP'));
  expect(download.headers.get('densify-frame')).toBe('igs14');
});

test('a network that changes its frame is brought into one, and later files inherit the last stated frame', async () => {
  const back = transformation('ITRF2014', 'ITRF97');
  const move = (xyz, _, week) => back.apply({ xyz }, weekEpoch(FIRST_WEEK + week)).xyz;
  const pathsOf = (weeks, options) =>
    weeks.map((week) => save(`w${week}.snx`, writeSinex(weekFile(world, week, { ...EXACT, ...options }))));
  await archive.ingestPaths('ERAS', pathsOf([0, 5, 10], { move }), { statedFrame: 'ITRF97' });
  await archive.ingestPaths('ERAS', pathsOf([15, 20]), { statedFrame: 'ITRF2014' });
  await archive.ingestPaths('ERAS', pathsOf([25]));
  const { solutions } = await archive.query('{ solutions(network: "ERAS") { nodes { statedFrame } } }');
  expect(solutions.nodes.map(({ statedFrame }) => statedFrame)).toEqual([
    ...new Array(3).fill('ITRF97'),
    ...new Array(3).fill('ITRF2014'),
  ]);
  expect(
    largestDifference((await velocities({ networks: ['ERAS'], frame: 'ERAS' })).values, trueVelocities()),
  ).toBeLessThan(1e-3);
  const [mixed, whole] = [await series('network: "ERAS"'), await series('network: "PPP"')];
  expect(largestDifference(mixed.points[0].xyz, whole.points[0].xyz)).toBeLessThan(1e-7);
});

test('stating a frame makes a saved solution stale, reaches cached histories, leaves asOf alone, and can be taken back', async () => {
  await archive.ingest(
    'LATE',
    allWeeks(world, () => ({ datumSigma: 0.05 })),
  );
  await shell('velocities', '--networks', 'LATE', '--frame', 'F', '--save', 'L');
  const input = { networks: ['LATE'], frame: 'F' };
  const [before, asOf] = [await velocities(input), toIso(await settledNow(archive.db))];
  expect((await series('network: "LATE"')).frame).toBeNull();

  await stateFrame('LATE', 'F');
  expect((await series('network: "LATE"')).frame).toBe('F');
  expect(await velocities({ ...input, asOf })).toEqual(before);
  expect(await shell('velocities', 'list')).toMatch(/stale. The stated frame has changed/);
  const stated = await velocities(input);
  expect(stated.notices).toContainEqual(expect.objectContaining({ code: 'FRAME_NOT_STEADY' }));
  await shell('velocities', 'update', 'L');
  const saved = await archive.query(
    '{ savedVelocities(name: "L") { velocities { stations { segments { velocityEnuMmPerYr { east north up } } } } } }',
  );
  expect(largestDifference(saved.savedVelocities.velocities.stations, stated.stations)).toBeLessThan(1e-6);

  await shell('ingest', '--network', 'LATE', '--stated-frame', 'none');
  expect(await velocities(input)).toEqual(before);
});

test('a series whose file names a frame keeps it, and one that names none takes the stated frame of its network', async () => {
  const files = [
    save('NAMD.IGS08.txyz2', WRITERS.txyz2('NAMD', days(5))),
    save('BARE.txyz2', WRITERS.txyz2('BARE', days(5))),
  ];
  const reports = await archive.ingestPaths('S', files, { statedFrame: 'ITRF2020' });
  expect(reports.map(({ warnings }) => warnings.filter(({ code }) => code === 'FRAME_FROM_FILE').length)).toEqual([
    1, 0,
  ]);
  await stateFrame('S', 'ITRF2014');
  const { solutions } = await archive.query('{ solutions(network: "S") { nodes { fileName statedFrame } } }');
  expect(Object.fromEntries(solutions.nodes.map(Object.values))).toEqual({
    'NAMD.IGS08.txyz2': 'IGS08',
    'BARE.txyz2': 'ITRF2014',
  });
});

const stacov = (date) => {
  const { xyz, covariance } = freeWeek(world, 0, EXACT);
  return stacovText(
    date,
    world.stations.map(({ code }) => code),
    xyz,
    covariance,
  );
};

test('an upload and a chain source can state a frame, for STACOV too', async () => {
  const url = archive.url.replace('graphql', 'upload/UP/day.stacov?statedFrame=ITRF2020');
  const answer = await fetch(url, {
    method: 'PUT',
    body: stacov('20APR08'),
    headers: { authorization: `Bearer ${archive.token}` },
  });
  expect(await answer.json()).toMatchObject({ outcome: 'ADDED', notices: [] });

  const folder = newFolder();
  save('day.stacov', stacov('20APR09'), folder);
  const config = save(
    'chain.yml',
    `sources:\n  - { network: SRC, folder: ${JSON.stringify(folder)}, settleSeconds: 0, statedFrame: IGS20 }\n`,
  );
  await shell('run', '--config', config);
  const { up, source } = await archive.query(
    '{ up: network(name: "UP") { statedFrame } source: network(name: "SRC") { statedFrame solutionCount } }',
  );
  expect([up, source]).toEqual([{ statedFrame: 'ITRF2020' }, { statedFrame: 'IGS20', solutionCount: 1 }]);
});

test('a misspelt frame, and a STACOV file without a network, are refused before anything is stored', async () => {
  const file = save('day.stacov', stacov('20APR10'));
  expect(await densify(['ingest', file, '--network', 'NEW', '--stated-frame', 'ITRF214'], env)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/"ITRF214" is neither a published frame/),
  });
  expect((await densify(['ingest', file], env)).stderr).toMatch(/names no agency.*--network/);
  expect((await archive.query('{ networks { name } }')).networks).not.toContainEqual({ name: 'NEW' });
});

test('a request can exclude solutions, and a name that fits none is an error', async () => {
  const input = { networks: ['PPP'], frame: 'ITRF2014' };
  expect((await velocities({ ...input, excludeSolutions: ['PPP-3.snx', 'PPP-4.snx'] })).solutionCount).toBe(28);
  expect(await archive.refusal(VELOCITIES, { input: { ...input, excludeSolutions: ['PPP-99.snx'] } })).toMatchObject({
    code: 'NOT_FOUND',
  });
});
