// npm run bench:detection [SEED [FOLDER]]. Scores the jump detector on simulated series whose jumps it is not told.
// With FOLDER, the first scenario's series are written there, so that another detector can be tried on them.

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DAY, WEEK, YEAR } from '../geodesy/coordinates/epoch.js';
import { searchNetwork } from '../geodesy/detection/network.js';
import { useBackend } from '../geodesy/linalg/backend.js';
import { sum } from '../geodesy/numerics/statistics.js';
import { AXES } from '../geodesy/numerics/vector.js';
import { scoreJumps, velocityErrorRanges } from '../geodesy/simulation/blind-scores.js';
import { type BlindScenario, type BlindTest, blindTest } from '../geodesy/simulation/blind-test.js';
import { weekEpoch } from '../geodesy/simulation/world.js';

/** The detector's thresholds were tuned on seed 1, so the default is another seed. */
const [seed = '2', folder] = process.argv.slice(2);
const BASE: BlindScenario = {
  seed: Number(seed),
  stations: 300,
  weeks: 522,
  white: 0.0015 / Math.SQRT2,
  flicker: 0.0015 / Math.SQRT2,
  jumpsPerYear: 0.25,
  sizes: [0.001, 0.02],
  verticalSize: 0.005,
};
const SCENARIOS: Record<string, Partial<BlindScenario>> = {
  'white and flicker noise of 1.5 mm together': {},
  'the same, with no vertical part in the jumps': { verticalSize: 0 },
  'white and flicker noise of 1.5 mm each': { white: 0.0015, flicker: 0.0015 },
  'jumps of 20 to 200 mm': { sizes: [0.02, 0.2], verticalSize: 0.03 },
  'no jumps at all': { jumpsPerYear: 0 },
};
const EDGES_MM = [1, 2, 3, 4, 5, 6, 8, 12, 20];

/**
 * Writes two files for each station, one of its positions and one of its jumps. A row has the Modified Julian Day, and
 * east, north and up in metres.
 */
function writeSeries({ world, stations }: BlindTest, to: string): void {
  mkdirSync(to, { recursive: true });
  const line = (epoch: number, enu: readonly number[]): string => `${[epoch / DAY + 40587, ...enu].join(' ')}\n`;
  for (const { truth, points, jumps } of stations) {
    const rows = points.map(({ week, enu }) => line(weekEpoch(world.firstWeek + week), enu));
    writeFileSync(join(to, `${truth.code}.txt`), rows.join(''));
    writeFileSync(join(to, `${truth.code}.jumps`), jumps.map(({ epoch, enu }) => line(epoch, enu)).join(''));
  }
}

console.log(`Seed ${seed}, on ${useBackend(process.env.DENSIFY_LINALG === 'builtin' ? 'builtin' : 'auto')}.`);
for (const [i, [name, changes]] of Object.entries(SCENARIOS).entries()) {
  const test = blindTest({ ...BASE, ...changes });
  if (folder && i === 0) writeSeries(test, folder);
  const start = performance.now();
  const { findings } = searchNetwork(test.input, () => ({ listed: [], candidates: [], isListed: () => false }));
  const seconds = (performance.now() - start) / 1000;
  const tableOf = (code: string) => findings.get(code) ?? { jumps: [], periods: [] };
  const { jumps, falseCount } = scoreJumps(test, (code) => tableOf(code).jumps.map(({ epoch }) => epoch));
  const recall = (from: number, to: number): string => {
    const some = jumps.filter(({ size }) => from <= 1000 * size && 1000 * size < to);
    return some.length === 0
      ? 'none'
      : `${((100 * some.filter(({ isFound }) => isFound).length) / some.length).toFixed(1)}% of ${some.length}`;
  };
  const years = (sum(test.stations.map(({ points }) => points.length)) * WEEK) / YEAR;
  const truths = new Map(test.stations.map((station) => [station.truth.code, station]));
  const [found, known, none] = [
    tableOf,
    (code: string) => ({ jumps: truths.get(code)?.jumps ?? [] }),
    () => ({ jumps: [] }),
  ].map((table) => velocityErrorRanges(test, table));
  const points = test.stations.flatMap(({ truth, points: own }) =>
    own.map(({ week, isOutlier }) => {
      const epoch = weekEpoch(test.world.firstWeek + week);
      return {
        isOutlier,
        isProposed: tableOf(truth.code).periods.some(({ from, to }) => from <= epoch && epoch <= to),
      };
    }),
  );
  const proposed = (isOutlier: boolean): string => {
    const some = points.filter((point) => point.isOutlier === isOutlier);
    return `${some.filter(({ isProposed }) => isProposed).length} of ${some.length}`;
  };
  const ranges = (enu: readonly number[]): string => enu.map((value) => (1000 * value).toFixed(2)).join(' ');
  console.log(`\n${name}: ${seconds.toFixed(1)} s`);
  if (jumps.length > 0) {
    console.log(`  found at 5 mm or more: ${recall(5, Infinity)}`);
    console.log(
      `  by size: ${EDGES_MM.slice(1)
        .map((to, j) => `${EDGES_MM[j]}-${to} mm ${recall(EDGES_MM[j], to)}`)
        .join('; ')}`,
    );
  }
  console.log(
    `  false: ${falseCount} in ${years.toFixed(0)} station-years of data, ${((50 * falseCount) / years).toFixed(2)} in 50`,
  );
  console.log(`  velocity error range, mm/yr: ${ranges(found)}; true table ${ranges(known)}; no table ${ranges(none)}`);
  console.log(`  over that of the true table: ${AXES.map((axis) => (found[axis] / known[axis]).toFixed(2)).join(' ')}`);
  console.log(`  in proposed periods: ${proposed(true)} outliers, ${proposed(false)} other points`);
}
