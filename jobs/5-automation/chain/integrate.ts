// The chain's INTEGRATE stage: aligns each new or changed solution of a network, and writes its products into a folder.

import { listSolutions } from '../../../db/solutions/solutions.js';
import { nameKey } from '../../../db/sql/expressions.js';
import { shapeFor } from '../../../db/stored/shape.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { requireNetwork, requireTable } from '../../1-base/lookup/lookup.js';
import { INTEGRATION_SETTINGS } from '../../1-base/stored/chain-digests.js';
import { acceptedPeriods } from '../../2-archive/tables/periods.js';
import { resolveAlignment } from '../../3-analysis/align/request.js';
import { matchingSolution } from '../../3-analysis/align/targets.js';
import { agencyOf } from '../../4-output/products/files.js';
import { publishProducts } from '../../4-output/products/publish.js';
import { failedStep } from '../queue/steps.js';
import type { Integration } from './chain.js';
import { type ChainJobContext, loadStepCache, periodsNear } from './step-cache.js';

const STORED_SETTINGS = shapeFor<Integration>(INTEGRATION_SETTINGS);

export async function integrateDue(context: ChainJobContext, integration: Integration): Promise<void> {
  const { workspace, signal, steps } = context;
  const { db, threads } = workspace;
  const network = await requireNetwork(db, integration.network);
  const solutions = await listSolutions(db, { networkIds: [network.id] });
  const { target } = await resolveAlignment(db, integration.alignment, [network.id]);
  const targets = groupBy(
    await listSolutions(db, { networkIds: target.kind === 'network' ? [target.id] : [] }),
    ({ gpsWeek }) => gpsWeek,
  );
  const periods = await acceptedPeriods(db, (await requireTable(db, integration.table)).id);
  const prefix = `integrate,${nameKey(network.name)},${agencyOf(integration)},${integration.folder},`;
  const cache = await loadStepCache(context, prefix, [STORED_SETTINGS.write(integration), target.id]);
  for (const solution of solutions) {
    signal.throwIfAborted();
    const targetSolution = matchingSolution(solution, targets.get(solution.gpsWeek));
    const recordResult = cache.ifDue(solution.slot, [
      solution.id,
      targetSolution?.id,
      periodsNear(periods, solution.gpsWeek),
    ]);
    if (!recordResult) continue;
    const subject = `${network.name}, ${solution.slot}`;
    try {
      const { names, warnings } = await threads.run(publishProducts, { ...integration, solution });
      const message = `Written: ${names.join(', ')}.`;
      steps.push({ stage: 'INTEGRATE', subject, outcome: 'DONE', message, solutionId: solution.id, warnings });
      await recordResult(subject);
    } catch (error) {
      const step = failedStep('INTEGRATE', subject, error);
      // A folder that cannot be written would fail all the remaining weeks too, so the stage ends here. The failure is
      // not recorded, so the next round tries again.
      if (step.errorCode === 'BAD_CONFIGURATION') throw error;
      const isAwaitingTarget = target.kind === 'network' && !targetSolution;
      const message = `${target.name} has no solution for that week yet.`;
      steps.push(isAwaitingTarget ? { stage: 'INTEGRATE', subject, outcome: 'WAITING', message } : step);
      await recordResult(subject, isAwaitingTarget ? null : step.message);
    }
  }
}
