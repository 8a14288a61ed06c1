// The static displacement of the surface by slip on a thrust, in an elastic half-space.

import { DEGREE, enuRotation, fromGeodetic, toGeodetic } from '../coordinates/ellipsoid.js';
import { add, rotate, scale, subtract, type Vec3, ZERO } from '../numerics/vector.js';
import { distanceKm, type Earthquake } from '../stations/earthquake.js';

/** Pure reverse slip on a fault that dips to the right of its strike. */
export interface Thrust extends Earthquake {
  readonly depthKm: number;
  /** Clockwise from north. */
  readonly strikeDeg: number;
  readonly dipDeg: number;
  /** Along the strike, centred on the epicentre. */
  readonly lengthKm: number;
}

/** Pascals. */
const RIGIDITY = 4e10;
/** μ / (λ + μ), for a Poisson solid. */
const ELASTIC = 0.5;
const POINT_SOURCES = 9;

/**
 * Okada's (1985) point source of dip slip, for a slip times area of 1 m³ at the depth d. Lengths are in metres. The x
 * axis runs along the strike, y to its left and z up.
 */
function pointSource(x: number, y: number, d: number, dip: number): Vec3 {
  const [sin, cos] = [Math.sin(dip), Math.cos(dip)];
  const r = Math.hypot(x, y, d);
  const lateral = (u: number, v: number): number =>
    u * (1 / (r * (r + d) ** 2) - (v ** 2 * (3 * r + d)) / (r * (r + d)) ** 3);
  const shear: Vec3 = [
    x / r ** 3 - lateral(x, y),
    lateral(y, x),
    1 / (r * (r + d)) - (x ** 2 * (2 * r + d)) / (r ** 3 * (r + d) ** 2),
  ];
  const radial = scale([x, y, d], (3 * (y * cos + d * sin) * (y * sin - d * cos)) / r ** 5);
  return scale(add(radial, shear, -ELASTIC * sin * cos), -1 / (2 * Math.PI));
}

/** Metres, in the station's east, north and up. The distance and the azimuth from the epicentre are those of a sphere. */
export function thrustDisplacement(thrust: Thrust, xyz: Vec3): Vec3 {
  const { latitudeDeg, longitudeDeg, magnitude, depthKm, strikeDeg, dipDeg, lengthKm } = thrust;
  const epicentre = fromGeodetic({ latitude: latitudeDeg * DEGREE, longitude: longitudeDeg * DEGREE, height: 0 });
  const [east, north] = rotate(enuRotation(epicentre), subtract(xyz, epicentre));
  const arcOverChord = (1000 * distanceKm(thrust, toGeodetic(xyz))) / Math.hypot(east, north);
  const [sin, cos] = [Math.sin(strikeDeg * DEGREE), Math.cos(strikeDeg * DEGREE)];
  const [x, y] = [arcOverChord * (east * sin + north * cos), arcOverChord * (north * sin - east * cos)];
  const potency = 10 ** (1.5 * magnitude + 9.1) / RIGIDITY / POINT_SOURCES;
  const [along, left, up] = Array.from({ length: POINT_SOURCES }, (_, i) =>
    pointSource(x - 1000 * lengthKm * ((i + 0.5) / POINT_SOURCES - 0.5), y, 1000 * depthKm, dipDeg * DEGREE),
  ).reduce((sum, one) => add(sum, one, potency), ZERO);
  // The displacement keeps its angle to the great circle from the epicentre, whose azimuth changes on the way to the
  // station.
  const [awayEast, awayNorth] = rotate(enuRotation(xyz), subtract(xyz, epicentre));
  const strike = strikeDeg * DEGREE + Math.atan2(awayEast, awayNorth) - Math.atan2(east, north);
  return [along * Math.sin(strike) - left * Math.cos(strike), along * Math.cos(strike) + left * Math.sin(strike), up];
}
