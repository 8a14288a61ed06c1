import type { EquipmentFile } from '../input/equipment-history.js';
import { requireFormat } from '../input/format.js';
import { byStation, FILE_LIMITS } from '../input/limits.js';
import { plainText } from '../input/plain-text.js';
import { formatsOf } from './kinds.js';

/** Reads equipment histories in any registered format. */
export function readEquipment(input: Uint8Array): EquipmentFile {
  const text = plainText(input, FILE_LIMITS.stations);
  const format = requireFormat(formatsOf('equipment'), text);
  const file = format.read(text);
  if (!format.checksOwnLimits)
    byStation(
      file.stations.flatMap(({ code, items }) => items.map(() => ({ code }))),
      'items of equipment',
    );
  return file;
}
