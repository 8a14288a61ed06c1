// Recognises the same jump when it is found again, in other data.

import { WEEK } from '../coordinates/epoch.js';
import { distance, norm, subtract, vec3 } from '../numerics/vector.js';
import type { Evidence } from './findings.js';
import { type Amplitude, chiSquareOf } from './fit.js';
import { THRESHOLDS } from './search.js';

/** How far the date of a finding can move when it is found in other data. */
const LARGEST_DATE_SHIFT = { step: 8 * WEEK, velocity: 52 * WEEK };
/** Two sizes that differ by less than this fraction count as the same, however small their sigmas are. */
const SIZE_TOLERANCE = 0.3;

function isAlike(a: Amplitude, b: Amplitude): boolean {
  const sigmaEnu = vec3((axis) => Math.hypot(a.sigmaEnu[axis], b.sigmaEnu[axis]));
  return (
    chiSquareOf({ enu: subtract(a.enu, b.enu), sigmaEnu }) < THRESHOLDS.HIGH ||
    distance(a.enu, b.enu) < SIZE_TOLERANCE * norm(a.enu)
  );
}

/** Whether a jump that was found earlier at a station, in other data, makes a new finding redundant. */
export function makesRedundant(earlier: Evidence, found: Evidence): boolean {
  const gap = Math.max(earlier.between[0] - found.between[1], found.between[0] - earlier.between[1]);
  if (!found.velocityChange) return gap < 0 || (gap <= LARGEST_DATE_SHIFT.step && isAlike(earlier.size, found.size));
  return (
    earlier.velocityChange !== null &&
    (gap < 0 || (gap <= LARGEST_DATE_SHIFT.velocity && isAlike(earlier.velocityChange, found.velocityChange)))
  );
}

/**
 * Orders findings of the same jump, best first. One with a change of velocity is preferred, then the more precisely
 * dated, and then the more significant.
 */
export function byEvidenceQuality(a: Evidence, b: Evidence): number {
  const width = ({ between }: Evidence): number => between[1] - between[0];
  return (
    Number(b.test === 'VELOCITY') - Number(a.test === 'VELOCITY') ||
    width(a) - width(b) ||
    b.significance - a.significance
  );
}
