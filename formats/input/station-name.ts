import { toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import type { Vec3 } from '../../geodesy/numerics/vector.js';
import { FileError } from './file-error.js';
import { quoted, type TextLine } from './text.js';

/** How a file names a station. */
export interface StationName {
  /** Upper case. */
  readonly code: string;
  /** The point code; empty if the file leaves it blank. */
  readonly point: string;
  readonly domes: string | null;
  readonly description: string | null;
}

/** Null for `---------`, `M`, `UNKNOWN`, a national number such as `AUM000200`, and the all-0 and all-9 fillers. */
export function parseDomes(text: string): string | null {
  const domes = text.trim().toUpperCase();
  return /^\d{5}[MS]\d{3}$/.test(domes) && !/^(00000.000|99999.999)$/.test(domes) ? domes : null;
}

/** The station code in a name: its first four characters, in upper case. */
export function codeIn(line: TextLine, name = ''): string {
  const code = name.slice(0, 4);
  if (!/^[!-~]+$/.test(code)) throw new FileError(line.number, `${quoted(name)} does not start with a station's code.`);
  return code.toUpperCase();
}

/** Metres above or below the ellipsoid. */
const LARGEST_HEIGHT = 20e3;

export function requireOnEarth(code: string, xyz: Vec3, line: number): void {
  const { height } = toGeodetic(xyz);
  if (!(Math.abs(height) < LARGEST_HEIGHT)) {
    throw new FileError(
      line,
      `station ${code} is not on the Earth's surface: its height is ${(height / 1000).toPrecision(4)} km.`,
    );
  }
}
