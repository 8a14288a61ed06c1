// Writes a cumulative solution as CSV, GMT psvelo or GeoJSON, with a row for each segment.

import { DEGREE, MILLIARCSECOND, toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { toIso } from '../../geodesy/coordinates/epoch.js';
import { relativeVelocity } from '../../geodesy/coordinates/euler-pole.js';
import { cross, scale, subtract, type Vec3, ZERO } from '../../geodesy/numerics/vector.js';
import { writeCsv } from '../csv/write.js';
import { fixedField, printable } from '../input/text.js';
import type { Cumulative, CumulativeStation } from './cumulative.js';

type VelocityRow = Readonly<Record<string, string | number | boolean | null>>;

function rounded(value: number, digits: number): number {
  return Number(value.toFixed(digits)) + 0;
}

/** Three columns, named by putting each of `axes` in the place of the star. */
function vectorColumns(
  name: string,
  axes: readonly string[],
  values: Vec3 | undefined,
  factor: number,
  digits: number,
): VelocityRow {
  return Object.fromEntries(
    axes.map((axis, i) => [name.replace('*', axis), values ? rounded(factor * values[i], digits) : null]),
  );
}

function frameOf({ frameName, rotation }: Cumulative): string {
  if (!rotation) return frameName;
  const rates = scale(rotation, 1 / MILLIARCSECOND).map((value) => value.toFixed(6));
  return `${frameName} less a rotation of ${rates.join(' ')} mas/yr`;
}

function rowOf(solution: Cumulative, station: CumulativeStation, i: number): VelocityRow {
  const { name, uncertainty } = station;
  const segment = station.segments[i];
  const { latitude, longitude, height } = toGeodetic(segment.xyz);
  const rotation = solution.rotation ?? ZERO;
  const [xyz, enu] = [
    ['x', 'y', 'z'],
    ['east', 'north', 'up'],
  ];
  return {
    code: name.code,
    domes: name.domes,
    description: name.description,
    segment: i + 1,
    from: toIso(segment.from),
    to: toIso(segment.to),
    frame: frameOf(solution),
    reference_epoch: toIso(solution.referenceEpoch),
    longitude_deg: rounded(longitude / DEGREE, 10),
    latitude_deg: rounded(latitude / DEGREE, 10),
    height_m: rounded(height, 5),
    ...vectorColumns('*_m', xyz, segment.xyz, 1, 5),
    ...vectorColumns('velocity_*_mm_per_yr', xyz, subtract(segment.velocity, cross(rotation, segment.xyz)), 1000, 4),
    ...vectorColumns(
      'velocity_*_mm_per_yr',
      enu,
      relativeVelocity(rotation, segment.xyz, segment.velocityEnu),
      1000,
      4,
    ),
    ...vectorColumns('formal_sigma_*_mm_per_yr', enu, segment.velocitySigmaEnu, 1000, 4),
    ...vectorColumns('realistic_sigma_*_mm_per_yr', enu, uncertainty?.velocities[i], 1000, 4),
    correlation_east_north: rounded(segment.eastNorthCorrelation, 4),
    ...vectorColumns('wrms_*_mm', enu, station.wrmsEnu, 1000, 3),
    has_post_seismic: station.known.length + station.relaxations.length > 0,
  };
}

function rowsOf(solution: Cumulative): VelocityRow[] {
  return solution.stations.flatMap((station) => station.segments.map((_, i) => rowOf(solution, station, i)));
}

export function writeVelocityCsv(solution: Cumulative): string {
  const rows = rowsOf(solution);
  const onOneLine = (value: VelocityRow[string]): VelocityRow[string] =>
    typeof value === 'string' ? printable(value) : value;
  return writeCsv([Object.keys(rows[0] ?? {}), ...rows.map((row) => Object.values(row).map(onOneLine))]);
}

export function writeGeoJson(solution: Cumulative): string {
  const features = rowsOf(solution).map((row) => ({
    type: 'Feature',
    geometry: { type: 'Point', coordinates: [row.longitude_deg, row.latitude_deg, row.height_m] },
    properties: row,
  }));
  return `${JSON.stringify({ type: 'FeatureCollection', features })}\n`;
}

/** For `gmt velo -Se`: a line for each velocity, with the realistic sigmas where there are any. */
export function writePsvelo(solution: Cumulative): string {
  const lines = solution.stations.flatMap((station) => {
    const { positionSegments } = station.model;
    return positionSegments.flatMap(({ velocitySegment }, i) => {
      if (positionSegments[i + 1]?.velocitySegment === velocitySegment) return [];
      const row = rowOf(solution, station, i);
      const sigmas = ['east', 'north'].map(
        (axis) => row[`realistic_sigma_${axis}_mm_per_yr`] ?? row[`formal_sigma_${axis}_mm_per_yr`],
      );
      const numbers = [
        row.longitude_deg,
        row.latitude_deg,
        row.velocity_east_mm_per_yr,
        row.velocity_north_mm_per_yr,
        ...sigmas,
        row.correlation_east_north,
      ];
      const label =
        fixedField(station.name.code, 4).trim().replaceAll(' ', '_') +
        (positionSegments[positionSegments.length - 1].velocitySegment > 0 ? `_${velocitySegment + 1}` : '');
      return [
        `${numbers
          .map((value, j) =>
            Number(value)
              .toFixed(j < 2 ? 6 : 4)
              .padStart(j < 2 ? 11 : 9),
          )
          .join(' ')} ${label}`,
      ];
    });
  });
  const formal = solution.stations.filter(({ uncertainty }) => !uncertainty).length;
  const kind =
    formal === 0
      ? 'realistic'
      : formal === solution.stations.length
        ? 'formal'
        : `realistic, but formal at ${formal} stations with too few points`;
  const head = [
    `Velocities in ${frameOf(solution)}, in mm/yr. The sigmas are ${kind}.`,
    'longitude latitude east north sigma_east sigma_north correlation station',
  ];
  return [...head.map((text) => `# ${printable(text)}`), ...lines, ''].join('\n');
}
