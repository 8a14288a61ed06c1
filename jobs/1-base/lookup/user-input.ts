// Checks the names, notes, map boxes and time ranges that users give.

import type { Box } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { quoted } from '../../../formats/input/text.js';
import { toIso } from '../../../geodesy/coordinates/epoch.js';

const LONGEST_NAME = 64;
const LONGEST_NOTE = 4000;
/** PostgreSQL cannot store a NUL character or an unpaired surrogate. */
const UNSTORABLE = /\0|\p{Surrogate}/u;

/**
 * Checks the name of a network, frame, table or token. Commas are forbidden because the command line separates names
 * with them.
 */
export function validName(noun: string, name: string): string {
  const trimmed = name.trim().normalize();
  if (trimmed.length === 0 || trimmed.length > LONGEST_NAME || /[\p{Cc}\p{Surrogate},]/u.test(trimmed)) {
    throw new DensifyError(
      'BAD_USER_INPUT',
      `${quoted(name)} cannot name a ${noun}. Use 1 to ${LONGEST_NAME} characters, with no comma or control character.`,
    );
  }
  return trimmed;
}

export function validNote(note: string | null | undefined): string | null {
  if (note && (note.length > LONGEST_NOTE || UNSTORABLE.test(note))) {
    throw new DensifyError(
      'BAD_USER_INPUT',
      `A note or a reason may have at most ${LONGEST_NOTE} characters of valid Unicode, with no NUL character. Shorten it, or remove the invalid characters.`,
    );
  }
  return note ?? null;
}

/** Checks a box in degrees, and brings its longitudes into the range from -180 to 180. */
export function validBox({ west, south, east, north }: Box): Box {
  if (south > north || south < -90 || north > 90 || Math.min(west, east) < -180 || Math.max(west, east) > 360) {
    throw new DensifyError(
      'BAD_USER_INPUT',
      'The box is invalid. Give latitudes from -90 to 90, with south not above north, and longitudes from -180 to 360.',
    );
  }
  const wrap = (longitude: number): number => (longitude > 180 ? longitude - 360 : longitude);
  return east - west >= 360
    ? { west: -180, south, east: 180, north }
    : { west: wrap(west), south, east: wrap(east), north };
}

export function requireOrdered(from: number | undefined, to: number | undefined): void {
  if (from !== undefined && to !== undefined && from > to) {
    throw new DensifyError('BAD_USER_INPUT', `from (${toIso(from)}) is after to (${toIso(to)}). Swap them.`);
  }
}
