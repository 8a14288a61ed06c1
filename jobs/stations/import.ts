import type { Db } from '../../db/connect.js';
import { storeEarthquakes } from '../../db/earthquakes.js';
import { storeHistories } from '../../db/equipment.js';
import type { OriginalFile } from '../../db/files.js';
import type { SheetOptions } from '../../formats/csv/sheet.js';
import { readEarthquakes } from '../../formats/earthquakes.js';
import type { EquipmentFile } from '../../formats/equipment/history.js';
import { readEquipment } from '../../formats/equipment/read.js';
import { inFile } from '../../formats/file-error.js';

export interface EquipmentReport extends Pick<EquipmentFile, 'source' | 'warnings'> {
  /** False if the archive had the file already. */
  readonly isNew: boolean;
  readonly stationCount: number;
}

export interface EarthquakeReport {
  readonly addedCount: number;
  readonly revisedCount: number;
  readonly knownCount: number;
  readonly warnings: readonly string[];
}

export async function importEquipment(db: Db, { file }: { file: OriginalFile }): Promise<EquipmentReport> {
  const read = inFile(file.name, () => readEquipment(file.bytes));
  const isNew = await storeHistories(db, file, read, read.stations);
  return { source: read.source, isNew, stationCount: read.stations.length, warnings: read.warnings };
}

export async function importEarthquakes(
  db: Db,
  { file, ...options }: SheetOptions & { file: OriginalFile },
): Promise<EarthquakeReport> {
  const { earthquakes, warnings } = inFile(file.name, () => readEarthquakes(file.bytes, options));
  const { added, revised } = await storeEarthquakes(db, earthquakes);
  return { addedCount: added, revisedCount: revised, knownCount: earthquakes.length - added - revised, warnings };
}
