// Simulates a blind test of the detector, after DOGEx (Gazeaux et al. 2013): positions with jumps that are known to the
// test, but not to the detector.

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
  /**
   * Metres: the horizontal standard deviations of the white and the flicker noise over the whole span. Up has 8/3 times
   * as much.
   */
  readonly white: number;
  readonly flicker: number;
  readonly jumpsPerYear: number;
  /** Metres: the range of the jumps' horizontal sizes. The logarithm of the size is uniformly distributed. */
  readonly sizes: readonly [number, number];
  /** Metres: the standard deviation of a jump's vertical step, which is independent of its horizontal step. */
  readonly verticalSize: number;
}

export interface BlindStation {
  readonly truth: TrueStation;
  readonly jumps: readonly (Jump & { readonly enu: Vec3 })[];
  /** The station's departures from its linear motion, before any datum error is added. */
  readonly points: readonly { readonly week: number; readonly enu: Vec3; readonly isOutlier: boolean }[];
}

export interface BlindTest {
  readonly world: World;
  readonly stations: readonly BlindStation[];
  /** The input for a stack. Each week has a datum error of its own, and the stations' jumps are not listed. */
  readonly input: StackInput;
}

/** The relative size of the noise in east, north and up. */
const SHAPE: Vec3 = [1, 1, 8 / 3];
/** Metres: the largest horizontal amplitudes of the annual and the semi-annual term. */
const SEASONS = [0.002, 0.0007];
/**
 * The probabilities that a single week is missing and that it is an outlier, and the yearly rate of outages of up to
 * half a year.
 */
const CHANCES = { gap: 0.04, outlier: 0.01, outagesPerYear: 0.1 };

/** The epochs of a Poisson process. */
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
    // The first half is discarded, as if the noise had started long before the station's data.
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
    // The position in the week of a jump is the mean over the time before and after the jump.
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
