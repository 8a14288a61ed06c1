// A simulated great earthquake with known displacements, at the western edge of the stations of `region`.

import { enuRotation, toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { gpsWeekStart, toIso, YEAR } from '../../geodesy/coordinates/epoch.js';
import { add, rotateBack } from '../../geodesy/numerics/vector.js';
import { weekEpoch } from '../../geodesy/simulation/world.js';
import { distanceKm, expectedDisplacement, reachKm } from '../../geodesy/stations/earthquake.js';
import { FIRST_WEEK } from './simulate.js';

/**
 * The earthquake is at the start of a week, so that no solution holds data from both before and after it. It moves no
 * station beyond its reach.
 */
export function earthquakeIn(world, week, { magnitude = 8.2, afterslip = 0, timeConstantYears = 0.2 } = {}) {
  const event = {
    id: 'great',
    epoch: gpsWeekStart(FIRST_WEEK + week),
    latitudeDeg: 50,
    longitudeDeg: -9,
    depthKm: 25,
    magnitude,
  };
  const nearby = ({ xyz }) => ({ ...event, distanceKm: distanceKm(event, toGeodetic(xyz)) });
  const isReached = (station) => nearby(station).distanceKm <= reachKm(magnitude);
  const offsetOf = (station) => {
    const size = isReached(station) ? expectedDisplacement(nearby(station)) : 0;
    const turn = 4 * (toGeodetic(station.xyz).latitude - 0.87);
    return [-size * Math.cos(turn), -size * Math.sin(turn), -0.1 * size];
  };
  const move = (xyz, station, at) => {
    const years = (weekEpoch(FIRST_WEEK + at) - event.epoch) / YEAR;
    const factor = years > 0 ? 1 + afterslip * Math.log1p(years / timeConstantYears) : 0;
    return add(xyz, rotateBack(enuRotation(station.xyz), offsetOf(station)), factor);
  };
  const jump = { epoch: event.epoch, kind: 'POSITION', cause: 'EARTHQUAKE', stepEnu: [0, 0, 0], rateEnu: [0, 0, 0] };
  return {
    ...event,
    offsetOf,
    isReached,
    move,
    felt: (station) => (isReached(station) ? [{ ...event, displacement: expectedDisplacement(nearby(station)) }] : []),
    /** The world in which each station that the earthquake reaches has a jump listed for it. */
    listed: {
      ...world,
      stations: world.stations.map((station) => ({ ...station, jumps: isReached(station) ? [jump] : [] })),
    },
    catalogue: `time,latitude,longitude,depth,mag,id,place\n${toIso(event.epoch)},50,-9,25,${magnitude},great,Simulated\n`,
  };
}

/** The absolute error of each of the three components, divided by its sigma. */
export const standardized = (found, sigma, truth) =>
  found.map((value, axis) => Math.abs(value - truth[axis]) / sigma[axis]);
