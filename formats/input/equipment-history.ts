import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import type { Equipment } from '../../geodesy/equipment/equipment.js';
import type { Vec3 } from '../../geodesy/numerics/vector.js';
import type { FileFormat } from './format.js';
import { printable } from './text.js';

/** What one file says of one station. */
export interface StationHistory {
  readonly code: string;
  readonly domes: string | null;
  /** Roughly, where the file has it. */
  readonly xyz: Vec3 | null;
  readonly items: readonly Equipment[];
}

export interface EquipmentFile {
  readonly source: 'SITE_LOG' | 'SINEX' | 'STA';
  /** When it was written, if it says. */
  readonly preparedAt: Epoch | null;
  readonly stations: readonly StationHistory[];
  readonly warnings: readonly string[];
}

export interface EquipmentFormat extends FileFormat<'equipment'> {
  read(text: Buffer): EquipmentFile;
  /** True if `read` itself limits the items of one station. Otherwise they are counted after it. */
  readonly checksOwnLimits?: boolean;
}

/** Null for a blank, a filler, and a form's hint in brackets. */
export function stated(text = ''): string | null {
  const clean = printable(text).replace(/\s+/g, ' ');
  return /^([-*?]*|9{5,}|\(.*\)|unknown|n\/a)$/i.test(clean) ? null : clean;
}

/** The IGS's 20 characters: an antenna's type, and in the last four its radome. */
export function antennaOf(text: string): Pick<Equipment, 'type' | 'radome'> {
  const [, type = text, radome] = /^(.{15,16}|\S+ +) ?(?<= )(\S{4})$/.exec(text.trim()) ?? [];
  return { type: stated(type.toUpperCase()), radome: stated(radome?.toUpperCase()) };
}
