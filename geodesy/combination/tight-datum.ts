// Detects constraints that a solution's file does not state, from a datum that is more precise than GNSS data alone
// could make it.

import type { Coordinates } from '../coordinates/covariance.js';
import { EARTH_RADIUS } from '../coordinates/ellipsoid.js';
import { geometryFault, HELMERT_PARAMETERS, helmertBasis, partials } from '../coordinates/helmert.js';
import { estimatorOn } from '../coordinates/weighting.js';
import { diagonal, type Matrix, multiply, range } from '../linalg/matrix.js';
import { median } from '../numerics/statistics.js';
import { centroid, norm, type Vec3 } from '../numerics/vector.js';
import { innerVariances } from './contribution.js';

/**
 * A network is global if its centroid is within this distance of the geocentre. The centroid of the IGS network is near
 * 0.3 Earth radii, and that of a continent is beyond 0.8.
 */
const GLOBAL_CENTROID = 0.65 * EARTH_RADIUS;
const FEWEST_STATIONS = 5;
/**
 * The smallest ratio, in a free regional network, of the translation's sigma to the sigma of a station within the
 * network. The ratio is 8 to 40 in free solutions, and about 1 in constrained ones.
 */
const LOOSE_TRANSLATION = 2;
/**
 * The smallest ratio, in a free global network, of the rotation's sigma to the sigma that uncorrelated station errors
 * alone would give it.
 */
const LOOSE_ROTATION = 0.5;

export function isGlobal(xyz: readonly Vec3[]): boolean {
  return norm(centroid(xyz)) < GLOBAL_CENTROID;
}

export interface TightDatum {
  /** What is too tight: a regional network's translation (`place`), or a global network's rotation (`orientation`). */
  readonly part: 'place' | 'orientation';
  /** Metres: the sigma of that part of the datum. */
  readonly sigma: number;
  /** Metres: the sigma of a typical station within the network. */
  readonly stationSigma: number;
}

function hasInterStationCovariance({ rows: n, data }: Matrix): boolean {
  for (let i = 3; i < n; i++) for (let j = 0; j < i - (i % 3); j++) if (data[i * n + j] !== 0) return true;
  return false;
}

/**
 * Checks a solution that should be free, and describes its datum if that is tighter than GNSS data could have made it.
 * A solution with no covariance between stations, as from point positioning, cannot be checked.
 */
export function tightDatum({ xyz, covariance }: Coordinates): TightDatum | undefined {
  if (covariance.kind === 'blocks' || xyz.length < FEWEST_STATIONS || !hasInterStationCovariance(covariance.matrix))
    return undefined;
  if (geometryFault(xyz, HELMERT_PARAMETERS, 'reduction')) return undefined;
  const global = isGlobal(xyz);
  const a = partials(helmertBasis(xyz), xyz);
  const bT = estimatorOn(a, range(a.rows));
  const largestSigma = (variances: Matrix): number =>
    Math.sqrt(Math.max(0, ...diagonal(variances).subarray(...(global ? [4, 7] : [0, 3]))));
  const sigma = largestSigma(multiply(bT, multiply(covariance.matrix, bT), 'AtB'));
  const stationSigma = Math.sqrt(median(innerVariances({ xyz, covariance })));
  const leastFreeRatio = global ? LOOSE_ROTATION * largestSigma(multiply(bT, bT, 'AtB')) : LOOSE_TRANSLATION;
  return sigma < leastFreeRatio * stationSigma
    ? { part: global ? 'orientation' : 'place', sigma, stationSigma }
    : undefined;
}
