import type { EquipmentFile, EquipmentFormat } from '../input/equipment-history.js';
import { FileError } from '../input/file-error.js';
import { WrongFileError } from '../input/wrong-file.js';
import { dataLines, isSinex, splitBlocks } from '../sinex/blocks.js';
import { readSinexEquipment } from '../sinex/equipment.js';
import { readHeader } from '../sinex/header.js';
import { readSites } from '../sinex/sites.js';

/** Reads a SINEX file that holds only equipment histories, such as igs.snx, which the IGS makes from its site logs. */
function readSinexHistories(bytes: Uint8Array): EquipmentFile {
  const file = splitBlocks(bytes);
  if (file.blocks.some(({ name }) => /^SOLUTION\/(ESTIMATE|NORMAL)/.test(name)))
    throw new WrongFileError(
      null,
      'this is a solution, not an equipment history. Its equipment is read along with its coordinates.',
      { likelyKinds: ['solution'] },
    );
  const { equipmentOf, warnings } = readSinexEquipment(file);
  const stations = readSites(dataLines(file, 'SITE/ID'))
    .map((site) => ({ code: site.code, domes: site.domes, xyz: null, items: equipmentOf(site) }))
    .filter(({ items }) => items.length > 0);
  if (stations.length === 0)
    throw new FileError(
      null,
      'it has no SITE/RECEIVER, SITE/ANTENNA or SITE/ECCENTRICITY rows for a station of SITE/ID.',
    );
  return { source: 'SINEX', preparedAt: readHeader(file.header).created, stations, warnings };
}

export const SINEX_EQUIPMENT: EquipmentFormat = {
  kind: 'equipment',
  name: 'a SINEX file',
  recognises: isSinex,
  read: readSinexHistories,
  checksOwnLimits: true,
};
