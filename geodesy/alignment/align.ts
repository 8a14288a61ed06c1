import { type Coordinates, productBlocks, rowsOf, selectStations } from '../covariance.js';
import { EARTH_RADIUS, enuRotation } from '../ellipsoid.js';
import { DensifyError } from '../error.js';
import {
  geometryFault,
  type Helmert,
  type HelmertBasis,
  type HelmertParameter,
  helmertBasis,
  partials,
  stationsNeeded,
  toHelmert,
} from '../helmert.js';
import { ifDefinite, invert } from '../linalg/invert.js';
import { column, type Matrix, multiply, scaled, spreadRows } from '../linalg/matrix.js';
import { rms } from '../statistics.js';
import { add, flatten, type Mat3, rotate, subtract, type Vec3, vec3, vectorAt, ZERO } from '../vector.js';
import { estimator, type Weighting, weightMatrix } from '../weighting.js';
import { withoutLooseDatum } from './loose-datum.js';
import { addMinimumConstraints, type Datum, helmertMove } from './methods.js';
import { findMisfits, POSITION_SCATTER } from './misfits.js';

export interface AlignOptions {
  readonly method: 'HELMERT' | 'MINIMUM_CONSTRAINTS';
  readonly parameters: readonly HelmertParameter[];
  readonly weighting: Weighting;
  readonly rejectOutliers: boolean;
}

export interface Reference {
  /** The station's place in the solution. */
  readonly index: number;
  readonly target: Vec3;
  /** Known to be bad: it gets a residual, and no say. */
  readonly excluded?: boolean;
}

export interface Aligned {
  readonly xyz: readonly Vec3[];
  /** Each station's covariance in the new datum. */
  blocks(): readonly Mat3[];
  /** Null for minimum constraints. */
  readonly helmert: Helmert | null;
  /** Aligned minus target, for each reference in turn. */
  readonly residuals: readonly { readonly enu: Vec3; readonly rejected: boolean }[];
  readonly rmsEnu: Vec3;
  /** For each station, the factor by which the geometry carries a reference station's error to it. */
  readonly amplification: readonly number[];
  /** The solution's own datum is too tight for minimum constraints to move it without bending it. */
  readonly bent: boolean;
  /** Rejection has left so few stations that it may have blamed the wrong ones. */
  readonly unverified: boolean;
}

/** Metres at the Earth's surface, for each parameter. */
const MINIMUM_CONSTRAINT_SIGMA = 1e-5;
/** Ten sigmas. */
const LARGEST_STRAIN = 100;

function requireGeometry(points: readonly Vec3[], parameters: readonly HelmertParameter[]): void {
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

function chooseDatum(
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
  const differences = flatten(kept.map(({ index, target }) => subtract(target, solution.xyz[index])));
  return {
    partials: partials(basis, solution.xyz),
    estimator: spread,
    offset: multiply(bT, column(differences), 'AtB').data,
  };
}

/** Σ is diagonal in the geocentric parameters θ; the basis has Jθ in their place, with J = B A. */
function constraintCovariance(xyz: readonly Vec3[], datum: Datum, basis: HelmertBasis): Matrix {
  const geocentric = partials({ ...basis, centre: ZERO, radius: EARTH_RADIUS }, xyz);
  const j = scaled(multiply(datum.estimator, geocentric, 'AtB'), MINIMUM_CONSTRAINT_SIGMA);
  return multiply(j, j, 'ABt');
}

function amplificationOf(a: Matrix, reference: Matrix): number[] {
  const gain = multiply(a, invert(multiply(reference, reference, 'AtB')));
  const blocks = productBlocks(gain, a);
  return blocks.map((block) => Math.sqrt(Math.max(block[0], block[4], block[8])));
}

/** Expresses a solution in the datum of the references' targets. */
export function align(solution: Coordinates, references: readonly Reference[], options: AlignOptions): Aligned {
  const pointsOf = (some: readonly Reference[]): Vec3[] => some.map(({ index }) => solution.xyz[index]);
  const usable = references.filter(({ excluded }) => !excluded);
  requireGeometry(pointsOf(usable), options.parameters);
  const differences = usable.map(({ index, target }) => subtract(target, solution.xyz[index]));
  const misfits = options.rejectOutliers
    ? findMisfits(pointsOf(usable), differences, options.parameters, POSITION_SCATTER)
    : new Set();
  const kept = usable.filter((_, i) => !misfits.has(i));

  const basis = helmertBasis(pointsOf(kept), options.parameters);
  const datum = chooseDatum(solution, kept, basis, options.weighting);
  const move =
    options.method === 'HELMERT'
      ? helmertMove(datum, solution.covariance)
      : addMinimumConstraints(datum, solution.covariance, constraintCovariance(solution.xyz, datum, basis));
  const xyz = solution.xyz.map((point, i) => add(point, vectorAt(move.shift, i)));

  const inDatum = new Set(kept);
  const residuals = references.map((reference) => ({
    enu: rotate(enuRotation(reference.target), subtract(xyz[reference.index], reference.target)),
    rejected: !inDatum.has(reference),
  }));
  return {
    xyz,
    blocks: move.blocks,
    helmert: options.method === 'HELMERT' ? toHelmert(basis, datum.offset) : null,
    residuals,
    rmsEnu: vec3((axis) => rms(residuals.filter(({ rejected }) => !rejected).map(({ enu }) => enu[axis]))),
    amplification: amplificationOf(datum.partials, partials(basis, pointsOf(kept))),
    bent: move.strain > LARGEST_STRAIN,
    unverified: misfits.size > 0 && kept.length <= stationsNeeded(options.parameters) + 1,
  };
}
