// The USGS's earthquake catalogue, as CSV.

import { DensifyError } from '../../errors/densify-error.js';
import { listed } from '../../errors/listed.js';
import { toIso } from '../../geodesy/coordinates/epoch.js';
import type { Earthquake } from '../../geodesy/stations/earthquake.js';
import { DateReader } from '../csv/dates.js';
import {
  numberInCell,
  readingRow,
  readSheet,
  type SheetColumns,
  type SheetOptions,
  type SheetRow,
} from '../csv/sheet.js';
import { clipped, quoted } from '../input/text.js';

const NAMES = {
  time: ['time'],
  latitude: ['latitude', 'lat'],
  longitude: ['longitude', 'lon'],
  depth: ['depth'],
  mag: ['mag', 'magnitude'],
  id: ['id'],
  updated: ['updated'],
  place: ['place'],
  type: ['type'],
};
type EarthquakeColumn = keyof typeof NAMES;
const COLUMNS: SheetColumns<EarthquakeColumn> = {
  names: NAMES,
  required: [['time'], ['latitude'], ['longitude'], ['mag']],
};

function within(text: string | undefined, what: string, least: number, most: number): number {
  const value = numberInCell(text, what);
  if (value !== undefined && value >= least && value <= most) return value;
  throw new DensifyError('BAD_FILE', `${what} is ${value ?? 'missing'}, and must be from ${least} to ${most}.`);
}

function earthquakeOf({ number, cells }: SheetRow<EarthquakeColumn>, dates: DateReader): Earthquake {
  const { epoch } = dates.read(cells.time ?? '', number);
  const longitude = within(cells.longitude, 'the longitude', -180, 360);
  const latitudeDeg = within(cells.latitude, 'the latitude', -90, 90);
  return {
    id: clipped(cells.id ?? '', 100) || `${toIso(epoch)}@${latitudeDeg},${longitude}`,
    epoch,
    latitudeDeg,
    longitudeDeg: longitude > 180 ? longitude - 360 : longitude,
    depthKm: cells.depth ? within(cells.depth, 'the depth', -100, 6400) : null,
    magnitude: within(cells.mag, 'the magnitude', -10, 10),
    place: clipped(cells.place ?? '', 200) || null,
    updatedAt: cells.updated ? dates.read(cells.updated, number).epoch : null,
  };
}

export function readEarthquakes(
  bytes: Uint8Array,
  options: SheetOptions = {},
): { earthquakes: Earthquake[]; warnings: string[] } {
  const { rows, warnings } = readSheet(bytes, COLUMNS, options);
  const usable = rows.filter(({ cells: { mag, type } }) => mag && /^(earthquake|eq|)$/i.test(type ?? ''));
  const dates = new DateReader(
    usable.flatMap(({ cells }) => [cells.time ?? '', cells.updated ?? '']),
    options.dateOrder,
  );
  const earthquakes = usable.map((row) => readingRow(row, () => earthquakeOf(row, dates)));
  const kept = new Set(usable);
  const others = rows
    .filter((row) => !kept.has(row))
    .map(({ cells: { mag, type } }) => (mag ? quoted(`${type}`) : 'no magnitude'));
  const leftOut =
    others.length > 0
      ? [`Rows that are not earthquakes, or have no magnitude, are left out: ${others.length} (${listed(others)}).`]
      : [];
  return { earthquakes, warnings: [...warnings, ...dates.warnings.values(), ...leftOut] };
}
