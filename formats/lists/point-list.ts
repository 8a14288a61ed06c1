// Points as CSV and as GeoJSON, with the same columns.
import { DEGREE, toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import type { Vec3 } from '../../geodesy/numerics/vector.js';
import { writeCsv } from '../csv/write.js';

export type Properties = Readonly<Record<string, string | number | boolean | null>>;

/** Every row must have the same keys, which include longitude_deg, latitude_deg and height_m. */
export const LIST_WRITERS = {
  *csv(rows: readonly Properties[], _?: object): Generator<string> {
    for (const [i, row] of rows.entries()) yield writeCsv([...(i === 0 ? [Object.keys(row)] : []), Object.values(row)]);
  },
  /** `members` become further members of the FeatureCollection, beside `features`. */
  *geojson(rows: readonly Properties[], members: object = {}): Generator<string> {
    yield `${JSON.stringify({ type: 'FeatureCollection', ...members }).slice(0, -1)},"features":[`;
    for (const [i, properties] of rows.entries()) {
      const coordinates = [properties.longitude_deg, properties.latitude_deg, properties.height_m];
      const geometry = coordinates.includes(null) ? null : { type: 'Point', coordinates };
      yield `${i > 0 ? ',' : ''}\n${JSON.stringify({ type: 'Feature', geometry, properties })}`;
    }
    yield '\n]}\n';
  },
};

/** The columns of a position, with the units in their names. Null for what is not known. */
export function placeColumns(xyz: Vec3 | undefined): Properties {
  const geodetic = xyz && toGeodetic(xyz);
  const rounded = (value: number | undefined, decimals: number): number | null =>
    value === undefined ? null : +value.toFixed(decimals);
  return {
    ...Object.fromEntries([...'xyz'].map((name, axis) => [`${name}_m`, rounded(xyz?.[axis], 6)])),
    latitude_deg: rounded(geodetic && geodetic.latitude / DEGREE, 11),
    longitude_deg: rounded(geodetic && geodetic.longitude / DEGREE, 11),
    height_m: rounded(geodetic?.height, 6),
  };
}

/** The columns for east, north and up, converted from metres to millimetres. */
export function enuColumns(prefix: string, enu: Vec3 | null | undefined): Properties {
  return Object.fromEntries(
    ['east', 'north', 'up'].map((name, axis) => [`${prefix}${name}_mm`, enu ? +(1000 * enu[axis]).toFixed(3) : null]),
  );
}
