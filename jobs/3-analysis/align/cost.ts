import { matrixVariant } from '../../../db/solutions/solutions.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { sum } from '../../../geodesy/numerics/statistics.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { type AlignmentTask, readsMatrices } from './compute.js';

/** Rough rates, the same on every machine, so that a request is refused everywhere or nowhere. */
const SECONDS = { perSolution: 1e-4, perPosition: 8e-6, perStoredBlock: 2e-7, perFlop: 1e-10 };

/** Before a position is read. */
export function requireAffordable({ affords }: Workspace, task: AlignmentTask): void {
  const { references, target, method, weighting, removeConstraints } = task.alignment;
  const inverts = weighting === 'FULL' || (method !== 'HELMERT' && method !== 'MINIMUM_CONSTRAINTS');
  const seconds = task.items.map(({ solution, target: other, recordIds }) => {
    const { stationCount } = solution;
    const held = Math.min(stationCount, references?.length ?? target.stationCount ?? other?.stationCount ?? 0);
    const rows = Math.min(stationCount, held + recordIds.length);
    const onMatrix =
      ((rows * stationCount) / 2) * SECONDS.perStoredBlock + (inverts ? (3 * held) ** 3 * SECONDS.perFlop : 0);
    const hasMatrix = readsMatrices(task) && matrixVariant(solution, removeConstraints);
    return SECONDS.perSolution + rows * SECONDS.perPosition + (hasMatrix ? onMatrix : 0);
  });
  if (!affords(sum(seconds)))
    throw new DensifyError(
      'TOO_LARGE',
      `Aligning ${seconds.length} solutions in this way is too much work for one request. Name fewer reference stations, leave the sigmas out, or ask for fewer weeks at a time.`,
    );
}
