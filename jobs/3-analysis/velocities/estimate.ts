// Computes a cumulative solution from the archive. The adjustment itself is in geodesy/stack.

import type { Entry } from '../../../db/curation/entries.js';
import type { Dataset } from '../../../db/solutions/dataset.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Station } from '../../../db/stations/stations.js';
import { HELMERT_PARAMETERS } from '../../../geodesy/coordinates/helmert.js';
import { during, type Progress } from '../../../geodesy/numerics/progress.js';
import type { StackOptions } from '../../../geodesy/stack/input.js';
import type { StackPlan } from '../../../geodesy/stack/plan.js';
import { progressOf, type TaskControl } from '../../1-base/threads/control.js';
import { observationsOf } from '../../2-archive/observations/columns.js';
import { readingOf } from '../../2-archive/observations/corrections.js';
import { coveragesOf } from '../../2-archive/observations/coverage.js';
import type { EarlierReading } from '../../2-archive/observations/earlier-reading.js';
import { type StationFacts, stackInput } from '../../2-archive/observations/stack-input.js';
import { listDatasetNames } from '../../2-archive/solutions/solution-warnings.js';
import { requireAffordable } from './cost.js';
import { covarianceBlocks, type SkippedStation, type VelocityField } from './field.js';
import { toFittedMotion } from './fitted-motion.js';
import type { VelocityRequest } from './options.js';
import { knownMotion, modelOptions } from './options.js';
import { provenanceOf } from './provenance.js';
import { resolveVelocities } from './request.js';
import { type FreshResult, MOST_COVARIANCE_ROWS } from './result.js';
import { type StationSelection, selectStations } from './selection.js';
import { planAndStack } from './stacking.js';
import type { StackState } from './state.js';
import { withUncertainties } from './uncertainty.js';
import { frameNameOf, stackWarnings } from './warnings.js';

export interface VelocityTask {
  readonly request: VelocityRequest;
  /** The time that an API request may take. Work that is expected to take longer is refused. */
  readonly limitSeconds?: number;
  /** Whether to compute the result's full covariance. It is left out if it has over `MOST_COVARIANCE_ROWS` rows. */
  readonly withCovariance: boolean;
  /** For a preview: versions of curation table entries that are applied although they are not stored. */
  readonly pending?: readonly Entry[];
  readonly control?: TaskControl;
}

export interface ComputedVelocities {
  readonly result: FreshResult<VelocityField>;
  /** Builds the state from which a later run can update this result. */
  state(): StackState;
}

function skippedStations(
  { layout }: StackPlan,
  datasets: readonly Dataset[],
  asked: readonly Station[],
  adjusted: ReadonlyMap<string, Station>,
): SkippedStation[] {
  const solved = new Set(layout.segmentedStations.map(({ station }) => station.id));
  const untiedReason = (id: string): string | undefined => {
    const untiedIds = new Set(
      layout.untiedStations.get(id)?.filter((solution) => layout.untiedSolutions.has(solution)),
    );
    if (untiedIds.size === 0) return undefined;
    return `The station has too little data apart from these solutions, which cannot be tied to the rest of the network: ${listDatasetNames(datasets.filter((dataset) => untiedIds.has(dataset.id)))}.`;
  };
  const reasonFor = (id: string): string =>
    untiedReason(id) ??
    layout.skippedStations.get(id) ??
    (adjusted.has(id) ? 'All of its positions lie in outlier periods.' : 'None of these solutions holds it.');
  return asked
    .filter(({ id }) => !solved.has(id))
    .map(({ id, recordIds }) => ({ recordId: recordIds[0], reason: reasonFor(id) }));
}

function earlierReadingOf({ solutions, recordIds, coverages, equations }: StackState): EarlierReading {
  return { datasetIds: solutions.map(({ id }) => id), recordIds, coverages, observations: equations.observations };
}

function stackOptionsOf(request: VelocityRequest, earlier?: StackState): StackOptions {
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

function stationFactsOf(request: VelocityRequest, selection: StationSelection, earlier?: StackState): StationFacts[] {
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

/**
 * Selects the stations, reads their positions, plans and solves the stack, and describes the result. Given the state of
 * an earlier run, it reads only what has changed since.
 */
export async function computeVelocities(
  db: Db,
  task: VelocityTask,
  overallProgress: Progress,
  state?: StackState,
): Promise<ComputedVelocities> {
  const { request } = task;
  const progress = during(overallProgress, 0, request.realisticSigmas ? 0.3 : 1);
  const inputs = { ...(await resolveVelocities(db, request)), pending: task.pending };
  const readings = new Map(inputs.datasets.map(({ id }) => [id, readingOf(inputs.corrections, id)]));
  // The earlier state cannot be used if any dataset is read differently this time, such as in another frame.
  const earlier = [...readings].every(([id, reading]) => (state?.readings.get(id) ?? reading) === reading)
    ? state
    : undefined;
  const reading = earlier && earlierReadingOf(earlier);
  const coverages = await coveragesOf(db, inputs, reading);
  const selection = await selectStations(db, inputs, coverages);
  requireAffordable(inputs, selection, task);

  const stations = selection.adjusted.map(({ station }) => station);
  const recordIds = stations.flatMap((station) => station.recordIds);
  const observations = await observationsOf(db, inputs, selection.adjusted, during(progress, 0.01, 0.08), reading);
  const input = stackInput(
    inputs,
    stationFactsOf(request, selection, earlier),
    observations,
    stackOptionsOf(request, earlier),
  );
  const stacked = await planAndStack(db, inputs, input, during(progress, 0.08, 1), earlier);
  const { plan, stack, normals, matricesRead } = stacked;

  const byId = new Map(stations.map((station) => [station.id, station]));
  const field: VelocityField = {
    ...toFittedMotion(plan, stack, byId, selection.asked, stackWarnings({ inputs, selection, ...stacked })),
    frameName: frameNameOf(inputs, plan),
    skipped: skippedStations(plan, inputs.datasets, selection.asked, byId),
    solutions: stack.solutions,
    networks: stack.networks.map((network, k) => ({ ...network, networkId: inputs.networks[k].id })),
    provenance: provenanceOf(inputs, selection, matricesRead),
  };
  const blocks = covarianceBlocks(field);
  const covariance =
    task.withCovariance && 3 * blocks.length <= MOST_COVARIANCE_ROWS ? stack.covarianceOf(blocks) : undefined;
  const result = { field, residuals: stack.residuals, covariance };
  return {
    result: request.realisticSigmas ? await withUncertainties(db, result, during(overallProgress, 0.3, 1)) : result,
    state: () => ({
      equations: plan.equations,
      solutions: plan.input.solutions,
      normals: normals?.map((networkNormals) => networkNormals.pack(plan.unknowns.keys)),
      recordIds,
      coverages,
      readings,
      anchors: new Map(plan.layout.segmentedStations.map(({ station, xyz }) => [station.id, xyz])),
    }),
  };
}

export async function estimateVelocities(db: Db, task: VelocityTask): Promise<FreshResult<VelocityField>> {
  return (await computeVelocities(db, task, progressOf(task.control))).result;
}
