// Runs a combination request: finds the solutions of each GPS week, and combines the weeks one by one.

import { trajectories } from '../../../db/frames/frames.js';
import type { StoreResult } from '../../../db/ingest/store-dataset.js';
import type { Network } from '../../../db/networks/networks.js';
import { finishJob, type Job, type JobAttempt } from '../../../db/queue/jobs.js';
import type { Solution } from '../../../db/solutions/dataset.js';
import { listSolutions } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import { shapeFor } from '../../../db/stored/shape.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { listed } from '../../../errors/listed.js';
import { gpsWeek as weekOf } from '../../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { COMBINATION_JOB_REPORT } from '../../1-base/stored/job-reports.js';
import { progressOf, type TaskControl, TaskStopped } from '../../1-base/threads/control.js';
import { acceptedPeriods, outlierTest } from '../../2-archive/tables/periods.js';
import { targetsInFrame } from '../align/targets.js';
import { type CombinationRequest, resolveCombination } from './request.js';
import { combineWeek } from './week.js';

export interface CombinationTask {
  readonly request: CombinationRequest;
  /** If given, only these of the request's weeks are combined. */
  readonly gpsWeeks?: readonly number[];
  /** The job attempt to mark as finished after the last week. */
  readonly attempt?: JobAttempt;
  readonly control?: TaskControl;
}

export interface WeekOutcome {
  readonly gpsWeek: number;
  readonly outcome: StoreResult['outcome'] | 'failed';
  readonly solutionId: number | null;
  readonly error: string | null;
}

const STORED_OUTCOMES = shapeFor<{ weeks: WeekOutcome[] }>(COMBINATION_JOB_REPORT);

/** Null unless the job is a combination that is done. */
export function weekOutcomesOf({ kind, report }: Job): readonly WeekOutcome[] | null {
  return kind === 'combination' && report !== null ? STORED_OUTCOMES.read(report).weeks : null;
}

/** The networks' weekly and daily solutions, grouped by GPS week. Within a week they are in the order of `networks`. */
export async function solutionsByWeek(
  db: Db,
  networks: readonly Network[],
  { from, to }: CombinationRequest,
  gpsWeeks?: readonly number[],
): Promise<Map<number, Solution[]>> {
  const networkIds = networks.map(({ id }) => id);
  const [first, last] = [weekOf(from ?? -Infinity), weekOf(to ?? Infinity)];
  const solutions = (await listSolutions(db, { networkIds, gpsWeeks }))
    .filter(({ span, gpsWeek }) => (span === 'WEEK' || span === 'DAY') && first <= gpsWeek && gpsWeek <= last)
    .sort((a, b) => a.gpsWeek - b.gpsWeek || networkIds.indexOf(a.networkId) - networkIds.indexOf(b.networkId));
  return groupBy(solutions, ({ gpsWeek }) => gpsWeek);
}

/**
 * Combines and stores each week separately. A week that fails is reported in its outcome, and the other weeks go on.
 */
export async function combineWeeks(
  db: Db,
  { request, gpsWeeks, attempt, control }: CombinationTask,
): Promise<WeekOutcome[]> {
  const progress = progressOf(control);
  const resolved = await resolveCombination(db, request);
  const weeks = await solutionsByWeek(db, resolved.networks, request, gpsWeeks);
  if (weeks.size === 0)
    throw new DensifyError(
      'CANNOT_COMBINE',
      `There is no weekly or daily solution of ${listed(resolved.networks.map(({ name }) => name))} in that time. Check from and to.`,
    );
  const globals = await solutionsByWeek(db, resolved.global ? [resolved.global] : [], request, gpsWeeks);
  const isOutlier = outlierTest(await acceptedPeriods(db, resolved.tableId));
  const targetOf = resolved.frame && targetsInFrame(await trajectories(db, resolved.frame.id));
  const outcomes: WeekOutcome[] = [];
  for (const [gpsWeek, solutions] of weeks) {
    try {
      const week = { gpsWeek, solutions, globals: globals.get(gpsWeek) ?? [], inFrame: targetOf };
      const { outcome, dataset } = await combineWeek(db, resolved, week, isOutlier);
      outcomes.push({ gpsWeek, outcome, solutionId: dataset.id, error: null });
    } catch (error) {
      if (!(error instanceof DensifyError)) throw error;
      outcomes.push({ gpsWeek, outcome: 'failed', solutionId: null, error: error.message });
    }
    progress(outcomes.length / weeks.size);
  }
  if (attempt && !(await finishJob(db, attempt, { report: STORED_OUTCOMES.write({ weeks: outcomes }) })))
    throw new TaskStopped();
  return outcomes;
}
