// A simulated world: stations on rotating plates whose true positions are known for every week.

import { DEGREE, enuRotation, fromGeodetic, MILLIARCSECOND } from '../coordinates/ellipsoid.js';
import { type Epoch, gpsWeekStart, WEEK, yearsBetween } from '../coordinates/epoch.js';
import { type Random, seededRandom } from '../numerics/random.js';
import { add, cross, rotateBack, scale, type Vec3, vec3, ZERO } from '../numerics/vector.js';
import type { Jump } from '../stations/jump.js';
import { powerLawNoise } from './power-law-noise.js';

/** Stations spread evenly over a spherical cap, on one plate. A radius of 180 degrees is the globe. */
export interface Region {
  /** One letter: the start of its stations' codes. */
  readonly prefix: string;
  readonly latitudeDeg: number;
  readonly longitudeDeg: number;
  readonly radiusDeg: number;
  readonly count: number;
  /**
   * The rotation vector, in radians a year, of the plate at a position. By default, the region gets one random plate.
   */
  rotationAt?(xyz: Vec3): Vec3;
}

export interface WorldOptions {
  readonly seed: number;
  readonly firstWeek: number;
  readonly weeks: number;
  readonly regions: readonly Region[];
  /** Scales the seasonal motion and the flicker noise. At 0, stations move exactly linearly between jumps. */
  readonly wander: number;
}

export interface TrueJump extends Jump {
  /** The step in metres, and the change of velocity in m/yr. */
  readonly stepEnu: Vec3;
  readonly rateEnu: Vec3;
  /** A ln(1 + t/τ) after the jump, with A in metres. */
  readonly afterslip?: { readonly amplitudeEnu: Vec3; readonly timeConstantYears: number };
}

export interface TrueStation {
  readonly code: string;
  readonly domes: string;
  /** At the world's reference epoch, before any jump. */
  readonly xyz: Vec3;
  readonly velocity: Vec3;
  readonly jumps: readonly TrueJump[];
  /** Seasonal motion and flicker noise in east, north and up, for each week. */
  readonly wander: readonly Vec3[];
}

export interface World extends WorldOptions {
  readonly referenceEpoch: Epoch;
  readonly stations: readonly TrueStation[];
}

/** Metres, in east, north and up. */
const ANNUAL: Vec3 = [0.001, 0.001, 0.003];
const FLICKER: Vec3 = [0.0004, 0.0004, 0.0012];
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

export function weekEpoch(week: number): Epoch {
  return gpsWeekStart(week) + WEEK / 2;
}

/** The position of a region's station `i`. The stations lie on a sunflower spiral, which spreads them evenly. */
function spiralPosition(region: Region, i: number, random: Random): Vec3 {
  const angle = Math.acos(1 - ((i + 0.5) / region.count) * (1 - Math.cos(region.radiusDeg * DEGREE)));
  const pole = fromGeodetic({
    latitude: region.latitudeDeg * DEGREE,
    longitude: region.longitudeDeg * DEGREE,
    height: 0,
  });
  const azimuth = i * GOLDEN_ANGLE + random.uniform(-0.2, 0.2);
  const [x, y, z] = rotateBack(enuRotation(pole), [
    Math.sin(angle) * Math.sin(azimuth),
    Math.sin(angle) * Math.cos(azimuth),
    Math.cos(angle),
  ]);
  return fromGeodetic({ latitude: Math.asin(z), longitude: Math.atan2(y, x), height: random.uniform(0, 1200) });
}

function wanderOf({ weeks, firstWeek, wander }: WorldOptions, random: Random): Vec3[] {
  const axes = ANNUAL.map((amplitude) => ({
    amplitude: amplitude * random.uniform(0.3, 1.3),
    phase: random.uniform(0, 2 * Math.PI),
    flicker: powerLawNoise(random, weeks),
  }));
  return Array.from({ length: weeks }, (_, week) =>
    vec3((axis) => {
      const { amplitude, phase, flicker } = axes[axis];
      const angle = 2 * Math.PI * yearsBetween(0, weekEpoch(firstWeek + week)) + phase;
      return wander * (amplitude * (Math.cos(angle) + 0.3 * Math.cos(2 * angle)) + FLICKER[axis] * flicker[week]);
    }),
  );
}

/** Random plates rotate by some 0.4 mas a year about each axis. No station has a jump until `withJump` gives it one. */
export function simulateWorld(options: WorldOptions): World {
  const stations = options.regions.flatMap((region, r) => {
    const random = seededRandom(options.seed, region.prefix);
    const plate = vec3(() => 0.4 * MILLIARCSECOND * random.gaussian());
    return Array.from({ length: region.count }, (_, i) => {
      const xyz = spiralPosition(region, i, random);
      const local = rotateBack(
        enuRotation(xyz),
        vec3(() => 0.001 * random.gaussian()),
      );
      const number = String(i).padStart(3, '0');
      return {
        code: region.prefix + number,
        domes: `9${r}${number}M001`,
        xyz,
        velocity: add(cross(region.rotationAt?.(xyz) ?? plate, xyz), local),
        jumps: [],
        wander: wanderOf(options, random),
      };
    });
  });
  return { ...options, stations, referenceEpoch: gpsWeekStart(options.firstWeek + (options.weeks >> 1)) };
}

/**
 * Gives a station a jump at the start of a week, counted from the world's first. With `rateEnu` it is a VELOCITY jump.
 */
export function withJump(world: World, code: string, week: number, stepEnu: Vec3, rateEnu?: Vec3): World {
  const jump: TrueJump = {
    epoch: gpsWeekStart(world.firstWeek + week),
    kind: rateEnu ? 'VELOCITY' : 'POSITION',
    stepEnu,
    rateEnu: rateEnu ?? ZERO,
  };
  return {
    ...world,
    stations: world.stations.map((station) =>
      station.code === code ? { ...station, jumps: [...station.jumps, jump] } : station,
    ),
  };
}

/** A station's true position in the middle of a week, counted from the world's first. */
export function truePosition(world: World, station: TrueStation, week: number): Vec3 {
  const epoch = weekEpoch(world.firstWeek + week);
  const past = station.jumps.filter((jump) => jump.epoch <= epoch);
  const enu = past.reduce((sum, { stepEnu, rateEnu, afterslip, ...jump }) => {
    const years = yearsBetween(jump.epoch, epoch);
    const linear = add(add(sum, stepEnu), rateEnu, years);
    return afterslip ? add(linear, afterslip.amplitudeEnu, Math.log1p(years / afterslip.timeConstantYears)) : linear;
  }, station.wander[week]);
  return add(
    add(station.xyz, scale(station.velocity, yearsBetween(world.referenceEpoch, epoch))),
    rotateBack(enuRotation(station.xyz), enu),
  );
}
