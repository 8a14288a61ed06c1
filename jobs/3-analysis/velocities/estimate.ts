import type { Entry } from '../../../db/curation/entries.js';
import type { Dataset } from '../../../db/solutions/dataset.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Station } from '../../../db/stations/stations.js';
import { HELMERT_PARAMETERS } from '../../../geodesy/coordinates/helmert.js';
import { during, type Progress } from '../../../geodesy/numerics/progress.js';
import type { StackOptions } from '../../../geodesy/stack/input.js';
import type { StackPlan } from '../../../geodesy/stack/plan.js';
import { type Control, progressOf } from '../../1-base/threads/control.js';
import { observationsOf } from '../../2-archive/observations/columns.js';
import { readingOf } from '../../2-archive/observations/corrections.js';
import { coveragesOf } from '../../2-archive/observations/coverage.js';
import type { EarlierReading } from '../../2-archive/observations/earlier.js';
import { type StationFacts, stackInput } from '../../2-archive/observations/stack-input.js';
import { nameSolutions } from '../../2-archive/solutions/solution-warnings.js';
import { requireAffordable } from './cost.js';
import { covarianceThrees, type SkippedStation, type VelocityField } from './field.js';
import { toFitted } from './fitted.js';
import type { VelocityRequest } from './options.js';
import { knownMotion, modelOptions } from './options.js';
import { provenanceOf } from './provenance.js';
import { resolveVelocities } from './request.js';
import { type FreshResult, MOST_COVARIANCE_ROWS } from './result.js';
import { type Selection, selectStations } from './selection.js';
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
  solutions: readonly Dataset[],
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

function readingIn({ solutions, recordIds, coverages, equations }: StackState): EarlierReading {
  return { datasetIds: solutions.map(({ id }) => id), recordIds, coverages, observations: equations.observations };
}

function optionsOf(request: VelocityRequest, earlier?: StackState): StackOptions {
  return {
    ...modelOptions(request),
    weighting: request.weighting,
    parameters: request.datumParameters.length > 0 ? [...new Set(request.datumParameters)] : HELMERT_PARAMETERS,
    sharingRadius: request.equalVelocitiesWithinM,
    estimateVarianceFactors: request.estimateVarianceFactors,
    alignSeries: request.datumStations !== undefined,
    origin: earlier?.equations.origin,
  };
}

function factsOf(request: VelocityRequest, selection: Selection, earlier?: StackState): StationFacts[] {
  const datumIds = new Set(selection.datum.map(({ id }) => id));
  return selection.adjusted.map(({ station }) => {
    const { id } = station;
    return {
      station,
      periods: selection.periods.get(id) ?? [],
      jumps: selection.jumps.get(id) ?? [],
      known: knownMotion(request, selection.frame.get(id)),
      earthquakes: selection.earthquakes.get(id),
      frame: selection.frame.get(id),
      isDatum: datumIds.has(id),
      anchor: earlier?.anchors.get(id),
    };
  });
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
  const readings = new Map(inputs.datasets.map(({ id }) => [id, readingOf(inputs.corrections, id)]));
  const earlier = [...readings].every(([id, reading]) => (state?.readings.get(id) ?? reading) === reading)
    ? state
    : undefined;
  const reading = earlier && readingIn(earlier);
  const coverages = await coveragesOf(db, inputs, reading);
  const selection = await selectStations(db, inputs, coverages);
  requireAffordable(inputs, selection, task);

  const stations = selection.adjusted.map(({ station }) => station);
  const recordIds = stations.flatMap((station) => station.recordIds);
  const observations = await observationsOf(db, inputs, selection.adjusted, during(progress, 0.01, 0.08), reading);
  const input = stackInput(inputs, factsOf(request, selection, earlier), observations, optionsOf(request, earlier));
  const stacked = await planAndStack(db, inputs, input, during(progress, 0.08, 1), earlier);
  const { plan, stack, normals, matricesRead } = stacked;

  const byId = new Map(stations.map((station) => [station.id, station]));
  const field: VelocityField = {
    ...toFitted(plan, stack, byId, selection.asked, warningsOfRun({ inputs, selection, ...stacked })),
    frameName: frameNameOf(inputs, plan),
    skipped: skippedStations(plan, inputs.datasets, selection.asked, byId),
    solutions: stack.solutions,
    networks: stack.networks.map((network, k) => ({ ...network, networkId: inputs.networks[k].id })),
    provenance: provenanceOf(inputs, selection, matricesRead),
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
