// The similarity that the reference stations define.

import { DensifyError } from '../../errors/densify-error.js';
import { type Coordinates, rowsOf, selectStations } from '../coordinates/covariance.js';
import { EARTH_RADIUS } from '../coordinates/ellipsoid.js';
import {
  geometryFault,
  type HelmertBasis,
  type HelmertParameter,
  partials,
  stationsNeeded,
} from '../coordinates/helmert.js';
import { estimator, type Weighting, weightMatrix } from '../coordinates/weighting.js';
import { ifDefinite, invert } from '../linalg/invert.js';
import { apply, column, type Matrix, multiply, range, scaled, spreadRows } from '../linalg/matrix.js';
import { add, flatten, subtract, type Vec3, vectorAt, ZERO } from '../numerics/vector.js';
import { withoutLooseDatum } from './loose-datum.js';

export interface Reference {
  /** The station's place in the solution. */
  readonly index: number;
  readonly target: Vec3;
  /** Known to be bad: it gets a residual, and no say. */
  readonly excluded?: boolean;
}

/** A datum for a solution of n stations, in k parameters. */
export interface Datum {
  readonly basis: HelmertBasis;
  /** A, 3n x k. */
  readonly partials: Matrix;
  /** Bᵀ, 3n x k, zero outside the reference stations. */
  readonly estimator: Matrix;
  /** θ = B (X_target − X) */
  readonly offset: Float64Array;
}

/** X_target − X */
export function differencesOf(xyz: readonly Vec3[], references: readonly Reference[]): Vec3[] {
  return references.map(({ index, target }) => subtract(target, xyz[index]));
}

export function requireGeometry(points: readonly Vec3[], parameters: readonly HelmertParameter[]): void {
  const fault = geometryFault(points, parameters);
  if (fault === 'too few') {
    throw new DensifyError(
      'CANNOT_ALIGN',
      `Too few reference stations: ${points.length} can be used, and these parameters need at least ${stationsNeeded(parameters)} in different places. Add reference stations that both the solution and the target hold, or estimate fewer parameters.`,
    );
  }
  if (fault === 'collinear') {
    throw new DensifyError(
      'CANNOT_ALIGN',
      `The ${points.length} reference stations are nearly collinear, so the rotation about their line is undetermined. Add a station away from that line, or leave ROTATION out of the parameters.`,
    );
  }
}

export function chooseDatum(
  solution: Coordinates,
  kept: readonly Reference[],
  basis: HelmertBasis,
  weighting: Weighting,
): Datum {
  const stations = kept.map(({ index }) => index);
  const a = partials(
    basis,
    stations.map((i) => solution.xyz[i]),
  );
  const own = selectStations(solution.covariance, stations);
  const covariance = weighting === 'FULL' ? withoutLooseDatum(own, a, basis) : own;
  const bT = ifDefinite(() => estimator(a, weightMatrix(covariance, weighting, a)).transposed);
  if (!bT)
    throw new DensifyError(
      'CANNOT_ALIGN',
      'The covariance of the reference stations is singular, so it gives no weights. Use UNIT weighting.',
    );
  const spread = spreadRows(bT, rowsOf(stations), 3 * solution.xyz.length);
  const differences = flatten(differencesOf(solution.xyz, kept));
  return {
    basis,
    partials: partials(basis, solution.xyz),
    estimator: spread,
    offset: multiply(bT, column(differences), 'AtB').data,
  };
}

/** Σ is diagonal in the geocentric parameters θ; the basis has Jθ in their place, with J = B A. */
export function constraintCovariance(xyz: readonly Vec3[], datum: Datum, sigma: number): Matrix {
  const geocentric = partials({ ...datum.basis, centre: ZERO, radius: EARTH_RADIUS }, xyz);
  const j = scaled(multiply(datum.estimator, geocentric, 'AtB'), sigma);
  return multiply(j, j, 'ABt');
}

function amplified(a: Matrix, cofactors: Matrix): number[] {
  const { cols, data } = a;
  const variance = (row: number): number => {
    let total = 0;
    for (let p = 0; p < cols; p++)
      for (let q = 0; q < cols; q++)
        total += data[row * cols + p] * cofactors.data[p * cols + q] * data[row * cols + q];
    return total;
  };
  return range(a.rows / 3).map((i) => Math.sqrt(Math.max(variance(3 * i), variance(3 * i + 1), variance(3 * i + 2))));
}

export function cofactorsOf(a: Matrix): Matrix {
  return invert(multiply(a, a, 'AtB'));
}

export function amplificationOf(a: Matrix, reference: Matrix): number[] {
  return amplified(a, cofactorsOf(reference));
}

/** What a fit does to any station of its solution, whether or not that took part. */
export interface Carrier extends Pick<Datum, 'basis' | 'offset'> {
  /** (AᵀA)⁻¹ over the reference stations. */
  readonly cofactors: Matrix;
}

/** X + Aθ, as HELMERT gives it to the last digit. */
export function carry({ basis, offset }: Carrier, xyz: Vec3): Vec3 {
  return add(xyz, vectorAt(apply(partials(basis, [xyz]), offset), 0));
}

/** The factor by which the geometry carries a reference station's error to a point. */
export function amplificationAt({ basis, cofactors }: Carrier, xyz: Vec3): number {
  return amplified(partials(basis, [xyz]), cofactors)[0];
}
