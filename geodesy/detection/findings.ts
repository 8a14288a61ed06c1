// Turns the result of a station's search into the jumps and outlier periods to propose, each with its evidence.

import { type Epoch, SECOND, WEEK } from '../coordinates/epoch.js';
import { extent } from '../numerics/statistics.js';
import type { Jump, JumpCause } from '../stations/jump.js';
import { type Amplitude, chiSquareOf, SeriesFit } from './fit.js';
import { likeliestFirst, type ScoredChange, THRESHOLDS } from './search.js';
import { firstAfter } from './series.js';
import { atPoint, exceedsEurefLimits, OUTLIER_SIGMAS } from './seven-weeks.js';
import { contextOf, type SearchedStation } from './station.js';
import { epochsOf, isStepOrRamp, keyOf, type StepOrRamp, startOf } from './terms.js';

/** Two steps that are this close together and cancel are an excursion: one outlier period, and not two jumps. */
const LONGEST_EXCURSION = 13 * WEEK;

/** Why a jump or an outlier period is proposed. Curation tables store this as JSON, so its keys must not change. */
export interface Evidence {
  readonly test: 'STEP' | 'VELOCITY' | 'SEVEN_WEEKS' | 'EXCURSION';
  /** Metres: the step of a jump, or how far the points of a period are displaced. */
  readonly size: Amplitude;
  /** m/yr */
  readonly velocityChange: Amplitude | null;
  /** In sigmas, as is `threshold`, which it has exceeded. */
  readonly significance: number;
  readonly threshold: number;
  /** The epochs of the points on either side of a jump, or of a period's first and last points. */
  readonly between: readonly [Epoch, Epoch];
  /** The known events at the station between those two epochs, the likeliest cause first. */
  readonly events: readonly string[];
  readonly hasRelaxation: boolean;
  /** True if the period is at the end of the series, so that it may turn out to be the start of a jump. */
  readonly isAtEnd: boolean;
}

export interface FoundJump extends Jump {
  readonly cause: JumpCause;
  readonly evidence: Evidence;
}

export interface FoundPeriod {
  readonly from: Epoch;
  readonly to: Epoch;
  readonly evidence: Evidence;
}

export interface Findings {
  readonly jumps: readonly FoundJump[];
  readonly periods: readonly FoundPeriod[];
}

type ScoredStepOrRamp = ScoredChange & { readonly change: StepOrRamp };

/**
 * The outlier period for the points from `start` up to, but not including, `end`. It extends by up to half an interval
 * beyond their epochs, because a reprocessed week can have a slightly different epoch.
 */
function periodOf(
  { station: { series }, interval }: SearchedStation,
  start: number,
  end: number,
  statistics: Pick<Evidence, 'test' | 'size' | 'significance' | 'threshold'>,
): FoundPeriod {
  const { min, max } = extent(series.epochs.subarray(start, end));
  const defaults = { velocityChange: null, events: [], hasRelaxation: false, isAtEnd: end === series.epochs.length };
  const margin = (gap: number): number => Math.max(0, Math.min(interval, gap) / 2);
  const [before, after] = [series.epochs[start - 1] ?? -Infinity, series.epochs[end] ?? Infinity];
  // Round to whole seconds, which is how files store the bounds.
  const from = SECOND * Math.floor((min - margin(min - before)) / SECOND);
  const to = SECOND * Math.ceil(Math.max(max, max + margin(after - max) - SECOND) / SECOND);
  return { from, to, evidence: { ...statistics, ...defaults, between: [min, max] } };
}

/** One period for each run of outliers, with the evidence of its worst point. A gap of 10.5 days or more ends a run. */
function outlierRuns(searched: SearchedStation, isUnlisted: (point: number) => boolean): FoundPeriod[] {
  const { isOutlier, deviations, sigmas } = searched.outlierCheck;
  const isProposed = (point: number): boolean =>
    isOutlier[point] === 1 && exceedsEurefLimits(searched.outlierCheck, point) && isUnlisted(point);
  const { times } = searched.station.series;
  const periods: FoundPeriod[] = [];
  for (let start = 0, end = 0; start < times.length; start = Math.max(end, start + 1)) {
    const points = [];
    for (end = start; isProposed(end) && (end === start || times[end] - times[end - 1] < 1.5 * WEEK); end++) {
      const size = { enu: atPoint(deviations, end), sigmaEnu: atPoint(sigmas, end) };
      points.push({ size, significance: Math.sqrt(chiSquareOf(size)) });
    }
    const [worst] = points.sort((a, b) => b.significance - a.significance);
    if (worst)
      periods.push(periodOf(searched, start, end, { test: 'SEVEN_WEEKS', threshold: OUTLIER_SIGMAS, ...worst }));
  }
  return periods;
}

/** The pairs of successive steps that cancel, and that have no known event, change of velocity or relaxation. */
function excursionsIn({ found, station }: SearchedStation, fit: SeriesFit): [ScoredStepOrRamp, ScoredStepOrRamp][] {
  const steps = epochsOf(fit.terms, 'step').map((epoch) => {
    const there = found.filter(({ change }) => startOf(change) === epoch);
    const isStepAlone = there.length === 1 && there[0].change.kind === 'step';
    return isStepAlone && !station.candidates.some((event) => event.epoch === epoch)
      ? (there[0] as ScoredStepOrRamp)
      : undefined;
  });
  const pairs: [ScoredStepOrRamp, ScoredStepOrRamp][] = [];
  for (const [i, out] of steps.entries()) {
    const back = steps[i + 1];
    if (!out || !back || pairs.at(-1)?.[1] === out || back.change.epoch - out.change.epoch > LONGEST_EXCURSION)
      continue;
    if (chiSquareOf(fit.amplitudeOf(out.change, back.change)) < THRESHOLDS.HIGH) pairs.push([out, back]);
  }
  return pairs;
}

function jumpAt(epoch: Epoch, { found, station }: SearchedStation, fit: SeriesFit): FoundJump {
  const { times } = fit.weightedSeries.series;
  const here = found.filter(({ change }) => startOf(change) === epoch);
  const ramp = here.find(({ change }) => change.kind === 'ramp');
  const { chiSquareDrop, threshold } = ramp ?? (here.find(({ change }) => change.kind === 'step') as ScoredChange);
  const point = firstAfter(times, epoch);
  const events = likeliestFirst(station.candidates).filter((event) => firstAfter(times, event.epoch) === point);
  return {
    epoch,
    kind: ramp ? 'VELOCITY' : 'POSITION',
    cause: events.find((event) => event.epoch === epoch)?.cause ?? 'UNKNOWN',
    evidence: {
      test: ramp ? 'VELOCITY' : 'STEP',
      size: fit.amplitudeOf({ kind: 'step', epoch }),
      velocityChange: ramp ? fit.amplitudeOf(ramp.change) : null,
      significance: Math.sqrt(chiSquareDrop),
      threshold: Math.sqrt(threshold),
      between: [times[point - 1], times[point]],
      events: events.map(({ description }) => description),
      hasRelaxation: here.some(({ change }) => !isStepOrRamp(change)),
      isAtEnd: false,
    },
  };
}

/** `isListed` tells whether a period of the curation table already covers an epoch. Such points get no new period. */
export function findingsOf(searched: SearchedStation, isListed: (epoch: Epoch) => boolean): Findings {
  const { station, found } = searched;
  const { epochs, times } = station.series;
  const { weightedSeries, known } = contextOf(searched);
  const changes = found.map(({ change }) => change);
  // In a curation table, a VELOCITY jump also starts a new position segment, so each ramp is fitted with a step.
  const steps = epochsOf(changes, 'ramp').map((epoch): StepOrRamp => ({ kind: 'step', epoch }));
  const fit = new SeriesFit(weightedSeries, [
    ...new Map([...known, ...changes, ...steps].map((term) => [keyOf(term), term])).values(),
  ]);

  const pairs = excursionsIn(searched, fit);
  const excursions = pairs.flatMap(([out, back]) => {
    const [start, end] = [out, back].map(({ change }) => firstAfter(times, change.epoch));
    const { chiSquareDrop, threshold } = out.chiSquareDrop < back.chiSquareDrop ? out : back;
    const statistics = {
      size: fit.amplitudeOf(out.change),
      significance: Math.sqrt(chiSquareDrop),
      threshold: Math.sqrt(threshold),
    };
    return epochs.subarray(start, end).every(isListed)
      ? []
      : [periodOf(searched, start, end, { test: 'EXCURSION', ...statistics })];
  });
  const isUnlisted = (point: number): boolean =>
    !isListed(epochs[point]) && !excursions.some(({ from, to }) => from <= epochs[point] && epochs[point] <= to);
  const paired = new Set<ScoredChange>(pairs.flat());
  const starts = found.flatMap((scored) =>
    isStepOrRamp(scored.change) && !paired.has(scored) ? [scored.change.epoch] : [],
  );
  return {
    jumps: [...new Set(starts)].sort((a, b) => a - b).map((epoch) => jumpAt(epoch, searched, fit)),
    periods: [...excursions, ...outlierRuns(searched, isUnlisted)].sort((a, b) => a.from - b.from),
  };
}
