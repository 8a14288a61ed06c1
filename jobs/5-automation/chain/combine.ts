import { nameKey } from '../../../db/sql/expressions.js';
import { inBatches } from '../../../geodesy/numerics/batches.js';
import { acceptedPeriods } from '../../2-archive/tables/periods.js';
import { combineWeeks, weeksOf } from '../../3-analysis/combine/combine.js';
import { reportsOf } from '../../3-analysis/combine/report.js';
import {
  type CombinationRequest,
  resolveCombination,
  STORED_COMBINATION_REQUEST,
} from '../../3-analysis/combine/request.js';
import { METHOD_VERSION } from '../../3-analysis/combine/week.js';
import { stoppable } from '../queue/steps.js';
import { memoryOf, periodsNear, type Round } from './memory.js';

/** Each task loads the frame and the outlier periods anew. */
const WEEKS_AT_ONCE = 8;

/** No name holds a comma. */
export function combinePrefix(into: string): string {
  return `combine,${nameKey(into)},`;
}

export async function combineDue(round: Round, request: CombinationRequest): Promise<void> {
  const { workspace, signal, steps } = round;
  const { db, threads } = workspace;
  const recipe = await resolveCombination(db, request);
  const weeks = await weeksOf(db, recipe.networks, request);
  const globals = await weeksOf(db, recipe.global ? [recipe.global] : [], request);
  const periods = await acceptedPeriods(db, recipe.tableId);
  const options = STORED_COMBINATION_REQUEST.write({ ...request, from: undefined, to: undefined });
  const memory = await memoryOf(round, combinePrefix(request.into), [METHOD_VERSION, options, recipe.frame?.id]);
  const due = [...weeks].flatMap(([gpsWeek, solutions]) => {
    const ids = [...solutions, ...(globals.get(gpsWeek) ?? [])].map(({ id }) => id);
    const remember = memory.due(gpsWeek, [ids, periodsNear(periods, gpsWeek)]);
    return remember ? [{ gpsWeek, remember }] : [];
  });
  for (const batch of inBatches(due, WEEKS_AT_ONCE, () => 1)) {
    const gpsWeeks = batch.map(({ gpsWeek }) => gpsWeek);
    const outcomes = await stoppable(signal, (control) => threads.run(combineWeeks, { request, gpsWeeks, control }));
    for (const { gpsWeek, outcome, solutionId, error } of outcomes) {
      const step = { stage: 'COMBINE', subject: `${recipe.into}, week ${gpsWeek}` } as const;
      await batch[gpsWeeks.indexOf(gpsWeek)].remember(step.subject, error);
      if (solutionId === null)
        steps.push({ ...step, outcome: 'FAILED', message: `${error}`, errorCode: 'CANNOT_COMBINE' });
      if (solutionId === null || outcome === 'unchanged') continue;
      const [report] = await reportsOf(db, [solutionId]);
      const message = `${outcome === 'added' ? 'Combined' : 'Revised'}. Inputs: ${report?.inputs.length}; stations: ${report?.stations.length}; rejections: ${report?.rejections.length}.`;
      steps.push({ ...step, outcome: 'DONE', message, solutionId, warnings: report?.warnings });
    }
  }
}
