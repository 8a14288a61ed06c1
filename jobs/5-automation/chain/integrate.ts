import { listSolutions } from '../../../db/solutions/solutions.js';
import { nameKey } from '../../../db/sql/expressions.js';
import { shapeFor } from '../../../db/stored/shape.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { requireNetwork, requireTable } from '../../1-base/lookup/lookup.js';
import { INTEGRATION_SETTINGS } from '../../1-base/stored/chain-digests.js';
import { acceptedPeriods } from '../../2-archive/tables/periods.js';
import { resolveAlignment } from '../../3-analysis/align/request.js';
import { counterpart } from '../../3-analysis/align/targets.js';
import { agencyOf } from '../../4-output/products/files.js';
import { publishProducts } from '../../4-output/products/publish.js';
import { failedStep } from '../queue/steps.js';
import type { Integration } from './chain.js';
import { memoryOf, periodsNear, type Round } from './memory.js';

const STORED_SETTINGS = shapeFor<Integration>(INTEGRATION_SETTINGS);

export async function integrateDue(round: Round, integration: Integration): Promise<void> {
  const { workspace, signal, steps } = round;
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
  const memory = await memoryOf(round, prefix, [STORED_SETTINGS.write(integration), target.id]);
  for (const solution of solutions) {
    signal.throwIfAborted();
    const other = counterpart(solution, targets.get(solution.gpsWeek));
    const remember = memory.due(solution.slot, [solution.id, other?.id, periodsNear(periods, solution.gpsWeek)]);
    if (!remember) continue;
    const subject = `${network.name}, ${solution.slot}`;
    try {
      const { names, warnings } = await threads.run(publishProducts, { ...integration, solution });
      const message = `Written: ${names.join(', ')}.`;
      steps.push({ stage: 'INTEGRATE', subject, outcome: 'DONE', message, solutionId: solution.id, warnings });
      await remember(subject);
    } catch (error) {
      const step = failedStep('INTEGRATE', subject, error);
      // A folder that cannot be written is tried again in the next round, and would fail every other week too.
      if (step.errorCode === 'BAD_CONFIGURATION') throw error;
      const isEarly = target.kind === 'network' && !other;
      const message = `${target.name} has no solution for that week yet.`;
      steps.push(isEarly ? { stage: 'INTEGRATE', subject, outcome: 'WAITING', message } : step);
      await remember(subject, isEarly ? null : step.message);
    }
  }
}
