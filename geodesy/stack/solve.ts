import { enuRotation, enuSigmas } from '../ellipsoid.js';
import type { Epoch } from '../epoch.js';
import { DensifyError } from '../error.js';
import { propagate } from '../frame.js';
import { groupBy } from '../group-by.js';
import { datumDirections } from '../helmert.js';
import { invert, NotPositiveDefinite } from '../linalg/invert.js';
import { addProduct, apply, column, diagonal, dot, type Matrix, multiply, submatrix, zeros } from '../linalg/matrix.js';
import { median } from '../statistics.js';
import { AXES, add, type Mat3, rotate, subtract, type Vec3, vec3 } from '../vector.js';
import type { Track } from './layout.js';
import type { StackNormals } from './normals.js';

export interface StackedSegment {
  /** The first and last epochs of its data. */
  readonly from: Epoch;
  readonly to: Epoch;
  /** At the reference epoch. */
  readonly xyz: Vec3;
  /** m/yr */
  readonly velocity: Vec3;
  readonly velocityEnu: Vec3;
  /** m/yr, in east, north and up; scaled by the variance factor. */
  readonly velocitySigmaEnu: Vec3;
}

export interface StackedStation {
  readonly station: string;
  readonly segments: readonly StackedSegment[];
  readonly wrmsEnu: Vec3;
  readonly observationCount: number;
}

export interface Stack {
  readonly stations: readonly StackedStation[];
  /** vᵀWv over the degrees of freedom; null when there are none. */
  readonly varianceFactor: number | null;
}

/** A pivot that keeps less than this share of its diagonal element is rounding. */
const SINGULAR = 1e-11;

/** The 14 minimum constraints Gᵀ(dx − target) = 0, with G's columns orthonormal. */
function minimumConstraints({ plan, unknowns }: StackNormals): { g: Matrix; target: Float64Array } {
  const directions = datumDirections(plan.ties.map(({ track }) => track.xyz));
  const g = zeros(unknowns.count, 14);
  const target = new Float64Array(unknowns.count);
  for (const [i, { stretch, segment }] of plan.ties.entries()) {
    const { position, velocity } = unknowns.slotOf(stretch);
    const apriori = plan.apriori(stretch);
    target.set(subtract(propagate(segment, plan.referenceEpoch), apriori.xyz), position);
    target.set(subtract(segment.velocity, apriori.velocity), velocity);
    for (const axis of AXES) {
      const row = directions.data.subarray(7 * (3 * i + axis), 7 * (3 * i + axis + 1));
      g.data.set(row, 14 * (position + axis));
      g.data.set(row, 14 * (velocity + axis) + 7);
    }
  }
  return { g, target };
}

function invertNormals(matrix: Matrix, { unknowns }: StackNormals): Matrix {
  try {
    return invert(matrix, SINGULAR);
  } catch (error) {
    if (!(error instanceof NotPositiveDefinite)) throw error;
    const { track } = unknowns.slots.find(({ position }) => position + 3 > error.row) ?? unknowns.slots[0];
    throw new DensifyError(
      'CANNOT_STACK',
      `The solutions do not tie all stations into one network (it shows at ${track.station}). Every part, and the data on both sides of a jump that many stations share, needs three stations in common with the rest. Add a network or stations that link them, or stack the parts apart.`,
    );
  }
}

function wrmsByTrack(normals: StackNormals, correction: Float64Array): Map<Track, Vec3> {
  const sums = new Map<Track, { rotation: Mat3; squares: number[]; weights: number[] }>();
  for (const { observations, values } of normals.residuals(correction)) {
    for (const [i, observation] of observations.entries()) {
      const { track } = normals.unknowns.slotOf(observation);
      const total = sums.get(track) ?? { rotation: enuRotation(track.xyz), squares: [0, 0, 0], weights: [0, 0, 0] };
      sums.set(track, total);
      const residual = rotate(
        total.rotation,
        vec3((axis) => values[3 * i + axis]),
      );
      const sigma = enuSigmas(total.rotation, observation.block);
      for (const axis of AXES) {
        total.squares[axis] += (residual[axis] / sigma[axis]) ** 2;
        total.weights[axis] += sigma[axis] ** -2;
      }
    }
  }
  return new Map(
    [...sums].map(([track, { squares, weights }]) => [track, vec3((axis) => Math.sqrt(squares[axis] / weights[axis]))]),
  );
}

/**
 * Removes the 14 datum defects and solves. N is exactly singular in them, so the constraints' weight w changes no
 * estimate; it is chosen for conditioning, and its share of the covariance, w (M⁻¹G)(M⁻¹G)ᵀ, is taken out again.
 */
export function solveStack(normals: StackNormals): Stack {
  const { plan, unknowns } = normals;
  const { g, target } = minimumConstraints(normals);
  const free = normals.matrix();
  const w = median(diagonal(free));
  const inverse = invertNormals(addProduct(free, w, g, g, 'ABt'), normals);
  const pull = addProduct(column(normals.vector.slice()), w, g, multiply(g, column(target), 'AtB'));
  const correction = apply(inverse, pull.data);
  const datumPart = multiply(inverse, g);
  const cofactors = addProduct(inverse, -w, datumPart, datumPart, 'ABt');

  const freedom = normals.redundancy - (unknowns.count - 14);
  const varianceFactor =
    freedom > 0 ? Math.max(0, normals.squareSum - dot(correction, normals.vector)) / freedom : null;
  const wrms = wrmsByTrack(normals, correction);
  const correctionAt = (start: number): Vec3 => vec3((axis) => correction[start + axis]);
  const stations = [...groupBy(unknowns.slots, ({ track }) => track)].map(([track, slots]) => ({
    station: track.station,
    segments: slots.map(({ stretch, position, velocity }) => {
      const apriori = plan.apriori(stretch);
      const block = [
        ...submatrix(
          cofactors,
          AXES.map((axis) => velocity + axis),
        ).data,
      ];
      const rotation = enuRotation(track.xyz);
      const rate = add(apriori.velocity, correctionAt(velocity));
      return {
        from: stretch.from,
        to: stretch.to,
        xyz: add(apriori.xyz, correctionAt(position)),
        velocity: rate,
        velocityEnu: rotate(rotation, rate),
        velocitySigmaEnu: enuSigmas(
          rotation,
          block.map((value) => value * (varianceFactor ?? 1)),
        ),
      };
    }),
    wrmsEnu: wrms.get(track) as Vec3,
    observationCount: slots.reduce((count, { stretch }) => count + stretch.observations.length, 0),
  }));
  return { stations, varianceFactor };
}
