import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSchema, isObjectType } from 'graphql';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { readSolution, writeSinex } from '../../formats/index.js';
import { add } from '../../geodesy/numerics/vector.js';
import { codeOfId } from '../../jobs/1-base/notices/builders.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { ask } from '../support/database.js';
import { root } from '../support/files.js';
import { RELEASED, restored } from '../support/released.js';
import { allWeeks, region, weekFile } from '../support/simulate.js';

const BOTH = 'warnings notices { code severity message stations }';
const world = region({ count: 16, weeks: 60 });
const codes = world.stations.map(({ code }) => code);

let archive;
beforeAll(async () => {
  archive = await openArchive();
  const move = (xyz, { code }) => (code === 'R005' ? add(xyz, [0.3, 0, 0]) : xyz);
  await archive.ingest(
    'NET',
    allWeeks(world, (week) => (week === 30 ? { move } : {})),
  );
  await archive.addFrame('F', frameSinex(world, world.stations.slice(0, 12)));
});
afterAll(() => archive.close());

test('every type with warnings has notices', () => {
  const schema = buildSchema(readFileSync(join(root, 'schema/schema.graphql'), 'utf8'));
  const types = Object.values(schema.getTypeMap()).filter((type) => isObjectType(type) && type.getFields().warnings);
  expect(types.length).toBeGreaterThan(15);
  expect(types.filter((type) => `${type.getFields().notices?.type}` !== '[Notice!]!').map(String)).toEqual([]);
});

test.each(['R001-10001M001', 'R001@47.10000,-8.20000', 'R001-10001S002@-7.10000,8.20000~2'])(
  'the code of the station %s is R001',
  (id) => expect(codeOfId(id)).toBe('R001'),
);

test("a solution's notices name all their stations, where the message names twelve", async () => {
  const file = weekFile(world);
  const text = writeSinex({
    ...file,
    estimateMatrix: undefined,
    sites: file.sites.map((site) => ({ ...site, domes: null })),
  });
  const read = readSolution(Buffer.from(text));
  expect(read.notices.map(({ message }) => message)).toEqual(read.warnings);

  const own = await openArchive();
  onTestFinished(own.close);
  await own.ingest('BARE', [text]);
  const [solution] = (await own.query(`{ solutions { nodes { ${BOTH} } } }`)).solutions.nodes;
  expect(solution.warnings).toEqual(read.warnings);
  expect(solution.notices).toMatchObject([
    { code: 'NO_COVARIANCE_MATRIX', severity: 'INFO', stations: [] },
    { code: 'NO_DOMES', severity: 'INFO', message: expect.stringMatching(/R011 and 4 more.$/), stations: codes },
  ]);
});

test("a stack's notices are its warnings, with the doubtful ones first", async () => {
  const { warnings, notices } = (
    await archive.query(`{ velocities(input: { networks: ["NET"], frame: "F" }) { ${BOTH} } }`)
  ).velocities;
  expect(notices.map(({ message }) => message).sort()).toEqual(warnings.toSorted());
  expect(notices.map(({ severity }) => severity).join(' ')).toMatch(/^(WARNING )+INFO( INFO)*$/);
  expect(notices[0]).toMatchObject({ code: 'SHORT_SPAN', stations: codes });
  expect(notices.find(({ code }) => code === 'OUTLIERS_REJECTED')).toMatchObject({
    severity: 'INFO',
    stations: expect.arrayContaining(['R005']),
  });
});

test("an alignment's notice reaches the series and its trajectory, once for all files", async () => {
  const { series } = (
    await archive.query(`{ station(ref: "R014") {
      series(network: "NET", alignment: { frame: "F", stations: ${JSON.stringify(codes.slice(6, 14))} }) { ${BOTH} trajectory { ${BOTH} } } } }`)
  ).station;
  const absent = {
    code: 'DATUM_STATIONS_ABSENT',
    severity: 'INFO',
    message: expect.stringMatching(/ and 55 more: Reference/),
    stations: ['R012', 'R013'],
  };
  expect(series.notices).toEqual([absent]);
  expect(series.trajectory.notices).toContainEqual(absent);
  expect(series.trajectory.notices[0].code).toBe('SHORT_SPAN');
});

const BEFORE_NOTICES = RELEASED.filter(({ name }) => name < '0008');

test.each(BEFORE_NOTICES)('the warnings that $name stored as sentences are unclassified notices', async ({ file }) => {
  const databaseUrl = await restored(file);
  await ask(databaseUrl, `update solution set warnings = '["An old sentence."]'`);
  const old = await openArchive({ databaseUrl });
  onTestFinished(old.close);
  const { solutions, allSavedVelocities, jobs } = await old.query(`{
    solutions(first: 200) { nodes { ${BOTH} combination { ${BOTH} summary } } }
    allSavedVelocities { velocities { ${BOTH} } }
    jobs { nodes { steps { ${BOTH} } detection { ${BOTH} } } } }`);
  const stored = [
    ...solutions.nodes.map(({ combination }) => combination),
    ...allSavedVelocities.map(({ velocities }) => velocities),
    ...jobs.nodes.flatMap(({ steps, detection }) => [...(steps ?? []), detection]),
  ].filter(Boolean);
  const unclassified = (message) => ({ code: 'UNCLASSIFIED', severity: 'WARNING', message, stations: [] });
  expect(stored.flatMap(({ warnings }) => warnings)).not.toEqual([]);
  for (const { warnings, notices } of stored) expect(notices).toEqual(warnings.map(unclassified));
  expect(solutions.nodes[0].notices[0]).toEqual(unclassified('An old sentence.'));
});
