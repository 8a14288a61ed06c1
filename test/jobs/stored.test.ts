import { readFileSync } from 'node:fs';
import { deserialize } from 'node:v8';
import { describe, expect, test } from 'vitest';
import { integer, object } from '../../db/stored/codec.js';
import { FRAME_SEGMENTS } from '../../db/stored/frames.js';
import { shape } from '../../db/stored/shape.js';
import { readResiduals, writeResidual } from '../../geodesy/stack/residual-series.js';
import { notice } from '../../jobs/1-base/notices/notice.js';
import { ACCEPTED_PERIOD, INTEGRATION_SETTINGS } from '../../jobs/1-base/stored/chain-digests.js';
import { COMBINATION_REPORT } from '../../jobs/1-base/stored/combination-report.js';
import { DETECTION_JOB_REPORT } from '../../jobs/1-base/stored/job-reports.js';
import { BACKUP_MANIFEST } from '../../jobs/1-base/stored/manifest.js';
import { readWarnings } from '../../jobs/1-base/stored/notices.js';
import { VELOCITIES_INPUT } from '../../jobs/1-base/stored/requests.js';
import { STACK_STATE } from '../../jobs/1-base/stored/stack-state.js';
import { VELOCITY_FIELD, VELOCITY_SCATTER } from '../../jobs/1-base/stored/velocity-field.js';
import { VELOCITY_DEFAULTS } from '../../jobs/3-analysis/velocities/options.js';
import { packState } from '../../jobs/3-analysis/velocities/state.js';
import { STORED_COLUMNS } from '../../jobs/4-output/check/stored-values.js';

/** By the shape's name: shortened values in the form that archives of schema 0008 hold. Add to them, and change none. */
const EXAMPLES = JSON.parse(readFileSync(new URL('../faults/stored/examples.json', import.meta.url), 'utf8'));
const SHAPES = [
  ...new Set([...STORED_COLUMNS.map((column) => column.shape), BACKUP_MANIFEST, INTEGRATION_SETTINGS, ACCEPTED_PERIOD]),
];
const exampleOf = ({ name }) => structuredClone(EXAMPLES[name][0]);

/** Copies of a value, each with one of its numbers, texts or flags replaced. */
function* spoiled(value, wrong) {
  if (value === null) return;
  if (typeof value !== 'object') return yield wrong;
  for (const [key, child] of Object.entries(value))
    for (const one of spoiled(child, wrong))
      yield Object.assign(Array.isArray(value) ? [...value] : { ...value }, { [key]: one });
}

describe.each(SHAPES)('the $name', ({ name, version, read, write }) => {
  test('is written again with the same keys, in the same order', () => {
    expect(EXAMPLES[name].length).toBeGreaterThan(0);
    for (const stored of EXAMPLES[name]) expect(JSON.stringify(write(read(stored)))).toBe(JSON.stringify(stored));
  });

  test('is refused with a wrong type in any place', () => {
    for (const stored of EXAMPLES[name])
      for (const wrong of spoiled(stored, {})) expect(() => read(wrong)).toThrow(`The stored ${name} is damaged`);
  });

  test('is refused in a later version', () => {
    expect(() => read({ shapeVersion: version + 1, value: EXAMPLES[name][0] })).toThrow(
      expect.objectContaining({ code: 'BAD_CONFIGURATION', message: expect.stringContaining('by a newer release') }),
    );
  });
});

test('an error names the place of the damage, by its stored keys', () => {
  const report = exampleOf(COMBINATION_REPORT);
  delete report.stations[0].siteId;
  expect(() => COMBINATION_REPORT.read(report)).toThrow(
    'is damaged: stations.0.siteId is missing. Run `densify check`',
  );
  const [segment] = exampleOf(FRAME_SEGMENTS);
  expect(() => FRAME_SEGMENTS.read([{ ...segment, xyz: [1, null, 3] }])).toThrow(
    '0.xyz.1 should be a number, and is null',
  );
  expect(() => FRAME_SEGMENTS.read([{ ...segment, xyz: [1, 2] }])).toThrow('0.xyz should be a list of 3');
});

test('a property that the shape does not list is not stored', () => {
  const stored = exampleOf(VELOCITY_FIELD);
  expect(VELOCITY_FIELD.write({ ...VELOCITY_FIELD.read(stored), framePath: ['ITRF2020'] })).toEqual(stored);
});

test("JSON's null is read as an open end of a segment, and as NaN in a statistic", () => {
  const [segment] = FRAME_SEGMENTS.read(exampleOf(FRAME_SEGMENTS));
  const segments = [{ ...segment, validFrom: -Infinity, validTo: Infinity, sigma: [1, Number.NaN, 1] }];
  expect(FRAME_SEGMENTS.read(JSON.parse(JSON.stringify(FRAME_SEGMENTS.write(segments))))).toEqual(segments);
});

test('what earlier releases stored without a code or an earthquake is completed', () => {
  expect(readWarnings(['Some words.'])).toEqual([notice('UNCLASSIFIED', 'Some words.')]);
  const report = exampleOf(DETECTION_JOB_REPORT);
  const { earthquakeId, ...jump } = report.proposals.find((entry) => 'kind' in entry);
  expect(DETECTION_JOB_REPORT.read({ ...report, proposals: [jump] }).proposals).toMatchObject([{ earthquakeId: null }]);
});

test('a job of the first schema gets the options that it lacks', () => {
  const request = {
    networks: ['A'],
    frame: 'F',
    weighting: 'FULL',
    rejectOutliers: true,
    postSeismic: 'FRAME',
    table: 'default',
  };
  expect(VELOCITIES_INPUT.read({ request })).toEqual({ request: { ...VELOCITY_DEFAULTS, ...request } });
});

test('a second version is marked, and the first is still read', () => {
  const first = shape('length', object({ metres: ['m', integer] }));
  const second = shape('length', object({ millimetres: ['mm', integer] }), [
    (stored) => ({ millimetres: 1000 * first.read(stored).metres }),
  ]);
  const stored = second.write(second.read(first.write({ metres: 2 })));
  expect(stored).toEqual({ shapeVersion: 2, value: { mm: 2000 } });
  expect(second.read(stored)).toEqual({ millimetres: 2000 });
  expect(() => first.read(stored)).toThrow('it has version 2, and this release reads up to version 1');
  expect(() => second.read({ shapeVersion: 0 })).toThrow('is damaged: its version is 0');
});

test("the scatter that SQL picks out of a result has that result's version", () => {
  expect(VELOCITY_SCATTER.version).toBe(VELOCITY_FIELD.version);
});

test('a residual keeps its forty bytes', () => {
  const bytes = Buffer.alloc(40);
  writeResidual(new DataView(bytes.buffer), 0, 2, 7, true, Float64Array.of(1, 2, 3, 4, 5, 6));
  expect(bytes.toString('hex')).toBe(
    '00000000000000400700000001000000' + '0000803f0000004000004040000080400000a0400000c040',
  );
  expect(readResiduals(bytes)).toEqual([
    { epoch: 2, solution: 7, isRejected: true, enu: [1, 2, 3], sigmaEnu: [4, 5, 6] },
  ]);
});

test('an update state keeps its keys, its maps and its typed arrays', () => {
  const [integers, floats] = [Int32Array.of(1), Float64Array.of(0.5)];
  const observations = {
    solution: integers,
    site: integers,
    entry: integers,
    epoch: floats,
    dataEpoch: floats,
    xyz: floats,
    covariance: floats,
  };
  const slot = {
    curves: [{ kind: 'cos', cyclesPerYear: 1 }],
    keys: ['a'],
    anchor: [1, 2, 3],
    rotation: [1],
    known: [],
  };
  const state = {
    equations: { observations, origin: 0, slots: [slot], slotOf: integers },
    solutions: [{ id: 1, network: 0, isSeries: false }],
    normals: [{ keys: ['a'], matrix: floats, vector: floats, squareSum: 1, redundancy: 2 }],
    siteIds: [1],
    coverages: [[{ siteId: 1, from: 0, to: 1, count: 1 }]],
    readings: [[1, 'free']],
    anchors: [['R001', [1, 2, 3]]],
  };
  const read = STACK_STATE.read(state);
  expect(read.readings).toEqual(new Map(state.readings));
  expect(deserialize(packState(read))).toEqual({ format: 3, state });
});
