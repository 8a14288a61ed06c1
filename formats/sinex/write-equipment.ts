import type { Equipment } from '../../geodesy/equipment/equipment.js';
import { fixedField as field } from '../input/text.js';
import { formatSinexTime } from '../input/time.js';
import type { Models } from './models.js';
import type { DataSpan } from './sinex.js';
import { block, key } from './write-fields.js';

function orDashes(text: string | null, width: number): string {
  return field(text ?? '-'.repeat(width), width);
}

function itemFields({ kind, type, radome, serial, firmware, enu }: Equipment): string {
  if (enu) return `UNE ${[2, 1, 0].map((axis) => enu[axis].toFixed(4).padStart(8)).join(' ')}`;
  return kind === 'RECEIVER'
    ? `${orDashes(type, 20)} ${orDashes(serial, 5)} ${orDashes(firmware, 11)}`
    : `${orDashes(type, 16)}${field(radome ?? '', 4)} ${orDashes(serial, 5)}`;
}

/**
 * The blocks that SINEX makes mandatory for GNSS. Unknown equipment gets no line, since a zero would be mistaken for a
 * measurement.
 */
export function equipmentBlocks(
  stations: readonly (DataSpan & { readonly equipment: readonly Equipment[] })[],
  models: Models,
): string[] {
  const ofKind = (kind: Equipment['kind']): string[] =>
    block(
      `SITE/${kind}`,
      stations.flatMap((station) =>
        station.equipment
          .filter((item) => item.kind === kind)
          .map(
            (item) =>
              ` ${key(station)} P ${formatSinexTime(item.from ?? station.start)} ${formatSinexTime(item.to ?? station.end)} ${itemFields(item)}`,
          ),
      ),
      true,
    );
  const carried = (name: keyof Models, isMandatory = false): string[] =>
    block(name, models[name]?.map((line) => ` ${field(line, 79).trimEnd()}`) ?? [], isMandatory);
  return [
    ...ofKind('RECEIVER'),
    ...ofKind('ANTENNA'),
    ...carried('SITE/GPS_PHASE_CENTER', true),
    ...carried('SITE/GAL_PHASE_CENTER'),
    ...ofKind('ECCENTRICITY'),
    ...carried('SATELLITE/ID'),
    ...carried('SATELLITE/PHASE_CENTER', true),
  ];
}
