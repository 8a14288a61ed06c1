// Writes an earthquake's displacement field as CSV, GMT psvelo, GeoJSON or a plain-text table.

import { DEGREE, toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { toIso, toIsoDate } from '../../geodesy/coordinates/epoch.js';
import type { Vec3 } from '../../geodesy/numerics/vector.js';
import type { Earthquake } from '../../geodesy/stations/earthquake.js';
import type { CoseismicOffset } from '../../geodesy/trajectory/offset.js';
import { fixedField, printable } from '../input/text.js';
import { enuColumns, LIST_WRITERS, type Properties, placeColumns } from './point-list.js';

export interface OffsetField {
  readonly earthquake: Earthquake;
  readonly stations: readonly (CoseismicOffset & {
    readonly xyz: Vec3;
    readonly station: { readonly id: string; readonly code: string };
  })[];
}

function rowsOf({ earthquake, stations }: OffsetField): Properties[] {
  return stations.map(({ station, xyz, enu, sigmaEnu, between }) => {
    const { latitude_deg, longitude_deg, height_m } = placeColumns(xyz);
    return {
      code: station.code,
      ...enuColumns('', enu),
      ...enuColumns('sigma_', sigmaEnu),
      longitude_deg,
      latitude_deg,
      height_m,
      last_before: toIso(between[0]),
      first_after: toIso(between[1]),
      station: station.id,
      earthquake: earthquake.id,
    };
  });
}

function inMm(metres: readonly number[], decimals: number): string {
  return metres.map((value) => ` ${(1000 * value).toFixed(decimals).padStart(8)}`).join('');
}

/** For `gmt velo -Se`. East and north are estimated separately, so their correlation is zero. */
function psvelo({ earthquake, stations }: OffsetField): string {
  const head = [
    `Displacements at the earthquake ${earthquake.id} of ${toIso(earthquake.epoch)}, in mm.`,
    'longitude latitude east north sigma_east sigma_north correlation station',
  ];
  const lines = stations.map(({ station, xyz, enu, sigmaEnu }) => {
    const { longitude, latitude } = toGeodetic(xyz);
    const place = [longitude, latitude].map((angle) => (angle / DEGREE).toFixed(6).padStart(11)).join(' ');
    const label = fixedField(station.code, 4).trim().replaceAll(' ', '_');
    return `${place}${inMm([enu[0], enu[1], sigmaEnu[0], sigmaEnu[1]], 2)} 0 ${label}`;
  });
  return [...head.map((text) => `# ${printable(text)}`), ...lines, ''].join('\n');
}

function table({ stations }: OffsetField): string {
  const rows = stations.map(
    ({ station, enu, sigmaEnu, between }) =>
      `${fixedField(station.code, 4)}${inMm([...enu, ...sigmaEnu], 1)}  ${between.map(toIsoDate).join(' ')}`,
  );
  return [
    `    ${'offset, mm'.padStart(27)}${'sigma, mm'.padStart(27)}  nearest data`,
    `code${'     east    north       up'.repeat(2)}  before     after`,
    ...rows,
    '',
  ].join('\n');
}

export const OFFSET_WRITERS = {
  text: table,
  csv: (field: OffsetField): string => [...LIST_WRITERS.csv(rowsOf(field))].join(''),
  psvelo,
  geojson: (field: OffsetField): string =>
    [...LIST_WRITERS.geojson(rowsOf(field), { earthquake: field.earthquake.id })].join(''),
};
