// Estimates the time and memory that a stack needs, in order to choose its solver and to refuse work that is too large.

import { isSolution, type Solution } from '../../../db/solutions/dataset.js';
import { matrixVariant } from '../../../db/solutions/solutions.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { sum } from '../../../geodesy/numerics/statistics.js';
import { type TaskControl, tryReserve } from '../../1-base/threads/control.js';
import type { VelocityInputs } from './request.js';
import type { StationSelection } from './selection.js';

/**
 * Rough costs in seconds. They are the same on every machine and matrix back end, so that a request is refused either
 * everywhere or nowhere.
 */
const SECONDS = {
  perFlop: 6e-11,
  perMatrixElement: 2e-9,
  perObservation: 2e-5,
  perNoisePoint: 2e-4,
  perPostSeismicPoint: 1e-3,
};
/** The most rows that a solver's dense matrix may have. Two copies of a matrix of this size take 4 GB. */
const MOST_ROWS = 16_000;

export interface SolverChoice {
  /**
   * Which unknowns the dense matrix holds: the stations' terms or the solutions' Helmert parameters. The other kind is
   * eliminated.
   */
  readonly dense: 'stations' | 'solutions';
  readonly seconds: number;
}

/**
 * Chooses the quicker of the solvers that can handle the stack. If any solution is weighted with covariance between
 * stations, the dense matrix must be over the stations.
 */
export function chooseSolver(
  { request, datasets, corrections }: VelocityInputs,
  stations: number,
  unknowns: number,
): SolverChoice {
  const solutions = datasets.filter(isSolution);
  const isFull = (solution: Solution): boolean =>
    request.weighting === 'FULL' && matrixVariant(solution, !corrections.inFrame.has(solution.id)) !== undefined;
  const termsPerStation = unknowns / (3 * stations);
  const accumulationSeconds = solutions.map((solution) => {
    const rows = 3 * Math.min(stations, solution.stationCount);
    return (
      (rows * termsPerStation) ** 2 * SECONDS.perMatrixElement + (isFull(solution) ? rows ** 3 * SECONDS.perFlop : 0)
    );
  });
  const rounds = request.estimateVarianceFactors && request.networks.length > 1 ? 4 : 1;
  const parameters = 7 * (datasets.length - corrections.inFrame.size);
  const isCorrelated = solutions.some(isFull);
  const solvers: SolverChoice[] = [];
  if (unknowns <= MOST_ROWS && solutions.length > 0)
    solvers.push({ dense: 'stations', seconds: sum(accumulationSeconds) + rounds * unknowns ** 3 * SECONDS.perFlop });
  if (parameters <= MOST_ROWS && !isCorrelated)
    solvers.push({
      dense: 'solutions',
      seconds: (rounds * (unknowns + parameters / 3) + unknowns) * parameters ** 2 * SECONDS.perFlop,
    });
  if (solvers.length > 0) return solvers.sort((a, b) => a.seconds - b.seconds)[0];
  const remedy =
    isCorrelated && parameters <= MOST_ROWS
      ? 'Use STATION weighting, or fewer stations at a time.'
      : 'Ask for fewer stations, or fewer solutions, at a time.';
  throw new DensifyError(
    'TOO_LARGE',
    `${stations} stations have about ${unknowns} unknowns, and a stack can have at most ${MOST_ROWS}, even through startVelocities. ${remedy}`,
  );
}

export function noiseSeconds(points: number): number {
  return points * SECONDS.perNoisePoint;
}

/** Refuses a stack that would take longer than the request may. It is called before any position is read. */
export function requireAffordable(
  inputs: VelocityInputs,
  { adjusted, jumps }: StationSelection,
  { control, limitSeconds }: { readonly control?: TaskControl; readonly limitSeconds?: number },
): void {
  const { request, datasets } = inputs;
  const stationCosts = adjusted.map(({ station, from, to, count }) => {
    const inside = jumps.get(station.id)?.filter(({ epoch }) => epoch > from && epoch <= to) ?? [];
    const estimatesRelaxation =
      request.postSeismic === 'ESTIMATE' && inside.some(({ cause }) => cause === 'EARTHQUAKE');
    return {
      unknowns: 3 * Math.min(count, 2 + inside.length + 2 * request.seasonal.length),
      seconds:
        count * (SECONDS.perObservation + (estimatesRelaxation ? SECONDS.perPostSeismicPoint : 0)) +
        (request.realisticSigmas ? noiseSeconds(count) : 0),
    };
  });
  if (stationCosts.length === 0) return;
  const { seconds } = chooseSolver(inputs, stationCosts.length, sum(stationCosts.map(({ unknowns }) => unknowns)));
  if (!tryReserve(control, seconds + sum(stationCosts.map((cost) => cost.seconds)), limitSeconds)) {
    throw new DensifyError(
      'TOO_LARGE',
      `${stationCosts.length} stations in ${datasets.length} solutions are too much work for one request. Send the same input to the mutation startVelocities, or ask for fewer stations or weeks.`,
    );
  }
}
