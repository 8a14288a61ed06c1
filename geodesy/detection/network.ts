// The search of a whole network. See docs/methods/detection.md.
//
// Each solution's datum is removed by the stack's preliminary fit, which needs no frame. Each station is then searched
// on its own (station.ts). A jump that the fit does not model leaks through the Helmert parameters into every other
// station, so the fit and the search are repeated with the jumps that were found (leakage.ts).

import type { Epoch } from '../coordinates/epoch.js';
import { during, NO_PROGRESS, type Progress } from '../numerics/progress.js';
import { median } from '../numerics/statistics.js';
import type { Vec3 } from '../numerics/vector.js';
import { datumEvents } from '../stack/datum-events.js';
import { type StackInput, type StackStation, solutionIndices } from '../stack/input.js';
import { type Layout, spanOfData } from '../stack/layout.js';
import { modelOf } from '../stack/models.js';
import { valuesAt } from '../stack/observations.js';
import { rejectOutliers } from '../stack/outliers.js';
import { looksSteady } from '../stack/own-datum.js';
import { PreliminaryFit } from '../stack/preliminary-fit.js';
import { layOutStations } from '../stack/tied-layout.js';
import type { Jump } from '../stations/jump.js';
import type { KnownEvent } from '../stations/known-event.js';
import { type Findings, findingsOf } from './findings.js';
import { allowForLeverage, type ChangesByStation, chooseModelledChanges } from './leakage.js';
import type { ScoredChange } from './search.js';
import type { DetectionSeries } from './series.js';
import { absorbedIn, allowForSharedMotion, provisionalJumps, type SharedMotion } from './shared-motion.js';
import { type SearchedStation, searchStation } from './station.js';
import { isStepOrRamp } from './terms.js';

const MOST_ROUNDS = 12;

/**
 * A station is searched again only if the new fit has changed the difference between two successive points by more than
 * this fraction of the station's scatter.
 */
const NOTICEABLE_CHANGE = 0.25;

/** What is known about a station before the search. */
export interface StationBackground {
  /** The jumps of the curation table that are part of the station's model, oldest first. */
  readonly listed: readonly Jump[];
  /** Whether an outlier period of the curation table, of any status, covers an epoch. */
  isListed(epoch: Epoch): boolean;
  /** The equipment changes and earthquakes that may have caused a jump. */
  readonly candidates: readonly KnownEvent[];
}

export interface NetworkFindings {
  /** By station id. */
  readonly findings: ReadonlyMap<string, Findings>;
  /** For each station that was not searched, by its id, the reason. */
  readonly skipped: ReadonlyMap<string, string>;
  /** The ids of the solutions that have too few stations to determine their Helmert parameters. */
  readonly skippedSolutions: ReadonlySet<number>;
  /** False if the search ran out of rounds, so that some findings may be the leakage of other stations' jumps. */
  readonly isSettled: boolean;
  readonly shared: SharedMotion;
}

function fitWith(
  input: StackInput,
  jumpsOf: (station: StackStation) => readonly Jump[],
  modelled: ChangesByStation,
  progress: Progress,
): { fit: PreliminaryFit; layout: Layout } {
  const changesOf = (id: string): ScoredChange['change'][] => (modelled.get(id) ?? []).map(({ change }) => change);
  const stations = input.stations.map((station) => {
    const found = changesOf(station.id)
      .filter(isStepOrRamp)
      .map(({ kind, epoch }): Jump => ({ epoch, kind: kind === 'ramp' ? 'VELOCITY' : 'POSITION' }));
    return { ...station, jumps: [...jumpsOf(station), ...found].sort((a, b) => a.epoch - b.epoch) };
  });
  const withSeasons = { ...input, stations, frequencies: [1, 2], relaxation: undefined };
  const solutionOf = solutionIndices(input.observations, input.solutions);
  const layout = layOutStations(withSeasons, solutionOf);
  const { min, max } = spanOfData(layout.segmentedStations);
  const models = layout.segmentedStations.map((segmentedStation) => {
    const model = modelOf(withSeasons, segmentedStation, (min + max) / 2);
    const relaxations = changesOf(segmentedStation.station.id).flatMap((change) =>
      isStepOrRamp(change) ? [] : [change],
    );
    return { ...model, curves: [...model.curves, ...relaxations] };
  });
  const fit = new PreliminaryFit(withSeasons, layout, models, solutionOf, progress);
  if (input.solutions.some(({ standsInFrame }) => !standsInFrame)) rejectOutliers(fit);
  return { fit, layout };
}

function hasChanged({ station, outlierCheck }: SearchedStation, { components }: DetectionSeries): boolean {
  return components.some(({ values }, axis) => {
    const old = station.series.components[axis].values;
    const limit = NOTICEABLE_CHANGE * median(outlierCheck.sigmas[axis]);
    return (
      old.length !== values.length ||
      values.some((value, i) => i > 0 && Math.abs(value - values[i - 1] - old[i] + old[i - 1]) > limit)
    );
  });
}

/** A station's known jumps are taken from its background. The jumps in `input` are ignored. */
export function searchNetwork(
  input: StackInput,
  backgroundOf: (id: string) => StationBackground,
  progress: Progress = NO_PROGRESS,
): NetworkFindings {
  const { observations, solutions } = input;
  const hasHelmertParameters = solutions.some(({ standsInFrame }) => !standsInFrame);
  const searched = new Map<string, SearchedStation>();
  let modelled: ChangesByStation = new Map();
  const provisional = hasHelmertParameters ? provisionalJumps(input) : new Map<string, Jump[]>();
  let shared: SharedMotion = { events: [] };
  for (let round = 0; ; round++) {
    const progressAfter = (done: number): number => (hasHelmertParameters ? 1 - 0.4 ** done : done);
    const roundProgress = during(progress, progressAfter(round), progressAfter(round + 1));
    const { fit, layout } = fitWith(
      input,
      ({ id }) => [...backgroundOf(id).listed, ...(provisional.get(id) ?? [])],
      modelled,
      during(roundProgress, 0, 0),
    );
    const stationCount = median(layout.rowsOfSolution.map(({ length }) => length).filter(Boolean));
    if (hasHelmertParameters && round === 0) {
      const events = datumEvents(input, layout, []).filter(({ heldBy }) => heldBy === 'MOVED_STATIONS');
      const absorbed = absorbedIn(fit, layout, events.length > 0);
      shared = { events, absorbed, isSteady: events.length > 0 && looksSteady(observations, layout.segmentedStations) };
      if (absorbed?.isDeformation) {
        const inOwnDatum = { ...input, solutions: solutions.map((solution) => ({ ...solution, standsInFrame: true })) };
        return {
          ...searchNetwork(inOwnDatum, backgroundOf, progress),
          shared: { events: [], absorbed },
        };
      }
    }
    const skipped = new Map(layout.skippedStations);
    for (const [stationIndex, stationFit] of fit.stationFits.entries()) {
      const { station, rows } = stationFit.segmentedStation;
      const series = {
        epochs: valuesAt(observations.epoch, rows),
        times: valuesAt(observations.dataEpoch, rows),
        components: hasHelmertParameters
          ? stationFit.componentsWithout(fit.parameters, 'seasons')
          : stationFit.components(fit.parameters),
      };
      const { listed: jumps, candidates } = backgroundOf(station.id);
      const before = searched.get(station.id);
      const current = before && !hasChanged(before, series) ? before : searchStation({ series, jumps, candidates });
      if (current) searched.set(station.id, current);
      else skipped.set(station.id, `Too little data: ${rows.length} positions do not show its noise beside its jumps.`);
      roundProgress((stationIndex + 1) / fit.stationFits.length);
    }
    for (const id of skipped.keys()) searched.delete(id);
    const found = new Map([...searched].map(([id, result]) => [id, result.found]));
    const leverages = new Map(
      fit.stationFits.map((stationFit) => [stationFit.segmentedStation.station.id, fit.leverageOf(stationFit)]),
    );
    const leverageOf = (id: string): Vec3 => leverages.get(id) as Vec3;
    const next = chooseModelledChanges(found, modelled, leverageOf, stationCount);
    const isSettled = !hasHelmertParameters || next.isSettled;
    if (isSettled || round === MOST_ROUNDS - 1) {
      const findings = new Map(
        layout.segmentedStations.flatMap((segmentedStation) => {
          const { id } = segmentedStation.station;
          const result = searched.get(id);
          if (!result) return [];
          const corrected = allowForLeverage(
            findingsOf(result, backgroundOf(id).isListed),
            modelled.get(id),
            leverageOf(id),
          );
          return [[id, allowForSharedMotion(corrected, segmentedStation, shared.events)] as const];
        }),
      );
      return { findings, skipped, skippedSolutions: layout.skippedSolutions, isSettled, shared };
    }
    modelled = next.modelled;
  }
}
