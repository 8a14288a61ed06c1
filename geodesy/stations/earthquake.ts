import { DEGREE, type Geodetic } from '../coordinates/ellipsoid.js';
import type { Epoch } from '../coordinates/epoch.js';
import type { KnownEvent } from './known-event.js';

export interface Earthquake {
  /** Its id in the catalogue. */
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

/** Kilometres per degree on the sphere on which distances are measured. */
export const KM_PER_DEGREE = 6371 * DEGREE;

/** How far from its epicentre an earthquake may have moved a station: the Nevada Geodetic Laboratory's rule. */
export function reachKm(magnitude: number): number {
  return 10 ** (0.5 * magnitude - 0.79);
}

/** The shear modulus μ of the crust, in pascals. */
const SHEAR_MODULUS = 3e10;

/**
 * Roughly how far an earthquake moves a station, in metres, without knowledge of its mechanism. This is the static
 * field of a point source, M0 / (4π μ r²), where r² also includes the squares of the depth and of half the rupture's
 * length. It gives no direction, and a station on a nodal line moves only a tenth as far.
 */
export function expectedDisplacement({ magnitude, distanceKm, depthKm }: NearbyEarthquake): number {
  const moment = 10 ** (1.5 * magnitude + 9.1);
  const halfLengthKm = 10 ** (0.5 * magnitude - 2.2);
  return moment / (4 * Math.PI * SHEAR_MODULUS * 1e6 * (distanceKm ** 2 + halfLengthKm ** 2 + (depthKm ?? 0) ** 2));
}

export function distanceKm({ latitudeDeg, longitudeDeg }: Earthquake, station: Omit<Geodetic, 'height'>): number {
  const [latitude, longitude] = [latitudeDeg * DEGREE, longitudeDeg * DEGREE];
  const haversine =
    Math.sin((latitude - station.latitude) / 2) ** 2 +
    Math.cos(latitude) * Math.cos(station.latitude) * Math.sin((longitude - station.longitude) / 2) ** 2;
  return (2 * Math.asin(Math.sqrt(Math.min(1, haversine))) * KM_PER_DEGREE) / DEGREE;
}

/**
 * The earthquakes as events that may have caused a jump, ordered by their distance as a fraction of their reach. An
 * earthquake seldom shows at a station in the outer half of its reach.
 */
export function earthquakeCandidates(earthquakes: readonly NearbyEarthquake[]): KnownEvent[] {
  const fractionOfReach = (earthquake: NearbyEarthquake): number =>
    earthquake.distanceKm / reachKm(earthquake.magnitude);
  return earthquakes
    .toSorted((a, b) => fractionOfReach(a) - fractionOfReach(b))
    .map((earthquake) => ({
      epoch: Math.floor(earthquake.epoch / 1000) * 1000,
      cause: 'EARTHQUAKE',
      jumpLikelihood: fractionOfReach(earthquake) <= 0.5 ? 'HIGH' : 'MEDIUM',
      description: `EQ M${earthquake.magnitude.toFixed(1)} - ${earthquake.place ?? earthquake.id} (${earthquake.distanceKm.toFixed(0)} km away)`,
    }));
}
