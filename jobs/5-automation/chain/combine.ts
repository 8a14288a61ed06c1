// The chain's COMBINE stage: combines each week whose inputs have changed since it was last combined.

import { nameKey } from '../../../db/sql/expressions.js';
import { inBatches } from '../../../geodesy/numerics/batches.js';
import { acceptedPeriods } from '../../2-archive/tables/periods.js';
import { combineWeeks, solutionsByWeek } from '../../3-analysis/combine/combine.js';
import { reportsOf } from '../../3-analysis/combine/report.js';
import {
  type CombinationRequest,
  resolveCombination,
  STORED_COMBINATION_REQUEST,
} from '../../3-analysis/combine/request.js';
import { METHOD_VERSION } from '../../3-analysis/combine/week.js';
import { withTaskControl } from '../queue/steps.js';
import { type ChainJobContext, loadStepCache, periodsNear } from './step-cache.js';

/** Weeks are combined in batches, because each task loads the frame and the outlier periods again. */
const WEEKS_AT_ONCE = 8;

/** The start of the stored names of a combination's steps. No network's name contains a comma, so it is unambiguous. */
export function combinePrefix(into: string): string {
  return `combine,${nameKey(into)},`;
}

export async function combineDue(context: ChainJobContext, request: CombinationRequest): Promise<void> {
  const { workspace, signal, steps } = context;
  const { db, threads } = workspace;
  const resolved = await resolveCombination(db, request);
  const weeks = await solutionsByWeek(db, resolved.networks, request);
  const globalWeeks = await solutionsByWeek(db, resolved.global ? [resolved.global] : [], request);
  const periods = await acceptedPeriods(db, resolved.tableId);
  const options = STORED_COMBINATION_REQUEST.write({ ...request, from: undefined, to: undefined });
  const cache = await loadStepCache(context, combinePrefix(request.into), [
    METHOD_VERSION,
    options,
    resolved.frame?.id,
  ]);
  const due = [...weeks].flatMap(([gpsWeek, solutions]) => {
    const ids = [...solutions, ...(globalWeeks.get(gpsWeek) ?? [])].map(({ id }) => id);
    const recordResult = cache.ifDue(gpsWeek, [ids, periodsNear(periods, gpsWeek)]);
    return recordResult ? [{ gpsWeek, recordResult }] : [];
  });
  for (const batch of inBatches(due, WEEKS_AT_ONCE, () => 1)) {
    const gpsWeeks = batch.map(({ gpsWeek }) => gpsWeek);
    const outcomes = await withTaskControl(signal, (control) =>
      threads.run(combineWeeks, { request, gpsWeeks, control }),
    );
    for (const { gpsWeek, outcome, solutionId, error } of outcomes) {
      const step = { stage: 'COMBINE', subject: `${resolved.into}, week ${gpsWeek}` } as const;
      await batch[gpsWeeks.indexOf(gpsWeek)].recordResult(step.subject, error);
      if (solutionId === null)
        steps.push({ ...step, outcome: 'FAILED', message: `${error}`, errorCode: 'CANNOT_COMBINE' });
      if (solutionId === null || outcome === 'unchanged') continue;
      const [report] = await reportsOf(db, [solutionId]);
      const message = `${outcome === 'added' ? 'Combined' : 'Revised'}. Inputs: ${report?.inputs.length}; stations: ${report?.stations.length}; rejections: ${report?.rejections.length}.`;
      steps.push({ ...step, outcome: 'DONE', message, solutionId, warnings: report?.warnings });
    }
  }
}
