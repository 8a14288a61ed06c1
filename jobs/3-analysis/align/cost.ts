import { matrixVariant } from '../../../db/solutions/solutions.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { sum } from '../../../geodesy/numerics/statistics.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { type AlignmentTask, readsMatrices } from './compute.js';

/** Rough costs in seconds. They are constants, so that whether a request is refused does not depend on the machine. */
const SECONDS = { perSolution: 1e-4, perPosition: 8e-6, perStoredBlock: 2e-7, perFlop: 1e-10 };

/** Estimates the task's time before any position is read, and throws TOO_LARGE if the request may not take so long. */
export function requireAffordable({ tryReserveSeconds }: Workspace, task: AlignmentTask): void {
  const { references, target, method, weighting, removeConstraints } = task.alignment;
  const inverts = weighting === 'FULL' || (method !== 'HELMERT' && method !== 'MINIMUM_CONSTRAINTS');
  const seconds = task.items.map(({ solution, target: targetSolution, recordIds }) => {
    const { stationCount } = solution;
    const referenceCount = Math.min(
      stationCount,
      references?.length ?? target.stationCount ?? targetSolution?.stationCount ?? 0,
    );
    const rows = Math.min(stationCount, referenceCount + recordIds.length);
    const matrixSeconds =
      ((rows * stationCount) / 2) * SECONDS.perStoredBlock +
      (inverts ? (3 * referenceCount) ** 3 * SECONDS.perFlop : 0);
    const hasMatrix = readsMatrices(task) && matrixVariant(solution, removeConstraints);
    return SECONDS.perSolution + rows * SECONDS.perPosition + (hasMatrix ? matrixSeconds : 0);
  });
  if (!tryReserveSeconds(sum(seconds)))
    throw new DensifyError(
      'TOO_LARGE',
      `Aligning ${seconds.length} solutions with these options is too much work for one request. Name fewer reference stations, leave the sigmas out, or ask for fewer weeks at a time.`,
    );
}
