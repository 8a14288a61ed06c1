import type { Epoch } from '../coordinates/epoch.js';
import { distance, type Vec3 } from '../numerics/vector.js';

export const EQUIPMENT_KINDS = ['RECEIVER', 'ANTENNA', 'ECCENTRICITY'] as const;

/**
 * A station's receiver, antenna or eccentricity during some period. Null means an open end of the period, or a value
 * that is not stated. It is stored as JSON, so its keys must not change.
 */
export interface Equipment {
  readonly kind: (typeof EQUIPMENT_KINDS)[number];
  readonly from: Epoch | null;
  readonly to: Epoch | null;
  readonly type: string | null;
  readonly radome: string | null;
  readonly serial: string | null;
  readonly firmware: string | null;
  /** Metres, from the marker to the antenna's reference point. */
  readonly enu: Vec3 | null;
  /** True if a site log records a new installation of the same antenna as before. */
  readonly isRemount?: boolean;
}

/** Metres. Eccentricities this close are the same: files round them to 0.1 mm, and some site logs to 1 mm. */
const SAME_ECCENTRICITY = 0.00055;

export function equipment(kind: Equipment['kind'], facts: Partial<Equipment>): Equipment {
  return { kind, from: null, to: null, type: null, radome: null, serial: null, firmware: null, enu: null, ...facts };
}

/**
 * Two serial numbers match if one contains the other. SINEX keeps only the first five characters, and STA files only
 * the last digits.
 */
function isSameSerial(a: string | null, b: string | null): boolean {
  const [p, q] = [a, b].map((text) => text?.toUpperCase().replace(/[^A-Z0-9]|^0+/g, '') ?? '');
  return p.includes(q) || q.includes(p);
}

/**
 * The most important way in which two items of the same kind differ. A value that either of them does not state is not
 * a difference.
 */
export function differenceOf(a: Equipment, b: Equipment): 'MODEL' | 'SERIAL' | 'FIRMWARE' | undefined {
  const differs = (name: 'type' | 'radome'): boolean => a[name] !== null && b[name] !== null && a[name] !== b[name];
  if (differs('type') || differs('radome') || (a.enu && b.enu && distance(a.enu, b.enu) > SAME_ECCENTRICITY))
    return 'MODEL';
  if (!isSameSerial(a.serial, b.serial)) return 'SERIAL';
  // SINEX keeps only eleven characters of the firmware version.
  const [p, q] = [a, b].map(({ firmware }) => firmware?.slice(0, 11).trim().toUpperCase());
  return p && q && p !== q ? 'FIRMWARE' : undefined;
}

export function describeModel({ type, radome, enu }: Equipment): string {
  return enu
    ? `${enu.map((metres) => metres.toFixed(4)).join(' ')} m (east, north, up)`
    : [type, radome].filter(Boolean).join(' ');
}
