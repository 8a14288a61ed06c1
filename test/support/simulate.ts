import { seededRandom } from '../../geodesy/numerics/random.js';
import { observe } from '../../geodesy/simulation/observe.js';
import { simulateWorld, truePosition } from '../../geodesy/simulation/world.js';
import { solutionSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';

export const FIRST_WEEK = 2100;

/** A simulated world of stations in Europe, with the codes R000, R001 and so on. */
export function region({ count = 12, weeks = 1, seed = 7, wander = 0, radiusDeg = 14 } = {}) {
  return simulateWorld({
    seed,
    firstWeek: FIRST_WEEK,
    weeks,
    wander,
    regions: [{ prefix: 'R', latitudeDeg: 50, longitudeDeg: 10, radiusDeg, count }],
  });
}

export function freeWeek(
  world,
  week = 0,
  { stations = world.stations, noise = 1, datumSigma = 0.02, seed = 0, move = (xyz) => xyz } = {},
) {
  const truth = stations.map((station) => move(truePosition(world, station, week), station, week));
  return observe(truth, { whiteEnu: [0.001, 0.001, 0.003], datumSigma, noise }, seededRandom(world.seed, week, seed));
}

/** With `sigma`, every station is constrained to its position at the reference epoch. */
export function weekFile(world, week = 0, { triangle = 'L', type = 'COVA', agency = 'TST', sigma, ...options } = {}) {
  const stations = options.stations ?? world.stations;
  const constraints = sigma && stations.map(({ xyz }) => ({ xyz, sigma }));
  return solutionSinex(stations, world.firstWeek + week, freeWeek(world, week, options), {
    agency,
    triangle,
    type,
    constraints,
  });
}

export const allWeeks = (world, options = () => ({})) =>
  Array.from({ length: world.weeks }, (_, week) => weekFile(world, week, options(week)));
