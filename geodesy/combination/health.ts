// What a solution's covariance shows of how it was made.

import type { Coordinates } from '../coordinates/covariance.js';
import { EARTH_RADIUS } from '../coordinates/ellipsoid.js';
import { geometryFault, HELMERT_PARAMETERS, helmertBasis, partials } from '../coordinates/helmert.js';
import { estimatorOn } from '../coordinates/weighting.js';
import { diagonal, type Matrix, multiply, range } from '../linalg/matrix.js';
import { median } from '../numerics/statistics.js';
import { centroid, norm, type Vec3 } from '../numerics/vector.js';
import { innerVariances } from './contribution.js';

/** A global network's centroid is deep inside the Earth. The IGS's is near 0.3 radii, and a continent's above 0.8. */
const GLOBAL_CENTROID = 0.65 * EARTH_RADIUS;
const FEWEST_STATIONS = 5;
/** The sigma of a free regional network's place is 8 to 40 times that of a station within it, and a constrained one's about 1. */
const LOOSE_TRANSLATION = 2;
/** Of the sigma that uncorrelated errors alone would give a global network's orientation. */
const LOOSE_ROTATION = 0.5;

export function isGlobal(xyz: readonly Vec3[]): boolean {
  return norm(centroid(xyz)) < GLOBAL_CENTROID;
}

export interface TightDatum {
  readonly part: 'place' | 'orientation';
  /** Metres: of that part, and of a typical station within the network. */
  readonly sigma: number;
  readonly stationSigma: number;
}

function linksStations({ rows: n, data }: Matrix): boolean {
  for (let i = 3; i < n; i++) for (let j = 0; j < i - (i % 3); j++) if (data[i * n + j] !== 0) return true;
  return false;
}

/** Whether a solution that should be free has a datum that GNSS data cannot have given it. Point positioning shows nothing. */
export function tightDatum({ xyz, covariance }: Coordinates): TightDatum | undefined {
  if (covariance.kind === 'blocks' || xyz.length < FEWEST_STATIONS || !linksStations(covariance.matrix))
    return undefined;
  if (geometryFault(xyz, HELMERT_PARAMETERS, 'reduction')) return undefined;
  const global = isGlobal(xyz);
  const a = partials(helmertBasis(xyz), xyz);
  const bT = estimatorOn(a, range(a.rows));
  const largest = (variances: Matrix): number =>
    Math.sqrt(Math.max(0, ...diagonal(variances).subarray(...(global ? [4, 7] : [0, 3]))));
  const sigma = largest(multiply(bT, multiply(covariance.matrix, bT), 'AtB'));
  const stationSigma = Math.sqrt(median(innerVariances({ xyz, covariance })));
  const least = global ? LOOSE_ROTATION * largest(multiply(bT, bT, 'AtB')) : LOOSE_TRANSLATION;
  return sigma < least * stationSigma ? { part: global ? 'orientation' : 'place', sigma, stationSigma } : undefined;
}
