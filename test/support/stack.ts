import { selectStations } from '../../geodesy/coordinates/covariance.js';
import { HELMERT_PARAMETERS } from '../../geodesy/coordinates/helmert.js';
import { innerBlocks } from '../../geodesy/coordinates/weighting.js';
import { invert } from '../../geodesy/linalg/invert.js';
import { weekEpoch } from '../../geodesy/simulation/world.js';
import { Accumulator } from '../../geodesy/stack/accumulate.js';
import { blockSolver } from '../../geodesy/stack/block-solver.js';
import { denseSolver } from '../../geodesy/stack/dense-solver.js';
import { groupRows, toColumns } from '../../geodesy/stack/observations.js';
import { planStack } from '../../geodesy/stack/plan.js';
import { solveStack } from '../../geodesy/stack/stack.js';
import { freeWeek } from './simulate.js';

/**
 * Simulates a world's weekly solutions. `optionsOf(week)` gives the simulator's options, or a falsy value to leave that
 * week out. `stated` multiplies the covariance, but not the errors.
 */
export function weeksOf(world, optionsOf = () => ({}), { network = 0, stated = 1, standsInFrame = false } = {}) {
  return [...Array(world.weeks).keys()].flatMap((week) => {
    const options = optionsOf(week);
    if (!options) return [];
    const { xyz, covariance } = freeWeek(world, week, { seed: network, ...options });
    const matrix = { ...covariance, data: covariance.data.map((value) => value * stated) };
    const blocks = innerBlocks(xyz, { kind: 'full', matrix });
    const stations = options.stations ?? world.stations;
    return [{ id: 1000 * network + week, network, standsInFrame, week, stations, xyz, covariance: matrix, blocks }];
  });
}

/**
 * Plans and solves a stack of simulated weeks, with no database. `dense` chooses the dense solver ('stations') or the
 * block solver ('solutions').
 */
export function stackWeeks(
  world,
  weeks,
  { datum = world.stations.slice(0, 6), dense = 'stations', frameOf, felt, ...options } = {},
) {
  const codes = world.stations.map(({ code }) => code);
  const observations = toColumns(
    weeks.flatMap(({ id, week, stations, xyz, blocks }) => {
      const epoch = weekEpoch(world.firstWeek + week);
      return stations.map(({ code }, entry) => ({
        record: codes.indexOf(code),
        solution: id,
        entry,
        epoch,
        dataEpoch: epoch,
        xyz: xyz[entry],
        block: blocks[entry],
      }));
    }),
  );
  const rows = groupRows(observations.record.length, codes.length, (row) => observations.record[row]);
  const { referenceEpoch } = world;
  const plan = planStack({
    weighting: 'FULL',
    parameters: HELMERT_PARAMETERS,
    frequencies: [],
    rejectOutliers: false,
    estimateVarianceFactors: true,
    referenceEpoch,
    ...options,
    observations,
    solutions: weeks,
    stations: world.stations.map((station, i) => {
      const { code, jumps } = station;
      const known = datum.find((one) => one.code === code);
      const frame =
        known &&
        (frameOf?.(known) ?? {
          segments: [{ validFrom: -Infinity, validTo: Infinity, referenceEpoch, ...known }],
          postSeismic: [],
        });
      return {
        id: code,
        rows: rows[i],
        jumps,
        known: [],
        frame,
        earthquakes: felt?.(station),
        isDatum: Boolean(known),
      };
    }),
  });
  const count = Math.max(...weeks.map(({ network }) => network)) + 1;
  if (dense === 'solutions') return { ...solveStack(plan, blockSolver(plan), count), plan, weeks };
  const accumulator = new Accumulator(plan, count);
  for (const step of accumulator.updates) {
    if (plan.input.weighting !== 'FULL') accumulator.applyUncorrelated(step);
    else {
      const { covariance } = weeks.find(({ id }) => id === step.solution.id);
      const { matrix } = selectStations(
        { kind: 'full', matrix: covariance },
        Array.from(step.rows, (row) => observations.entry[row]),
      );
      accumulator.applyWeighted(step, invert(accumulator.invertible(step, matrix)));
    }
  }
  return { ...solveStack(plan, denseSolver(plan, accumulator.networks), count), plan, weeks };
}

export const stack = (world, optionsOf, options) => stackWeeks(world, weeksOf(world, optionsOf), options);

export const velocitiesOf = ({ stations }) => stations.map(({ segments }) => segments[0].velocity);

/** The codes of the stations that have the given role in the datum. */
export const inRole = ({ frameFit }, wanted) =>
  frameFit.residuals.filter(({ role }) => role === wanted).map(({ station }) => station);
