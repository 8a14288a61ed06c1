// A blind test of the detector, after DOGEx (Gazeaux et al. 2013): series with known jumps, of which it is told nothing.

import { enuRotation } from '../coordinates/ellipsoid.js';
import { type Epoch, WEEK, YEAR, yearsBetween } from '../coordinates/epoch.js';
import { range } from '../linalg/matrix.js';
import { type Random, seededRandom } from '../numerics/random.js';
import { rms, sum } from '../numerics/statistics.js';
import {
  AXES,
  add,
  cross,
  fromSigmas,
  rotateBack,
  rotateBlockBack,
  scale,
  type Vec3,
  vec3,
  ZERO,
} from '../numerics/vector.js';
import type { StackInput } from '../stack/input.js';
import { type Observation, toColumns } from '../stack/observations.js';
import type { Jump } from '../stations/jump.js';
import { powerLawNoise } from './power-law-noise.js';
import { stackOfWorld } from './stack-of-world.js';
import { simulateWorld, type TrueStation, truePosition, type World, weekEpoch } from './world.js';

export interface BlindScenario {
  readonly seed: number;
  readonly stations: number;
  readonly weeks: number;
  /** Metres, horizontally: the standard deviation of each over the whole series. Up has 8/3 as much. */
  readonly white: number;
  readonly flicker: number;
  readonly jumpsPerYear: number;
  /** Metres. A jump's horizontal size is spread evenly in its logarithm over this range. */
  readonly sizes: readonly [number, number];
  /** Metres: the standard deviation of a jump's vertical part, whatever its horizontal one. */
  readonly verticalSize: number;
}

export interface BlindStation {
  readonly truth: TrueStation;
  readonly jumps: readonly (Jump & { readonly enu: Vec3 })[];
  /** In its true datum, and without its velocity. */
  readonly points: readonly { readonly week: number; readonly enu: Vec3; readonly isOutlier: boolean }[];
}

export interface BlindTest {
  readonly world: World;
  readonly stations: readonly BlindStation[];
  /** With each week in a datum of its own, and no jumps. */
  readonly input: StackInput;
}

const SHAPE: Vec3 = [1, 1, 8 / 3];
/** Metres, horizontally and at most. */
const SEASONS = [0.002, 0.0007];
/** The shares of the weeks that are missing one by one, and that are outliers; and the outages of up to half a year. */
const CHANCES = { gap: 0.04, outlier: 0.01, outagesPerYear: 0.1 };

function arrivals(random: Random, perYear: number, from: Epoch, to: Epoch): Epoch[] {
  const epochs: Epoch[] = [];
  const wait = (): number => Math.round((-Math.log(random.uniform()) * YEAR) / perYear);
  for (let epoch = from + wait(); epoch < to; epoch += wait()) epochs.push(epoch);
  return epochs;
}

function stationOf(scenario: BlindScenario, { firstWeek }: World, truth: TrueStation): BlindStation {
  const { weeks, white, flicker, sizes } = scenario;
  const random = seededRandom(scenario.seed, truth.code, 'blind');
  const epochOf = (week: number): Epoch => weekEpoch(firstWeek + week);
  const [start, end] = [epochOf(0), epochOf(weeks - 1)];
  const jumps = arrivals(random, scenario.jumpsPerYear, start, end).map((epoch) => {
    const [size, azimuth] = [sizes[0] * (sizes[1] / sizes[0]) ** random.uniform(), random.uniform(0, 2 * Math.PI)];
    const enu: Vec3 = [size * Math.sin(azimuth), size * Math.cos(azimuth), scenario.verticalSize * random.gaussian()];
    return { epoch, kind: 'POSITION' as const, enu };
  });
  const outages = arrivals(random, CHANCES.outagesPerYear, start, end).map((from) => [
    from,
    from + random.uniform(2, 26) * WEEK,
  ]);
  const wander = AXES.map(() => {
    // The noise started long before the station did.
    const noise = powerLawNoise(random, 2 * weeks).subarray(weeks);
    const mean = sum(noise) / weeks;
    const factor = flicker / rms([...noise].map((value) => value - mean));
    const waves = SEASONS.map((most) => [random.uniform(0, most), random.uniform(0, 2 * Math.PI)]);
    const seasons = (years: number): number =>
      sum(waves.map(([size, phase], i) => size * Math.cos(2 * Math.PI * (i + 1) * years + phase)));
    return noise.map((value, week) => factor * (value - mean) + seasons(yearsBetween(start, epochOf(week))));
  });
  const points = range(weeks).flatMap((week) => {
    const epoch = epochOf(week);
    if (random.uniform() < CHANCES.gap || outages.some(([from, to]) => from < epoch && epoch < to)) return [];
    const isOutlier = random.uniform() < CHANCES.outlier;
    const sigma = isOutlier ? 10 * Math.hypot(white, flicker) : white;
    const noise = vec3((axis) => SHAPE[axis] * (sigma * random.gaussian() + wander[axis][week]));
    // The week of a jump has the mean of its two parts.
    const share = (jump: Jump): number => Math.min(1, Math.max(0, 0.5 + (epoch - jump.epoch) / WEEK));
    return [{ week, isOutlier, enu: jumps.reduce((total, jump) => add(total, jump.enu, share(jump)), noise) }];
  });
  return { truth, jumps, points };
}

export function blindTest(scenario: BlindScenario): BlindTest {
  const { seed, weeks } = scenario;
  const regions = [{ prefix: 'S', latitudeDeg: 50, longitudeDeg: 10, radiusDeg: 20, count: scenario.stations }];
  const world = simulateWorld({ seed, firstWeek: 1500, weeks, wander: 0, regions });
  const stations = world.stations.map((truth) => stationOf(scenario, world, truth));
  const random = seededRandom(seed, 'datum');
  const datums = range(weeks).map(() => [0.02, 3e-9].map((sigma) => vec3(() => sigma * random.gaussian())));
  const observations = toColumns(
    stations.flatMap(({ truth, points }, record) => {
      const rotation = enuRotation(truth.xyz);
      const block = rotateBlockBack(rotation, fromSigmas(scale(SHAPE, 0.001), ZERO));
      return points.map(({ week, enu }): Observation => {
        const [shift, turn] = datums[week];
        const xyz = add(
          add(truePosition(world, truth, week), rotateBack(rotation, enu)),
          add(shift, cross(turn, truth.xyz)),
        );
        const epoch = weekEpoch(world.firstWeek + week);
        return { solution: week, record, entry: record, epoch, dataEpoch: epoch, xyz, block };
      });
    }),
  );
  return { world, stations, input: stackOfWorld(world, observations, () => true) };
}
