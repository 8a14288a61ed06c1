import type { OriginalFile } from '../../../db/files/files.js';
import type { Db } from '../../../db/sql/connect.js';
import { storeEquipmentHistories } from '../../../db/stations/equipment-histories.js';
import { stationsNamed } from '../../../db/stations/stations.js';
import { listed } from '../../../errors/listed.js';
import type { EquipmentFile } from '../../../formats/input/equipment-history.js';
import { readEquipment } from '../../../formats/registry/equipment.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { inUserFile } from '../../1-base/files/advice.js';
import { readerNotices } from '../../1-base/notices/builders.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { historyBelongsTo } from './timelines.js';

export interface EquipmentReport extends Pick<EquipmentFile, 'source'> {
  /** False if the archive already had the file. */
  readonly isNew: boolean;
  readonly stationCount: number;
  readonly warnings: readonly Notice[];
}

export async function importEquipment(db: Db, { file }: { file: OriginalFile }): Promise<EquipmentReport> {
  const equipment = inUserFile(file.name, () => readEquipment(file.bytes));
  const isNew = await storeEquipmentHistories(db, file, equipment, equipment.stations);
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
