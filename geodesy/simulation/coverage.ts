// Measures by simulation how often a stack's formal and realistic 95% intervals contain the truth.

import { enuRotation } from '../coordinates/ellipsoid.js';
import { HELMERT_PARAMETERS } from '../coordinates/helmert.js';
import { range } from '../linalg/matrix.js';
import { seededRandom } from '../numerics/random.js';
import { SIGMAS_IN_95 } from '../numerics/statistics.js';
import {
  AXES,
  add,
  fromSigmas,
  rotate,
  rotateBack,
  rotateBlockBack,
  scale,
  subtract,
  type Vec3,
  vec3,
  ZERO,
} from '../numerics/vector.js';
import { blockSolver } from '../stack/block-solver.js';
import { propagateUncertainties } from '../stack/error-propagation.js';
import { type Observation, toColumns } from '../stack/observations.js';
import { datumMatches, planStack } from '../stack/plan.js';
import { RESIDUAL_BYTES, readResiduals } from '../stack/residual-series.js';
import { solveStack } from '../stack/stack.js';
import { ownUncertainty } from '../stack/uncertainty.js';
import { powerLawNoise } from './power-law-noise.js';
import { stackOfWorld } from './stack-of-world.js';
import { simulateWorld, truePosition, type World, weekEpoch, withJump } from './world.js';

export interface CoverageScenario {
  readonly seed: number;
  readonly stations: number;
  readonly weeks: number;
  /**
   * Metres: the horizontal sigmas of the weekly white noise, and of the noise that drives the power law. Up has three
   * times as much.
   */
  readonly white: number;
  readonly powerLaw: number;
  /** The power law's spectrum is 1/f^slope: 1 for flicker noise. */
  readonly slope: number;
  /** The share of each station's weeks that is missing: half in one outage, and half at random. */
  readonly gaps: number;
  /** The share of the stations that have a jump. */
  readonly jumps: number;
}

/** The relative size of the noise in east, north and up. */
const SHAPE: Vec3 = [1, 1, 3];
const STEP: Vec3 = [0.005, -0.004, 0.012];

function observationsOf(world: World, scenario: CoverageScenario): Observation[] {
  const { seed, weeks, white, powerLaw, slope, gaps } = scenario;
  return world.stations.flatMap((station, record) => {
    const random = seededRandom(seed, station.code, 'noise');
    const rotation = enuRotation(station.xyz);
    const block = rotateBlockBack(rotation, fromSigmas(scale(SHAPE, 0.001), ZERO));
    // The first half is discarded, as if the noise had started long before the station's data.
    const wander = AXES.map(() => powerLawNoise(random, 2 * weeks, slope).subarray(weeks));
    const outage = random.uniform(0, weeks);
    return range(weeks).flatMap((week) => {
      if (Math.abs(week - outage) < (gaps * weeks) / 4 || random.uniform() < gaps / 2) return [];
      const noise = vec3((axis) => SHAPE[axis] * (white * random.gaussian() + powerLaw * wander[axis][week]));
      const datum = vec3((axis) => 0.02 * Math.sin(week * week + axis));
      const xyz = add(add(truePosition(world, station, week), rotateBack(rotation, noise)), datum);
      const epoch = weekEpoch(world.firstWeek + week);
      return [{ solution: week, record, entry: record, epoch, dataEpoch: epoch, xyz, block }];
    });
  });
}

/**
 * Stacks a simulated network with seasonal terms. Returns the fraction of components whose 95% interval contains the
 * truth: for velocities under formal and under realistic sigmas, and for steps under realistic sigmas.
 */
export function coverage(scenario: CoverageScenario): { formal: number; realistic: number; steps: number } {
  const { seed, weeks } = scenario;
  const regions = [{ prefix: 'S', latitudeDeg: 50, longitudeDeg: 10, radiusDeg: 20, count: scenario.stations }];
  let world = simulateWorld({ seed, firstWeek: 1500, weeks, wander: 0, regions });
  const random = seededRandom(seed, 'jumps');
  for (const { code } of world.stations)
    if (random.uniform() < scenario.jumps)
      world = withJump(world, code, Math.round(weeks * random.uniform(0.2, 0.8)), STEP);
  const observations = toColumns(observationsOf(world, scenario));
  const plan = planStack(stackOfWorld(world, observations, (i) => i % 7 === 0 && world.stations[i].jumps.length === 0));
  const { stations, residuals } = solveStack(plan, blockSolver(plan), 1);
  const own = stations.map((station) => {
    const { first, count } = station.records;
    return ownUncertainty(
      station,
      readResiduals(residuals.subarray(first * RESIDUAL_BYTES, (first + count) * RESIDUAL_BYTES)),
    );
  });
  const found = propagateUncertainties(stations, own, {
    parameters: HELMERT_PARAMETERS,
    datumSegments: datumMatches(plan).map(({ stationIndex, positionSegment }) => ({
      station: stationIndex,
      segment: positionSegment,
    })),
    hasSeveralNetworks: false,
    network: world.stations.map(({ xyz }) => xyz),
  });
  const fractionCovered = (pairs: readonly (readonly [Vec3, Vec3 | undefined])[]): number =>
    pairs.flatMap(([error, sigma = ZERO]) => AXES.filter((axis) => Math.abs(error[axis]) <= SIGMAS_IN_95 * sigma[axis]))
      .length /
    (3 * pairs.length);
  const errors = stations.map(({ segments }, i) =>
    rotate(enuRotation(segments[0].xyz), subtract(segments[0].velocity, world.stations[i].velocity)),
  );
  return {
    formal: fractionCovered(errors.map((error, i) => [error, stations[i].segments[0].velocitySigmaEnu])),
    realistic: fractionCovered(errors.map((error, i) => [error, found[i]?.velocities[0]])),
    steps: fractionCovered(
      stations.flatMap(({ jumps }, i) =>
        jumps.map(({ step }, j) => [subtract(step.enu, STEP), found[i]?.steps[j]] as const),
      ),
    ),
  };
}
