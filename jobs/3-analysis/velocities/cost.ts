import { isSolution, type Solution } from '../../../db/solutions/dataset.js';
import { matrixVariant } from '../../../db/solutions/solutions.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { sum } from '../../../geodesy/numerics/statistics.js';
import { afford, type Control } from '../../1-base/threads/control.js';
import type { VelocityInputs } from './request.js';
import type { Selection } from './selection.js';

/** Rough rates, the same on every machine and back end, so that a request is refused everywhere or nowhere. */
const SECONDS = {
  perFlop: 6e-11,
  perMatrixElement: 2e-9,
  perObservation: 2e-5,
  perNoisePoint: 2e-4,
  perRelaxingPoint: 1e-3,
};
/** The rows of the one dense matrix. Two copies of this size take 4 GB. */
const MOST_ROWS = 16_000;

export interface Method {
  /** Which unknowns the dense matrix is over. The others are reduced out. */
  readonly dense: 'stations' | 'solutions';
  readonly seconds: number;
}

/** The quicker of the methods that can do it. Covariance between stations leaves only the first. */
export function chooseMethod(
  { request, datasets: solutions, corrections }: VelocityInputs,
  stations: number,
  unknowns: number,
): Method {
  const sinex = solutions.filter(isSolution);
  const isFull = (solution: Solution): boolean =>
    request.weighting === 'FULL' && matrixVariant(solution, !corrections.inFrame.has(solution.id)) !== undefined;
  const terms = unknowns / (3 * stations);
  const adding = sinex.map((solution) => {
    const rows = 3 * Math.min(stations, solution.stationCount);
    return (rows * terms) ** 2 * SECONDS.perMatrixElement + (isFull(solution) ? rows ** 3 * SECONDS.perFlop : 0);
  });
  const rounds = request.estimateVarianceFactors && request.networks.length > 1 ? 4 : 1;
  const parameters = 7 * (solutions.length - corrections.inFrame.size);
  const isCorrelated = sinex.some(isFull);
  const methods: Method[] = [];
  if (unknowns <= MOST_ROWS && sinex.length > 0)
    methods.push({ dense: 'stations', seconds: sum(adding) + rounds * unknowns ** 3 * SECONDS.perFlop });
  if (parameters <= MOST_ROWS && !isCorrelated)
    methods.push({
      dense: 'solutions',
      seconds: (rounds * (unknowns + parameters / 3) + unknowns) * parameters ** 2 * SECONDS.perFlop,
    });
  if (methods.length > 0) return methods.sort((a, b) => a.seconds - b.seconds)[0];
  const remedy =
    isCorrelated && parameters <= MOST_ROWS
      ? 'Use STATION weighting, or fewer stations at a time.'
      : 'Ask for fewer stations, or fewer solutions, at a time.';
  throw new DensifyError(
    'TOO_LARGE',
    `${stations} stations make about ${unknowns} unknowns, and this stack takes ${MOST_ROWS} at most, in a request or through startVelocities. ${remedy}`,
  );
}

export function noiseSeconds(points: number): number {
  return points * SECONDS.perNoisePoint;
}

/** Before a position is read. */
export function requireAffordable(
  inputs: VelocityInputs,
  { adjusted, jumps }: Selection,
  { control, limitSeconds }: { readonly control?: Control; readonly limitSeconds?: number },
): void {
  const { request, datasets: solutions } = inputs;
  const parts = adjusted.map(({ station, from, to, count }) => {
    const inside = jumps.get(station.id)?.filter(({ epoch }) => epoch > from && epoch <= to) ?? [];
    const relaxes = request.postSeismic === 'ESTIMATE' && inside.some(({ cause }) => cause === 'EARTHQUAKE');
    return {
      unknowns: 3 * Math.min(count, 2 + inside.length + 2 * request.seasonal.length),
      seconds:
        count * (SECONDS.perObservation + (relaxes ? SECONDS.perRelaxingPoint : 0)) +
        (request.realisticSigmas ? noiseSeconds(count) : 0),
    };
  });
  if (parts.length === 0) return;
  const { seconds } = chooseMethod(inputs, parts.length, sum(parts.map(({ unknowns }) => unknowns)));
  if (!afford(control, seconds + sum(parts.map((part) => part.seconds)), limitSeconds)) {
    throw new DensifyError(
      'TOO_LARGE',
      `${parts.length} stations in ${solutions.length} solutions is too much work for one request. Send the same input to the mutation startVelocities, or ask for fewer stations or weeks.`,
    );
  }
}
