// The demo's simulated stations, and the analysis centres that publish weekly solutions of them.

import type { NetworkScope } from '../../../db/sql/tables.js';
import type { Sinex } from '../../../formats/sinex/sinex.js';
import { enuRotation } from '../../../geodesy/coordinates/ellipsoid.js';
import { seededRandom } from '../../../geodesy/numerics/random.js';
import { add, rotateBack, type Vec3 } from '../../../geodesy/numerics/vector.js';
import { observe } from '../../../geodesy/simulation/observe.js';
import {
  simulateWorld,
  type TrueStation,
  truePosition,
  type World,
  withJump,
} from '../../../geodesy/simulation/world.js';
import { withEarthquake } from './earthquake.js';
import { nearestPlate, plateRotation } from './plates.js';
import { type PublicationForm, solutionSinex } from './simulated-sinex.js';

export interface SimulatedCentre extends Omit<PublicationForm, 'constraints'> {
  readonly network: string;
  readonly scope: NetworkScope;
  readonly observes: (station: TrueStation) => boolean;
  /** The sigma of each weekly solution's datum error, in metres. */
  readonly datumSigma: number;
  /**
   * The sigma in metres with which the frame's stations are constrained to outdated coordinates. The other stations are
   * constrained at 1 m.
   */
  readonly constraintSigma?: number;
  /** The weeks for which the centre publishes nothing, counted from the world's first week. */
  readonly missedWeeks?: readonly number[];
}

export const DEMO_FRAME = 'SIMULATED-FRAME';

const BLUNDER_CHANCE = 0.002;
const GAP_CHANCE = 0.02;
const BLUNDER_ENU: Vec3 = [0.025, -0.02, 0.06];

/** The frame has the global stations and every third regional station, which ties each region to the global network. */
export function isInFrame({ code }: TrueStation): boolean {
  return code.startsWith('G') || Number(code.slice(1)) % 3 === 0;
}

const inRegion =
  (prefix: string): SimulatedCentre['observes'] =>
  ({ code }) =>
    code.startsWith(prefix);

/** Each centre publishes its solutions in a different form. */
export const CENTRES: readonly SimulatedCentre[] = [
  {
    network: 'SIMULATED-GLOBAL',
    agency: 'SGL',
    scope: 'GLOBAL',
    observes: isInFrame,
    datumSigma: 0.002,
    triangle: 'L',
    type: 'COVA',
  },
  {
    network: 'SIMULATED-EUROPE',
    agency: 'SEU',
    scope: 'REGIONAL',
    observes: inRegion('E'),
    datumSigma: 0.02,
    constraintSigma: 1e-4,
    triangle: 'L',
    type: 'COVA',
  },
  {
    network: 'SIMULATED-NORTH-AMERICA',
    agency: 'SNA',
    scope: 'REGIONAL',
    observes: inRegion('N'),
    datumSigma: 0.02,
    constraintSigma: 1e-3,
    missedWeeks: [51, 52, 140],
    triangle: 'L',
    type: 'NORMAL_EQUATION',
  },
  {
    network: 'SIMULATED-SOUTH-AMERICA',
    agency: 'SSA',
    scope: 'REGIONAL',
    observes: inRegion('S'),
    datumSigma: 0.03,
    constraintSigma: 1,
    triangle: 'U',
    type: 'CORR',
  },
];

/** Three years from January 2021, with only the jumps that affect a single station. */
export function worldWithoutEarthquake(): World {
  let world = simulateWorld({
    seed: 1,
    firstWeek: 2139,
    weeks: 157,
    wander: 1,
    regions: [
      {
        prefix: 'G',
        latitudeDeg: 90,
        longitudeDeg: 0,
        radiusDeg: 180,
        count: 16,
        rotationAt: (xyz) => plateRotation(nearestPlate(xyz)),
      },
      {
        prefix: 'E',
        latitudeDeg: 49,
        longitudeDeg: 13,
        radiusDeg: 13,
        count: 21,
        rotationAt: () => plateRotation('EURA'),
      },
      {
        prefix: 'N',
        latitudeDeg: 43,
        longitudeDeg: -98,
        radiusDeg: 16,
        count: 21,
        rotationAt: () => plateRotation('NOAM'),
      },
      {
        prefix: 'S',
        latitudeDeg: -17,
        longitudeDeg: -60,
        radiusDeg: 15,
        count: 21,
        rotationAt: () => plateRotation('SOAM'),
      },
    ],
  });
  world = withJump(world, 'E001', 60, [0.009, -0.006, 0.021]);
  world = withJump(world, 'E007', 85, [-0.026, 0.018, -0.035]);
  world = withJump(world, 'N004', 100, [-0.005, 0.011, -0.018]);
  return withJump(world, 'N007', 70, [-0.085, 0.024, -0.015], [-0.007, 0.003, 0]);
}

export function demoWorld(): World {
  return withEarthquake(worldWithoutEarthquake());
}

/**
 * The station whose jump is left out of the demo's curation table, for the detector to propose and the user to accept.
 */
export const UNLISTED_JUMP = 'E007';

/** A centre's solution for one week. `week` counts from the world's first week. */
export function weeklySinex(world: World, centre: SimulatedCentre, week: number): Sinex {
  const random = seededRandom(world.seed, centre.network, week);
  const stations = world.stations.filter((station) => centre.observes(station) && random.uniform() > GAP_CHANCE);
  const truth = stations.map((station) => truePosition(world, station, week));
  const withBlunders = truth.map((xyz) =>
    random.uniform() < BLUNDER_CHANCE ? add(xyz, rotateBack(enuRotation(xyz), BLUNDER_ENU)) : xyz,
  );
  const free = observe(
    withBlunders,
    { whiteEnu: [0.001, 0.001, 0.003], datumSigma: centre.datumSigma, noise: 1 },
    random,
  );
  const { constraintSigma } = centre;
  const constraints = constraintSigma
    ? stations.map((station) => ({ xyz: station.xyz, sigma: isInFrame(station) ? constraintSigma : 1 }))
    : undefined;
  return solutionSinex(stations, world.firstWeek + week, free, { ...centre, constraints });
}
