import { DEGREE, type Geodetic } from '../coordinates/ellipsoid.js';
import type { Epoch } from '../coordinates/epoch.js';
import type { KnownEvent } from './known-event.js';

export interface Earthquake {
  /** The catalogue's. */
  readonly id: string;
  readonly epoch: Epoch;
  readonly latitudeDeg: number;
  readonly longitudeDeg: number;
  readonly depthKm: number | null;
  readonly magnitude: number;
  readonly place: string | null;
  /** When the catalogue last revised it. */
  readonly updatedAt: Epoch | null;
}

export interface NearbyEarthquake extends Earthquake {
  /** From the station to the epicentre, along the surface. */
  readonly distanceKm: number;
}

/** Of the sphere on which distances are taken. */
export const KM_PER_DEGREE = 6371 * DEGREE;

/** How far from its epicentre an earthquake may have moved a station: the Nevada Geodetic Laboratory's rule. */
export function reachKm(magnitude: number): number {
  return 10 ** (0.5 * magnitude - 0.79);
}

/** Of the crust, in pascals. */
const RIGIDITY = 3e10;

/**
 * Metres: about how far an earthquake moves a station, from its magnitude alone. It is the static field of a point
 * source, M0 / (4π μ r²), with r² widened by the depth and by half the rupture's length. The mechanism is unknown, so
 * it gives no direction, and a station on a nodal line moves a tenth as far.
 */
export function expectedDisplacement({ magnitude, distanceKm, depthKm }: NearbyEarthquake): number {
  const moment = 10 ** (1.5 * magnitude + 9.1);
  const halfLengthKm = 10 ** (0.5 * magnitude - 2.2);
  return moment / (4 * Math.PI * RIGIDITY * 1e6 * (distanceKm ** 2 + halfLengthKm ** 2 + (depthKm ?? 0) ** 2));
}

export function distanceKm({ latitudeDeg, longitudeDeg }: Earthquake, station: Omit<Geodetic, 'height'>): number {
  const [latitude, longitude] = [latitudeDeg * DEGREE, longitudeDeg * DEGREE];
  const haversine =
    Math.sin((latitude - station.latitude) / 2) ** 2 +
    Math.cos(latitude) * Math.cos(station.latitude) * Math.sin((longitude - station.longitude) / 2) ** 2;
  return (2 * Math.asin(Math.sqrt(Math.min(1, haversine))) * KM_PER_DEGREE) / DEGREE;
}

/** Those that lie deepest within their reach come first. One in the outer half of its reach seldom shows. */
export function earthquakeCandidates(earthquakes: readonly NearbyEarthquake[]): KnownEvent[] {
  const share = (one: NearbyEarthquake): number => one.distanceKm / reachKm(one.magnitude);
  return earthquakes
    .toSorted((a, b) => share(a) - share(b))
    .map((one) => ({
      epoch: Math.floor(one.epoch / 1000) * 1000,
      cause: 'EARTHQUAKE',
      odds: share(one) <= 0.5 ? 'HIGH' : 'MEDIUM',
      description: `EQ M${one.magnitude.toFixed(1)} - ${one.place ?? one.id} (${one.distanceKm.toFixed(0)} km away)`,
    }));
}
