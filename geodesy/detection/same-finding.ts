import { WEEK } from '../coordinates/epoch.js';
import { distance, norm, subtract, vec3 } from '../numerics/vector.js';
import type { Evidence } from './findings.js';
import { type Amplitude, chiSquareOf } from './fit.js';
import { THRESHOLDS } from './search.js';

/** How far one finding can move with other data. */
const DRIFT = { step: 8 * WEEK, velocity: 52 * WEEK };
/** Sizes within this share of one another are alike, however precise they are. */
const ALIKE = 0.3;

function isAlike(a: Amplitude, b: Amplitude): boolean {
  const sigmaEnu = vec3((axis) => Math.hypot(a.sigmaEnu[axis], b.sigmaEnu[axis]));
  return (
    chiSquareOf({ enu: subtract(a.enu, b.enu), sigmaEnu }) < THRESHOLDS.HIGH ||
    distance(a.enu, b.enu) < ALIKE * norm(a.enu)
  );
}

/** Whether an earlier jump of a station, from other data, already says all that a new one does. */
export function saysAllOf(earlier: Evidence, found: Evidence): boolean {
  const gap = Math.max(earlier.between[0] - found.between[1], found.between[0] - earlier.between[1]);
  if (!found.velocityChange) return gap < 0 || (gap <= DRIFT.step && isAlike(earlier.size, found.size));
  return (
    earlier.velocityChange !== null &&
    (gap < 0 || (gap <= DRIFT.velocity && isAlike(earlier.velocityChange, found.velocityChange)))
  );
}

/** Of two accounts of one jump, the fuller first; then the one that is better dated; then the stronger. */
export function byWorth(a: Evidence, b: Evidence): number {
  const width = ({ between }: Evidence): number => between[1] - between[0];
  return (
    Number(b.test === 'VELOCITY') - Number(a.test === 'VELOCITY') ||
    width(a) - width(b) ||
    b.significance - a.significance
  );
}
