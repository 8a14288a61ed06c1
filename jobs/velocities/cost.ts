import { matrixVariant, type Solution } from '../../db/solutions.js';
import { DensifyError } from '../../geodesy/error.js';
import { sum } from '../../geodesy/statistics.js';
import type { Weighting } from '../../geodesy/weighting.js';
import type { Selection } from './selection.js';

/** Rough rates, the same on every machine and back end, so that a request is refused everywhere or nowhere. */
const SECONDS = { perFlop: 1e-10, perMatrixElement: 2e-8, perObservation: 5e-5 };
/** The normal matrix is dense, and three copies of this size take 6 GB. */
const MOST_UNKNOWNS = 16_000;

export function requireAffordable(
  selection: Selection,
  solutions: readonly Solution[],
  weighting: Weighting,
  limitSeconds: number | undefined,
): void {
  const stations = selection.adjusted.size;
  const [first, last] = [solutions[0].epoch, solutions[solutions.length - 1].epoch];
  const jumps = [...selection.adjusted.keys()].flatMap((id) => selection.jumps.get(id) ?? []);
  const unknowns = 6 * stations + 3 * jumps.filter(({ epoch }) => epoch > first && epoch <= last).length;
  if (unknowns > MOST_UNKNOWNS) {
    throw new DensifyError(
      'TOO_LARGE',
      `${stations} stations and their jumps make about ${unknowns} unknowns, and a stack takes ${MOST_UNKNOWNS} at most, in a request or through startVelocities. Ask for fewer stations at a time.`,
    );
  }
  const solving = Math.min(unknowns, 3 * selection.observationCount) ** 3 * SECONDS.perFlop;
  const adding = solutions.map((solution) => {
    const rows = 3 * Math.min(stations, solution.stationCount);
    return (
      rows ** 2 * SECONDS.perMatrixElement +
      (weighting === 'FULL' && matrixVariant(solution, true) ? rows ** 3 * SECONDS.perFlop : 0)
    );
  });
  const seconds = solving + sum(adding) + selection.observationCount * SECONDS.perObservation;
  if (limitSeconds !== undefined && seconds > limitSeconds) {
    throw new DensifyError(
      'TOO_LARGE',
      `${stations} stations in ${solutions.length} solutions is too much work for one request. Send the same input to the mutation startVelocities, or ask for fewer stations or weeks.`,
    );
  }
}
