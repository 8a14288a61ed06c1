import type { EquipmentFile } from '../input/equipment-history.js';
import { FileError } from '../input/file-error.js';
import { byStation, KINDS } from '../input/limits.js';
import { plainText } from '../input/plain-text.js';
import { dataLines, isSinex, splitBlocks } from '../sinex/blocks.js';
import { readSinexEquipment } from '../sinex/equipment.js';
import { readHeader } from '../sinex/header.js';
import { readSites } from '../sinex/sites.js';
import { readSiteLog } from './site-log.js';
import { readSta } from './sta.js';

/** A file of histories alone, such as igs.snx, which the IGS makes from its site logs. */
function readSinexHistories(bytes: Uint8Array): EquipmentFile {
  const file = splitBlocks(bytes);
  if (file.blocks.some(({ name }) => /^SOLUTION\/(ESTIMATE|NORMAL)/.test(name)))
    throw new FileError(
      null,
      'this is a solution, and no history of equipment. `densify ingest` reads its equipment with it.',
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

function withinLimits(file: EquipmentFile): EquipmentFile {
  byStation(
    file.stations.flatMap(({ code, items }) => items.map(() => ({ code }))),
    'items of equipment',
  );
  return file;
}

/** An IGS site log, a Bernese STA file or a SINEX file of station histories, known by its content. */
export function readEquipment(input: Uint8Array): EquipmentFile {
  const bytes = plainText(input, KINDS.stations);
  const text = bytes.toString('latin1');
  if (/^TYPE 00\d/m.test(text)) return withinLimits(readSta(bytes));
  if (/(Four|Nine) Character ID *:/i.test(text) && !/^\s*%=SNX/.test(text)) return withinLimits(readSiteLog(bytes));
  if (isSinex(bytes)) return readSinexHistories(bytes);
  throw new FileError(
    null,
    text.trim() ? 'this is no IGS site log, Bernese STA file or SINEX file.' : 'the file is empty.',
  );
}
