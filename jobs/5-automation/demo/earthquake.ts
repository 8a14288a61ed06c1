// The demo's great earthquake: its entry in the catalogue, and what it does to the stations.
import type { OriginalFile } from '../../../db/files/files.js';
import { toGeodetic } from '../../../geodesy/coordinates/ellipsoid.js';
import { gpsWeekStart, SECOND, toIso } from '../../../geodesy/coordinates/epoch.js';
import { scale, ZERO } from '../../../geodesy/numerics/vector.js';
import { type Thrust, thrustDisplacement } from '../../../geodesy/simulation/thrust.js';
import type { TrueJump, TrueStation, World } from '../../../geodesy/simulation/world.js';
import { distanceKm, reachKm } from '../../../geodesy/stations/earthquake.js';

/** The earthquake is early on a Sunday in May 2022, so that it splits no weekly solution. */
export const DEMO_EARTHQUAKE: Thrust = {
  id: 'simulated2022',
  place: 'Simulated, off northern Chile',
  epoch: gpsWeekStart(2209) + 4354 * SECOND,
  latitudeDeg: -23.5,
  longitudeDeg: -70.9,
  depthKm: 25,
  magnitude: 8.8,
  updatedAt: null,
  strikeDeg: 0,
  dipDeg: 18,
  lengthKm: 500,
};

/**
 * The amplitude is a fraction of the coseismic displacement. After a year, the afterslip has added a quarter to that
 * displacement.
 */
const AFTERSLIP = { fraction: 0.1, timeConstantYears: 0.1 };

/** The displacement is tapered to zero at the earthquake's reach, so that only the stations that get a jump move. */
function jumpsAt({ xyz }: TrueStation): TrueJump[] {
  const fractionOfReach = distanceKm(DEMO_EARTHQUAKE, toGeodetic(xyz)) / reachKm(DEMO_EARTHQUAKE.magnitude);
  if (fractionOfReach > 1) return [];
  const stepEnu = scale(thrustDisplacement(DEMO_EARTHQUAKE, xyz), 1 - fractionOfReach ** 4);
  const afterslip = {
    amplitudeEnu: scale(stepEnu, AFTERSLIP.fraction),
    timeConstantYears: AFTERSLIP.timeConstantYears,
  };
  return [{ epoch: DEMO_EARTHQUAKE.epoch, kind: 'POSITION', stepEnu, rateEnu: ZERO, afterslip }];
}

export function withEarthquake(world: World): World {
  const stations = world.stations.map((station) => ({ ...station, jumps: [...station.jumps, ...jumpsAt(station)] }));
  return { ...world, stations };
}

/** A catalogue of this one earthquake, in the columns of the USGS's catalogue. */
export function earthquakeCatalogue(): OriginalFile {
  const { epoch, latitudeDeg, longitudeDeg, depthKm, magnitude, id, place } = DEMO_EARTHQUAKE;
  const row = [toIso(epoch), latitudeDeg, longitudeDeg, depthKm, magnitude, id, `"${place}"`];
  return {
    name: 'simulated-earthquakes.csv',
    bytes: Buffer.from(`time,latitude,longitude,depth,mag,id,place\n${row.join()}\n`),
  };
}
