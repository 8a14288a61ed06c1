import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import type { Equipment } from '../../geodesy/equipment/equipment.js';
import type { Vec3 } from '../../geodesy/numerics/vector.js';
import type { FileFormat } from './format.js';
import { printable } from './text.js';

/** One station's equipment history, as one file gives it. */
export interface StationHistory {
  readonly code: string;
  readonly domes: string | null;
  /** The approximate position, if the file gives one. */
  readonly xyz: Vec3 | null;
  readonly items: readonly Equipment[];
}

export interface EquipmentFile {
  readonly source: 'SITE_LOG' | 'SINEX' | 'STA';
  /** When the file was written, if it says so. */
  readonly preparedAt: Epoch | null;
  readonly stations: readonly StationHistory[];
  readonly warnings: readonly string[];
}

export interface EquipmentFormat extends FileFormat<'equipment'> {
  read(text: Buffer): EquipmentFile;
  /** True if `read` itself limits the items of one station. Otherwise they are counted after it. */
  readonly checksOwnLimits?: boolean;
}

/** The text of a field. Null for a blank, a filler such as dashes or nines, and a form's placeholder in brackets. */
export function stated(text = ''): string | null {
  const clean = printable(text).replace(/\s+/g, ' ');
  return /^([-*?]*|9{5,}|\(.*\)|unknown|n\/a)$/i.test(clean) ? null : clean;
}

/** Splits the IGS's 20-character antenna name into the type and the radome, which is its last four characters. */
export function antennaOf(text: string): Pick<Equipment, 'type' | 'radome'> {
  const [, type = text, radome] = /^(.{15,16}|\S+ +) ?(?<= )(\S{4})$/.exec(text.trim()) ?? [];
  return { type: stated(type.toUpperCase()), radome: stated(radome?.toUpperCase()) };
}
