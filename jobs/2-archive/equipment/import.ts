import { storeEarthquakes } from '../../../db/curation/earthquakes.js';
import type { OriginalFile } from '../../../db/files/files.js';
import type { Db } from '../../../db/sql/connect.js';
import { storeHistories } from '../../../db/stations/equipment-histories.js';
import { stationsNamed } from '../../../db/stations/stations.js';
import { listed } from '../../../errors/listed.js';
import type { SheetOptions } from '../../../formats/csv/sheet.js';
import { readEquipment } from '../../../formats/equipment/read.js';
import type { EquipmentFile } from '../../../formats/input/equipment-history.js';
import { inFile } from '../../../formats/input/file-error.js';
import { readEarthquakes } from '../../../formats/lists/earthquakes.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { readerNotices } from '../../1-base/notices/making.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { historyBelongsTo } from './equipment.js';

export interface EquipmentReport extends Pick<EquipmentFile, 'source'> {
  /** False if the archive already had the file. */
  readonly isNew: boolean;
  readonly stationCount: number;
  readonly warnings: readonly Notice[];
}

export interface EarthquakeReport {
  readonly addedCount: number;
  readonly revisedCount: number;
  readonly knownCount: number;
  readonly warnings: readonly Notice[];
}

export async function importEquipment(db: Db, { file }: { file: OriginalFile }): Promise<EquipmentReport> {
  const equipment = inFile(file.name, () => readEquipment(file.bytes));
  const isNew = await storeHistories(db, file, equipment, equipment.stations);
  const byCode = groupBy(
    await stationsNamed(
      db,
      equipment.stations.map(({ code }) => code),
    ),
    ({ code }) => code,
  );
  const unassigned = equipment.stations.filter((history) => {
    const namesakes = byCode.get(history.code);
    return namesakes && !namesakes.some((station) => historyBelongsTo(history, station, namesakes));
  });
  const names = listed(unassigned.map(({ code, domes }) => `${code} ${domes ?? ''}`.trim()));
  const unassignedWarnings =
    unassigned.length > 0
      ? [
          notice(
            'EQUIPMENT_UNASSIGNED',
            `The archive's stations with these codes have another DOMES number or position, or cannot be told apart, so these equipment histories are assigned to no station: ${names}.`,
            unassigned.map(({ code }) => code),
          ),
        ]
      : [];
  return {
    source: equipment.source,
    isNew,
    stationCount: equipment.stations.length,
    warnings: [...readerNotices(equipment.warnings), ...unassignedWarnings],
  };
}

export async function importEarthquakes(
  db: Db,
  { file, ...options }: SheetOptions & { file: OriginalFile },
): Promise<EarthquakeReport> {
  const { earthquakes, warnings } = inFile(file.name, () => readEarthquakes(file.bytes, options));
  const { added, revised } = await storeEarthquakes(db, earthquakes);
  return {
    addedCount: added,
    revisedCount: revised,
    knownCount: earthquakes.length - added - revised,
    warnings: readerNotices(warnings),
  };
}
