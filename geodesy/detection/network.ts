// A network's search. Each solution's datum is taken out by the stack's rough fit, which needs no frame. A jump that
// the fit lacks leaks through the datum into every station, so the fit is made again with the jumps that were found.

import type { Epoch } from '../coordinates/epoch.js';
import { during, type Progress, UNHEARD } from '../numerics/progress.js';
import { median } from '../numerics/statistics.js';
import type { Vec3 } from '../numerics/vector.js';
import { datumEvents } from '../stack/datum-events.js';
import { type StackInput, type StackStation, solutionIndices } from '../stack/input.js';
import { type Layout, spanOfData } from '../stack/layout.js';
import { modelOf } from '../stack/models.js';
import { valuesAt } from '../stack/observations.js';
import { rejectOutliers } from '../stack/outliers.js';
import { looksSteady } from '../stack/own-datum.js';
import { RoughFit } from '../stack/rough-fit.js';
import { layOutTracks } from '../stack/tied-layout.js';
import type { Jump } from '../stations/jump.js';
import type { KnownEvent } from '../stations/known-event.js';
import { allowForLeverage, type ByStation, trust } from './echoes.js';
import { type Findings, findingsOf } from './findings.js';
import type { Scored } from './search.js';
import type { Series } from './series.js';
import { absorbedIn, allowForSharedMotion, provisionalJumps, type SharedMotion } from './shared-motion.js';
import { type Examined, examine } from './station.js';
import { isBreak } from './terms.js';

const MOST_ROUNDS = 12;

/** A series is searched again if a step in it has changed by this share of its scatter. */
const NOTICEABLE = 0.25;

export interface Background {
  /** The jumps that are part of its model, oldest first. */
  readonly listed: readonly Jump[];
  /** Whether a period of the table, of any status, holds a point. */
  isListed(epoch: Epoch): boolean;
  readonly candidates: readonly KnownEvent[];
}

export interface NetworkFindings {
  /** By station id. */
  readonly findings: ReadonlyMap<string, Findings>;
  /** With the reason. */
  readonly skipped: ReadonlyMap<string, string>;
  /** The ids of those with too few stations for a datum of their own. */
  readonly skippedSolutions: ReadonlySet<number>;
  /** False if echoes may be left. */
  readonly isSettled: boolean;
  readonly shared: SharedMotion;
}

function fitWith(
  input: StackInput,
  jumpsOf: (station: StackStation) => readonly Jump[],
  trusted: ByStation,
  progress: Progress,
): { fit: RoughFit; layout: Layout } {
  const changesOf = (id: string): Scored['change'][] => (trusted.get(id) ?? []).map(({ change }) => change);
  const stations = input.stations.map((station) => {
    const found = changesOf(station.id)
      .filter(isBreak)
      .map(({ kind, epoch }): Jump => ({ epoch, kind: kind === 'ramp' ? 'VELOCITY' : 'POSITION' }));
    return { ...station, jumps: [...jumpsOf(station), ...found].sort((a, b) => a.epoch - b.epoch) };
  });
  const whole = { ...input, stations, frequencies: [1, 2], relaxation: undefined };
  const solutionOf = solutionIndices(input.observations, input.solutions);
  const layout = layOutTracks(whole, solutionOf);
  const { min, max } = spanOfData(layout.tracks);
  const models = layout.tracks.map((track) => {
    const model = modelOf(whole, track, (min + max) / 2);
    const relaxations = changesOf(track.station.id).flatMap((change) => (isBreak(change) ? [] : [change]));
    return { ...model, curves: [...model.curves, ...relaxations] };
  });
  const fit = new RoughFit(whole, layout, models, solutionOf, progress);
  if (input.solutions.some(({ standsInFrame }) => !standsInFrame)) rejectOutliers(fit);
  return { fit, layout };
}

function hasChanged({ subject, checked }: Examined, { components }: Series): boolean {
  return components.some(({ values }, axis) => {
    const old = subject.series.components[axis].values;
    const limit = NOTICEABLE * median(checked.sigmas[axis]);
    return (
      old.length !== values.length ||
      values.some((value, i) => i > 0 && Math.abs(value - values[i - 1] - old[i] + old[i - 1]) > limit)
    );
  });
}

/** A station's jumps are those of its background, and not those of the input. */
export function searchNetwork(
  input: StackInput,
  backgroundOf: (id: string) => Background,
  progress: Progress = UNHEARD,
): NetworkFindings {
  const { observations, solutions } = input;
  const hasDatum = solutions.some(({ standsInFrame }) => !standsInFrame);
  const examined = new Map<string, Examined>();
  let trusted: ByStation = new Map();
  const provisional = hasDatum ? provisionalJumps(input) : new Map<string, Jump[]>();
  let shared: SharedMotion = { events: [] };
  for (let round = 0; ; round++) {
    const share = (done: number): number => (hasDatum ? 1 - 0.4 ** done : done);
    const part = during(progress, share(round), share(round + 1));
    const { fit, layout } = fitWith(
      input,
      ({ id }) => [...backgroundOf(id).listed, ...(provisional.get(id) ?? [])],
      trusted,
      during(part, 0, 0),
    );
    const stationCount = median(layout.members.map(({ length }) => length).filter(Boolean));
    if (hasDatum && round === 0) {
      const events = datumEvents(input, layout, []).filter(({ heldBy }) => heldBy === 'MOVED_STATIONS');
      const absorbed = absorbedIn(fit, layout, events.length > 0);
      shared = { events, absorbed, isSteady: events.length > 0 && looksSteady(observations, layout.tracks) };
      if (absorbed?.isDeformation) {
        const inOwnDatum = { ...input, solutions: solutions.map((solution) => ({ ...solution, standsInFrame: true })) };
        return {
          ...searchNetwork(inOwnDatum, backgroundOf, progress),
          shared: { events: [], absorbed },
        };
      }
    }
    const skipped = new Map(layout.skippedStations);
    for (const [t, rough] of fit.tracks.entries()) {
      const { station, rows } = rough.track;
      const series = {
        epochs: valuesAt(observations.epoch, rows),
        times: valuesAt(observations.dataEpoch, rows),
        components: hasDatum ? rough.componentsWithout(fit.parameters, 'seasons') : rough.components(fit.parameters),
      };
      const { listed: jumps, candidates } = backgroundOf(station.id);
      const before = examined.get(station.id);
      const now = before && !hasChanged(before, series) ? before : examine({ series, jumps, candidates });
      if (now) examined.set(station.id, now);
      else skipped.set(station.id, `Too little data: ${rows.length} positions do not show its noise beside its jumps.`);
      part((t + 1) / fit.tracks.length);
    }
    for (const id of skipped.keys()) examined.delete(id);
    const found = new Map([...examined].map(([id, one]) => [id, one.found]));
    const leverages = new Map(fit.tracks.map((rough) => [rough.track.station.id, fit.leverageOf(rough)]));
    const leverageOf = (id: string): Vec3 => leverages.get(id) as Vec3;
    const next = trust(found, trusted, leverageOf, stationCount);
    const isSettled = !hasDatum || next.isSettled;
    if (isSettled || round === MOST_ROUNDS - 1) {
      const findings = new Map(
        layout.tracks.flatMap((track) => {
          const { id } = track.station;
          const one = examined.get(id);
          if (!one) return [];
          const own = allowForLeverage(findingsOf(one, backgroundOf(id).isListed), trusted.get(id), leverageOf(id));
          return [[id, allowForSharedMotion(own, track, shared.events)] as const];
        }),
      );
      return { findings, skipped, skippedSolutions: layout.skippedSolutions, isSettled, shared };
    }
    trusted = next.trusted;
  }
}
