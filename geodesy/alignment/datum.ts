// The datum of an alignment: the Helmert transformation that the reference stations define, and how far that
// transformation amplifies their errors at other points.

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

/** A reference station, with the coordinates that it has in the target frame. */
export interface Reference {
  /** The station's index in the solution. */
  readonly index: number;
  readonly target: Vec3;
  /** True for a station that is known to be bad. It gets a residual, but takes no part in the fit. */
  readonly excluded?: boolean;
}

/** A datum for a solution of n stations, with k Helmert parameters. */
export interface Datum {
  readonly basis: HelmertBasis;
  /** The design matrix A, 3n x k. */
  readonly partials: Matrix;
  /** Bᵀ, 3n x k, where B = (AᵀPA)⁻¹AᵀP over the reference stations. The other stations' rows are zero. */
  readonly estimator: Matrix;
  /** The fitted parameters, θ = B (X_target − X). */
  readonly offset: Float64Array;
}

/** X_target − X */
export function differencesOf(xyz: readonly Vec3[], references: readonly Reference[]): Vec3[] {
  return references.map(({ index, target }) => subtract(target, xyz[index]));
}

/** Throws CANNOT_ALIGN if reference stations at these points cannot determine the parameters. */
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

/** Fits the Helmert parameters of `basis` to the reference stations that are kept. */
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
  const referenceCovariance = selectStations(solution.covariance, stations);
  const covariance = weighting === 'FULL' ? withoutLooseDatum(referenceCovariance, a, basis) : referenceCovariance;
  const bT = ifDefinite(() => estimator(a, weightMatrix(covariance, weighting, a)).transposed);
  if (!bT)
    throw new DensifyError(
      'CANNOT_ALIGN',
      'The covariance of the reference stations is singular, so it gives no weights. Use UNIT weighting.',
    );
  const overAllStations = spreadRows(bT, rowsOf(stations), 3 * solution.xyz.length);
  const differences = flatten(differencesOf(solution.xyz, kept));
  return {
    basis,
    partials: partials(basis, solution.xyz),
    estimator: overAllStations,
    offset: multiply(bT, column(differences), 'AtB').data,
  };
}

/**
 * The covariance Σ of minimum constraints, in the datum's basis. The constraints are uncorrelated, each with `sigma`,
 * in the parameters θ about the geocentre. The basis has the parameters Jθ instead, where J is B times the partials of
 * θ, so Σ = sigma² J Jᵀ.
 */
export function constraintCovariance(xyz: readonly Vec3[], datum: Datum, sigma: number): Matrix {
  const geocentric = partials({ ...datum.basis, centre: ZERO, radius: EARTH_RADIUS }, xyz);
  const j = scaled(multiply(datum.estimator, geocentric, 'AtB'), sigma);
  return multiply(j, j, 'ABt');
}

/** For each station of `a`, the largest of its three sigmas under A (AᵀA)⁻¹ Aᵀ, where `cofactors` is (AᵀA)⁻¹. */
function amplifications(a: Matrix, cofactors: Matrix): number[] {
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

/** (AᵀA)⁻¹ */
export function cofactorsOf(a: Matrix): Matrix {
  return invert(multiply(a, a, 'AtB'));
}

/**
 * For each station of `a`, the sigma that an unweighted Helmert fit gives it if the reference stations have errors of
 * unit sigma. `reference` holds the partials of the reference stations.
 */
export function amplificationOf(a: Matrix, reference: Matrix): number[] {
  return amplifications(a, cofactorsOf(reference));
}

/**
 * A fitted Helmert transformation, which can carry any station of the solution into the frame, whether or not the
 * station took part in the fit.
 */
export interface Carrier extends Pick<Datum, 'basis' | 'offset'> {
  /** (AᵀA)⁻¹ over the reference stations. */
  readonly cofactors: Matrix;
}

/** X + Aθ. The result equals that of the HELMERT method to the last digit. */
export function carry({ basis, offset }: Carrier, xyz: Vec3): Vec3 {
  return add(xyz, vectorAt(apply(partials(basis, [xyz]), offset), 0));
}

/** The factor by which the fit's geometry amplifies the reference stations' errors at a point. */
export function amplificationAt({ basis, cofactors }: Carrier, xyz: Vec3): number {
  return amplifications(partials(basis, [xyz]), cofactors)[0];
}
