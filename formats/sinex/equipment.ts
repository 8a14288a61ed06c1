import { enuRotation } from '../../geodesy/coordinates/ellipsoid.js';
import { type Equipment, equipment } from '../../geodesy/equipment/equipment.js';
import { rotate, type Vec3, vec3 } from '../../geodesy/numerics/vector.js';
import { LARGEST_OFFSET } from '../input/credible.js';
import { antennaOf, stated } from '../input/equipment-history.js';
import { FileError } from '../input/file-error.js';
import { byStation, MOST, requireAtMost } from '../input/limits.js';
import { boundedIn, quoted, type TextLine } from '../input/text.js';
import { boundaryIn } from '../input/time.js';
import { type BlockFile, dataLines } from './blocks.js';
import { siteKeyAt, timesAt } from './fields.js';
import type { SiteKey } from './sinex.js';

interface EquipmentRow extends SiteKey {
  readonly item: Equipment;
  /** True if the eccentricity is in X, Y and Z rather than up, north and east. */
  readonly isGeocentric: boolean;
}

export interface SinexEquipment {
  /** An eccentricity in X, Y and Z is rotated to east, north and up. If `xyz` is not given, it is left out. */
  equipmentOf(station: Pick<SiteKey, 'code' | 'point'>, xyz?: Vec3): Equipment[];
  readonly warnings: readonly string[];
}

function readRow(line: TextLine, kind: Equipment['kind']): EquipmentRow {
  const { times, rest } = timesAt(line, 16, 2);
  const [from, to] = times.map((time) => boundaryIn(line, time));
  const row = { ...siteKeyAt(line, 1), isGeocentric: false };
  const [type, serial] = [rest.slice(1, 21), stated(rest.slice(22, 27))];
  if (kind === 'RECEIVER')
    return {
      ...row,
      item: equipment(kind, {
        from,
        to,
        type: stated(type.toUpperCase()),
        serial,
        firmware: stated(rest.slice(28, 39)),
      }),
    };
  if (kind === 'ANTENNA') return { ...row, item: equipment(kind, { from, to, ...antennaOf(type), serial }) };
  const system = rest.slice(1, 4).toUpperCase();
  if (system !== 'UNE' && system !== 'XYZ')
    throw new FileError(line.number, `expected UNE or XYZ after the two times, and found ${quoted(system)}.`);
  const fields = rest.slice(4).match(/-?[^\s-]+/g) ?? [];
  const enu = vec3((axis) =>
    boundedIn(line, fields[system === 'UNE' ? 2 - axis : axis], 'the eccentricity', LARGEST_OFFSET),
  );
  return { ...row, item: equipment(kind, { from, to, enu }), isGeocentric: system === 'XYZ' };
}

/** SITE/RECEIVER, SITE/ANTENNA and SITE/ECCENTRICITY. The coordinates do not depend on them, so a bad line is only a warning. */
export function readSinexEquipment(file: BlockFile): SinexEquipment {
  let firstFault: FileError | undefined;
  let [faultCount, attachedCount] = [0, 0];
  const rows = (['RECEIVER', 'ANTENNA', 'ECCENTRICITY'] as const).flatMap((kind) =>
    dataLines(file, `SITE/${kind}`).flatMap((line) => {
      try {
        return readRow(line, kind);
      } catch (error) {
        if (!(error instanceof FileError)) throw error;
        firstFault ??= error;
        faultCount++;
        return [];
      }
    }),
  );
  const byCode = byStation(rows, 'rows of equipment');
  return {
    equipmentOf: ({ code, point }, xyz) => {
      const own = byCode.get(code) ?? [];
      attachedCount += own.length;
      requireAtMost(attachedCount, MOST.attachedRows, 'rows of equipment over all its positions');
      return own.flatMap(({ item, isGeocentric, ...row }) => {
        if ((point && row.point && point !== row.point) || !(item.type ?? item.enu)) return [];
        if (!isGeocentric || !item.enu) return item;
        return xyz ? { ...item, enu: rotate(enuRotation(xyz), item.enu) } : [];
      });
    },
    warnings: firstFault
      ? [`Lines of equipment that cannot be read are left out: ${faultCount}, the first at ${firstFault.message}`]
      : [],
  };
}
