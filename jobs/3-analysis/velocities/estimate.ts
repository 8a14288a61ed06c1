import type { Entry } from '../../../db/curation/entries.js';
import type { Solution } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Station } from '../../../db/stations/stations.js';
import { during, type Progress } from '../../../geodesy/numerics/progress.js';
import { sum } from '../../../geodesy/numerics/statistics.js';
import type { StackPlan } from '../../../geodesy/stack/plan.js';
import { type Control, progressOf } from '../../1-base/threads/control.js';
import { nameSolutions } from '../../2-archive/solutions/solution-warnings.js';
import { requireAffordable } from './cost.js';
import { covarianceThrees, type SkippedStation, type VelocityField } from './field.js';
import { toFitted } from './fitted.js';
import type { VelocityRequest } from './options.js';
import { readingOf } from './placement.js';
import { provenanceOf, usedPeriods } from './provenance.js';
import { coveragesOf, observationsOf } from './reading.js';
import { resolveVelocities } from './request.js';
import { type FreshResult, MOST_COVARIANCE_ROWS } from './result.js';
import { selectStations } from './selection.js';
import { stackInput } from './stack-input.js';
import { planAndStack } from './stacking.js';
import type { StackState } from './state.js';
import { withUncertainties } from './uncertainty.js';
import { frameNameOf, warningsOfRun } from './warnings.js';

export interface VelocityTask {
  readonly request: VelocityRequest;
  /** For a request: larger work is refused. */
  readonly limitSeconds?: number;
  /** Whether the result is to have its full covariance, if that is not too large. */
  readonly withCovariance: boolean;
  /** For a preview: versions of table entries that are not stored. */
  readonly pending?: readonly Entry[];
  readonly control?: Control;
}

export interface Computed {
  readonly result: FreshResult<VelocityField>;
  state(): StackState;
}

function skippedStations(
  { layout }: StackPlan,
  solutions: readonly Solution[],
  asked: readonly Station[],
  adjusted: ReadonlyMap<string, Station>,
): SkippedStation[] {
  const solved = new Set(layout.tracks.map(({ station }) => station.id));
  const untied = (id: string): string | undefined => {
    const own = new Set(layout.untiedStations.get(id)?.filter((solution) => layout.untiedSolutions.has(solution)));
    if (own.size === 0) return undefined;
    return `It has too little data outside the solutions that cannot be tied to the rest of the network: ${nameSolutions(solutions.filter((solution) => own.has(solution.id)))}.`;
  };
  const why = (id: string): string =>
    untied(id) ??
    layout.skippedStations.get(id) ??
    (adjusted.has(id) ? 'All of its positions lie in outlier periods.' : 'None of these solutions holds it.');
  return asked
    .filter(({ id }) => !solved.has(id))
    .map(({ id, recordIds }) => ({ recordId: recordIds[0], reason: why(id) }));
}

/** A cumulative solution: select, read, plan, stack, and describe. With an earlier run's state, it reads only what has changed. */
export async function computeVelocities(
  db: Db,
  task: VelocityTask,
  whole: Progress,
  state?: StackState,
): Promise<Computed> {
  const { request } = task;
  const progress = during(whole, 0, request.realisticSigmas ? 0.3 : 1);
  const inputs = { ...(await resolveVelocities(db, request)), pending: task.pending };
  const readings = new Map(inputs.solutions.map(({ id }) => [id, readingOf(inputs.placement, id)]));
  const earlier = [...readings].every(([id, reading]) => (state?.readings.get(id) ?? reading) === reading)
    ? state
    : undefined;
  const coverages = await coveragesOf(db, inputs, earlier);
  const selection = await selectStations(db, inputs, coverages);
  requireAffordable(inputs, selection, task);

  const stations = selection.adjusted.map(({ station }) => station);
  const recordIds = stations.flatMap((station) => station.recordIds);
  const periods = await usedPeriods(
    db,
    inputs.table.id,
    selection.watched,
    inputs.networks.map(({ id }) => id),
    inputs,
  );
  const count = sum(selection.adjusted.map((held) => held.count));
  const observations = await observationsOf(db, inputs, recordIds, count, during(progress, 0.01, 0.08), earlier);
  const input = stackInput(inputs, selection, observations, periods, earlier);
  const stacked = await planAndStack(db, inputs, input, during(progress, 0.08, 1), earlier);
  const { plan, stack, normals, matricesRead } = stacked;

  const byId = new Map(stations.map((station) => [station.id, station]));
  const field: VelocityField = {
    ...toFitted(plan, stack, byId, selection.asked, warningsOfRun({ inputs, selection, ...stacked })),
    frameName: frameNameOf(inputs, plan),
    skipped: skippedStations(plan, inputs.solutions, selection.asked, byId),
    solutions: stack.solutions,
    networks: stack.networks.map((network, k) => ({ ...network, networkId: inputs.networks[k].id })),
    provenance: provenanceOf(inputs, selection, periods, matricesRead),
  };
  const threes = covarianceThrees(field);
  const covariance =
    task.withCovariance && 3 * threes.length <= MOST_COVARIANCE_ROWS ? stack.covarianceOf(threes) : undefined;
  const result = { field, residuals: stack.residuals, covariance };
  return {
    result: request.realisticSigmas ? await withUncertainties(db, result, during(whole, 0.3, 1)) : result,
    state: () => ({
      equations: plan.equations,
      solutions: plan.input.solutions,
      normals: normals?.map((own) => own.pack(plan.unknowns.keys)),
      recordIds,
      coverages,
      readings,
      anchors: new Map(plan.layout.tracks.map(({ station, xyz }) => [station.id, xyz])),
    }),
  };
}

export async function estimateVelocities(db: Db, task: VelocityTask): Promise<FreshResult<VelocityField>> {
  return (await computeVelocities(db, task, progressOf(task.control))).result;
}
