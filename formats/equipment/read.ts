// Superseded by formats/registry/equipment.ts. Delete this file when nothing imports it.
import type { EquipmentFile } from '../input/equipment-history.js';
import { requireFormat } from '../input/format.js';
import { byStation, KINDS } from '../input/limits.js';
import { plainText } from '../input/plain-text.js';
import { SINEX_EQUIPMENT } from './sinex.js';
import { SITE_LOG } from './site-log.js';
import { BERNESE_STA } from './sta.js';

/** Reads equipment histories in any registered format. */
export function readEquipment(input: Uint8Array): EquipmentFile {
  const text = plainText(input, KINDS.stations);
  const format = requireFormat([BERNESE_STA, SITE_LOG, SINEX_EQUIPMENT], text);
  const file = format.read(text);
  if (!format.checksOwnLimits)
    byStation(
      file.stations.flatMap(({ code, items }) => items.map(() => ({ code }))),
      'items of equipment',
    );
  return file;
}
