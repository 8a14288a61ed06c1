import { enuRotation, enuSigmas } from '../ellipsoid.js';
import { type Epoch, yearsBetween } from '../epoch.js';
import { helmertBasis, partials } from '../helmert.js';
import { invert } from '../linalg/invert.js';
import { apply, dot, type Matrix, multiply, zeros } from '../linalg/matrix.js';
import { median, sum } from '../statistics.js';
import { AXES, add, type Mat3, rotate, rotateBack, subtract, type Vec3, vec3 } from '../vector.js';
import type { Layout, Observation, Stretch, Track } from './layout.js';

/** A stretch's position at the reference epoch, and its velocity in m/yr. */
export interface Motion {
  readonly xyz: Vec3;
  readonly velocity: Vec3;
}

/** An observation as the rough fit sees it: in east, north and up, about its track's position. */
export interface Point {
  readonly observation: Observation;
  readonly years: number;
  readonly value: Vec3;
  readonly sigma: Vec3;
  /** Its track's Helmert partials, 3 x 7. */
  readonly partials: Matrix;
  readonly residual: number[];
  /** Its solution's transformation, at this station. */
  readonly datum: number[];
  used: boolean;
}

interface RoughStretch {
  readonly stretch: Stretch;
  readonly points: readonly Point[];
  readonly offset: number[];
}

export interface RoughTrack {
  readonly track: Track;
  readonly rotation: Mat3;
  readonly legs: readonly { readonly stretches: readonly RoughStretch[]; readonly velocity: number[] }[];
  readonly points: readonly Point[];
}

/** What one more step could take off the weighted square sum. */
const CONVERGED = 1e-7;
const MOST_STEPS = 2000;
/** No station outweighs a typical one by more than this squared: a fixed station would stall the iteration. */
const BEST_OVER_TYPICAL = 3;

function weight(point: Point, axis: number): number {
  return point.used ? 1 / point.sigma[axis] ** 2 : 0;
}

/** One velocity through several offsets: a regression about each stretch's own mean. */
function fitLeg({ stretches, velocity }: RoughTrack['legs'][number], axis: number): void {
  let [moment, spread] = [0, 0];
  const means = stretches.map(({ points }) => {
    let [total, time, value] = [0, 0, 0];
    for (const point of points) {
      const w = weight(point, axis);
      total += w;
      time += w * point.years;
      value += w * (point.value[axis] - point.datum[axis]);
    }
    [time, value] = [time / total, value / total];
    for (const point of points) {
      const w = weight(point, axis) * (point.years - time);
      moment += w * (point.value[axis] - point.datum[axis] - value);
      spread += w * (point.years - time);
    }
    return { time, value };
  });
  velocity[axis] = spread > 0 ? moment / spread : 0;
  for (const [i, { points, offset }] of stretches.entries()) {
    offset[axis] = means[i].value - velocity[axis] * means[i].time;
    for (const point of points) {
      point.residual[axis] = point.value[axis] - point.datum[axis] - offset[axis] - velocity[axis] * point.years;
    }
  }
}

function solutionCofactors(points: readonly Point[]): Matrix {
  const normal = zeros(7);
  for (const point of points) {
    for (const axis of AXES) {
      const [w, a] = [weight(point, axis), point.partials.data];
      for (let i = 0; i < 7; i++) {
        for (let j = 0; j < 7; j++) normal.data[7 * i + j] += w * a[7 * axis + i] * a[7 * axis + j];
      }
    }
  }
  // A little damping keeps a step finite if rejections have left the stations in a line.
  for (let i = 0; i < 7; i++) normal.data[8 * i] *= 1 + 1e-12;
  return invert(normal);
}

/** AᵀWv: how a solution's residuals pull on its seven parameters. */
function pullOf(points: readonly Point[]): Float64Array {
  const b = new Float64Array(7);
  for (const point of points) {
    for (let axis = 0; axis < 3; axis++) {
      const pull = weight(point, axis) * point.residual[axis];
      for (let i = 0; i < 7; i++) b[i] += pull * point.partials.data[7 * axis + i];
    }
  }
  return b;
}

function moveSolution(points: readonly Point[], step: Float64Array, factor: number): void {
  for (const point of points) {
    for (let axis = 0; axis < 3; axis++) {
      for (let i = 0; i < 7; i++) point.datum[axis] += factor * point.partials.data[7 * axis + i] * step[i];
    }
  }
}

function inner(a: readonly Float64Array[], b: readonly Float64Array[]): number {
  return sum(a.map((part, i) => dot(part, b[i])));
}

/**
 * The stack's model without correlations and in an arbitrary datum, with no large matrix. A step is linear in the data,
 * so outliers and datum stations are settled here, and the rigorous stack runs once.
 */
export class RoughFit {
  readonly tracks: readonly RoughTrack[];
  readonly solutions: readonly (readonly Point[])[];

  constructor(layout: Layout, referenceEpoch: Epoch) {
    const basis = helmertBasis(layout.tracks.map(({ xyz }) => xyz));
    const all = [...layout.solutions.values()];
    const least =
      Math.sqrt(median(all.flat().map(({ block }) => (block[0] + block[4] + block[8]) / 9))) / BEST_OVER_TYPICAL;
    const points = new Map<Observation, Point>();
    this.tracks = layout.tracks.map((track) => {
      const rotation = enuRotation(track.xyz);
      const local = multiply({ rows: 3, cols: 3, data: Float64Array.from(rotation) }, partials(basis, [track.xyz]));
      const toPoint = (observation: Observation): Point => {
        const sigma = enuSigmas(rotation, observation.block);
        const point = {
          observation,
          years: yearsBetween(referenceEpoch, observation.epoch),
          value: rotate(rotation, subtract(observation.xyz, track.xyz)),
          sigma: vec3((axis) => Math.max(least, sigma[axis])),
          partials: local,
          residual: [0, 0, 0],
          datum: [0, 0, 0],
          used: true,
        };
        points.set(observation, point);
        return point;
      };
      const legs = track.legs.map((leg) => ({
        stretches: leg.map((stretch) => ({ stretch, points: stretch.observations.map(toPoint), offset: [0, 0, 0] })),
        velocity: [0, 0, 0],
      }));
      return { track, rotation, legs, points: legs.flatMap(({ stretches }) => stretches.flatMap((one) => one.points)) };
    });
    this.solutions = all.map((members) => members.flatMap((observation) => points.get(observation) ?? []));
    this.converge();
  }

  /**
   * Conjugate gradients over the solutions' parameters, with the stations refitted at each step. Plain alternation
   * crawls where stations come and go. Call again after changing which points are used.
   */
  converge(): void {
    const cofactors = this.solutions.map(solutionCofactors);
    let pull = this.refitStations();
    let direction = pull.map((part) => part.map(() => 0));
    for (let step = 0, previous = Infinity; step < MOST_STEPS; step++) {
      const alone = pull.map((part, i) => apply(cofactors[i], part));
      const gain = inner(pull, alone);
      if (gain < CONVERGED) return;
      direction = alone.map((part, i) => part.map((value, j) => value + (gain / previous) * direction[i][j]));
      previous = gain;
      // The pull is linear in the move, so a trial move gives the curvature.
      const slope = inner(pull, direction);
      const curvature = slope - inner(this.move(direction, 1), direction);
      if (!(curvature > 0)) return;
      pull = this.move(direction, slope / curvature - 1);
    }
  }

  private move(direction: readonly Float64Array[], factor: number): Float64Array[] {
    for (const [i, points] of this.solutions.entries()) moveSolution(points, direction[i], factor);
    return this.refitStations();
  }

  /** Returns each solution's pull. */
  private refitStations(): Float64Array[] {
    for (const { legs } of this.tracks) for (const leg of legs) for (const axis of AXES) fitLeg(leg, axis);
    return this.solutions.map(pullOf);
  }

  motions(): Map<Stretch, Motion> {
    const motions = new Map<Stretch, Motion>();
    for (const { track, rotation, legs } of this.tracks) {
      const toXyz = (enu: readonly number[]): Vec3 =>
        rotateBack(
          rotation,
          vec3((axis) => enu[axis]),
        );
      for (const { stretches, velocity } of legs) {
        for (const { stretch, offset } of stretches)
          motions.set(stretch, { xyz: add(track.xyz, toXyz(offset)), velocity: toXyz(velocity) });
      }
    }
    return motions;
  }
}
