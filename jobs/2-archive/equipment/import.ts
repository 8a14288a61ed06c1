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
import { isAbout } from './equipment.js';

export interface EquipmentReport extends Pick<EquipmentFile, 'source'> {
  /** False if the archive had the file already. */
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
  const read = inFile(file.name, () => readEquipment(file.bytes));
  const isNew = await storeHistories(db, file, read, read.stations);
  const byCode = groupBy(
    await stationsNamed(
      db,
      read.stations.map(({ code }) => code),
    ),
    ({ code }) => code,
  );
  const strays = read.stations.filter((history) => {
    const namesakes = byCode.get(history.code);
    return namesakes && !namesakes.some((station) => isAbout(history, station, namesakes));
  });
  const names = listed(strays.map(({ code, domes }) => `${code} ${domes ?? ''}`.trim()));
  const doubts =
    strays.length > 0
      ? [
          notice(
            'EQUIPMENT_UNASSIGNED',
            `The archive has these codes only with another DOMES number or place, or more than once, so they go to no station: ${names}.`,
            strays.map(({ code }) => code),
          ),
        ]
      : [];
  return {
    source: read.source,
    isNew,
    stationCount: read.stations.length,
    warnings: [...readerNotices(read.warnings), ...doubts],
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
