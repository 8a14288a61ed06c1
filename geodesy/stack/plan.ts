// The first stage of a stack: every decision that can be made before a solution's covariance matrix is read.

import { type Epoch, SECOND } from '../coordinates/epoch.js';
import { geometryFault } from '../coordinates/helmert.js';
import { NO_PROGRESS, type Progress } from '../numerics/progress.js';
import type { TrajectoryModel } from '../trajectory/model.js';
import { relaxationsIn } from '../trajectory/model.js';
import { type DatumRole, type FrameMatch, matchToFrame, positionsOf, rejectedMatches, requireDatum } from './datum.js';
import { type Equations, equationsOf } from './equations.js';
import { type StackInput, type StackStation, solutionIndices } from './input.js';
import { type Layout, type SegmentedStation, spanOfData } from './layout.js';
import { modelOf } from './models.js';
import { PreliminaryFit } from './preliminary-fit.js';
import { type Prior, priorsOf } from './priors.js';
import { screen } from './screening.js';
import { layOutTied, type TiedLayout } from './tied-layout.js';
import { numberUnknowns, type Unknowns } from './unknowns.js';

/** The positions, models, unknowns and datum stations of a stack. */
export interface StackPlan {
  readonly input: StackInput;
  readonly layout: TiedLayout;
  /** For each row of the observations, the index of its solution in the input. */
  readonly solutionOf: Int32Array;
  readonly referenceEpoch: Epoch;
  /** The trajectory model and the priors of each station, in the order of the layout. */
  readonly models: readonly TrajectoryModel[];
  readonly priors: readonly (readonly Prior[])[];
  readonly unknowns: Unknowns;
  readonly equations: Equations;
  /** The role in the datum of each station that the frame also has. */
  readonly datumRoles: ReadonlyMap<FrameMatch, DatumRole>;
  /** True if no solution has Helmert parameters, so that there is no datum defect. */
  readonly allStandInFrame: boolean;
  /** For each station, the rows that were rejected as outliers. */
  readonly outliers: ReadonlyMap<StackStation, Int32Array>;
  /** True if the preliminary fit, on which the rejections rest, did not converge. */
  readonly isScreeningUnsettled: boolean;
  /** Metres: the three-dimensional RMS of a typical station's residuals in the preliminary fit. */
  readonly screenedRms?: number;
}

export function datumMatches({ datumRoles }: Pick<StackPlan, 'datumRoles'>): FrameMatch[] {
  return [...datumRoles].filter(([, role]) => role === 'DATUM').map(([match]) => match);
}

function rejectedRows(fit: PreliminaryFit): Map<StackStation, Int32Array> {
  return new Map(
    fit.stationFits
      .filter(({ used }) => used.includes(0))
      .map(({ segmentedStation, used }) => [
        segmentedStation.station,
        segmentedStation.rows.filter((_, i) => !used[i]),
      ]),
  );
}

/** Each station's model, with those post-seismic terms from the preliminary fit for which it still has enough data. */
function finalModels(
  input: StackInput,
  segmentedStations: readonly SegmentedStation[],
  origin: Epoch,
  fit?: PreliminaryFit,
): TrajectoryModel[] {
  const relaxationsOf = new Map(
    fit?.stationFits.map(({ segmentedStation, model }) => [segmentedStation.station, relaxationsIn(model.curves)]),
  );
  return segmentedStations.map((segmentedStation) => {
    const model = modelOf(input, segmentedStation, origin);
    const earthquakes = segmentedStation.sequences.flat();
    const relaxations =
      relaxationsOf.get(segmentedStation.station)?.filter(({ earthquake }) => earthquakes.includes(earthquake)) ?? [];
    return { ...model, curves: [...model.curves, ...relaxations] };
  });
}

/** Matches the stations with the frame, and decides which of them define the datum. */
function chooseDatumRoles(
  input: StackInput,
  { segmentedStations }: Layout,
  solutionOf: Int32Array,
  allStandInFrame: boolean,
  fit?: PreliminaryFit,
): Map<FrameMatch, DatumRole> {
  const matches = segmentedStations.flatMap(
    (segmentedStation, i) => matchToFrame(input.observations, segmentedStation, i) ?? [],
  );
  // If a station occurs only in data that stands in a frame, a constraint on it would distort its own trajectory and
  // move no solution.
  const canDefineDatum = ({ station, rows }: SegmentedStation): boolean =>
    station.isDatum && (allStandInFrame || rows.some((row) => !input.solutions[solutionOf[row]].standsInFrame));
  let requested = matches.filter(({ stationIndex }) => canDefineDatum(segmentedStations[stationIndex]));
  if (!allStandInFrame || input.alignSeries) requireDatum(positionsOf(segmentedStations, requested), input.parameters);
  else if (geometryFault(positionsOf(segmentedStations, requested), input.parameters)) requested = [];
  const rejections =
    fit && input.rejectOutliers && requested.length > 0
      ? rejectedMatches(segmentedStations, requested, fit)
      : undefined;
  const chosen = new Set(requested);
  return new Map(
    matches.map((match) => [match, chosen.has(match) ? (rejections?.get(match) ?? 'DATUM') : 'NOT_CHOSEN']),
  );
}

export function planStack(input: StackInput, progress: Progress = NO_PROGRESS): StackPlan {
  const { observations, solutions } = input;
  // 1. Split each station's positions at its jumps, and leave out what has too little data or cannot be tied to the
  // rest.
  const solutionOf = solutionIndices(observations, solutions);
  let layout = layOutTied(input, solutionOf);
  const { min, max } = spanOfData(layout.segmentedStations);
  const middle = Math.round((min + max) / 2 / SECOND) * SECOND;
  const origin = input.origin ?? middle;

  // 2. Find the outliers and the post-seismic terms in a preliminary fit, and lay the data out again without the
  // outliers.
  const needsFit = input.rejectOutliers || input.relaxation !== undefined;
  const fit = needsFit
    ? new PreliminaryFit(input, layout, finalModels(input, layout.segmentedStations, origin), solutionOf, progress)
    : undefined;
  progress(0.3);
  if (fit) screen(fit);
  const outliers = fit ? rejectedRows(fit) : new Map<StackStation, Int32Array>();
  if (outliers.size > 0) {
    const rejected = new Uint8Array(solutionOf.length);
    for (const rows of outliers.values()) for (const row of rows) rejected[row] = 1;
    layout = layOutTied(input, solutionOf, rejected);
  }
  progress(0.9);

  // 3. Number the unknowns, set up the observation equations and the priors, and choose the datum stations.
  const { segmentedStations, rowsOfSolution } = layout;
  const models = finalModels(input, segmentedStations, origin, fit);
  const unknowns = numberUnknowns(segmentedStations, models, input.sharingRadius);
  const allStandInFrame = solutions.every(({ standsInFrame }, i) => standsInFrame || rowsOfSolution[i].length === 0);
  return {
    input,
    layout,
    solutionOf,
    referenceEpoch: input.referenceEpoch ?? middle,
    models,
    priors: segmentedStations.map((segmentedStation, stationIndex) =>
      priorsOf(observations, segmentedStation, models[stationIndex], layout.events),
    ),
    unknowns,
    equations: equationsOf(observations, segmentedStations, models, unknowns),
    datumRoles: chooseDatumRoles(input, layout, solutionOf, allStandInFrame, fit),
    allStandInFrame,
    outliers,
    screenedRms: fit?.typicalRms(),
    isScreeningUnsettled: fit?.converged === false,
  };
}
