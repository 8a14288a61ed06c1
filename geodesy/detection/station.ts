// The search of one station. Outliers, the noise model and the changes (search.ts) are estimated in turn until they
// settle, because each of them can hide the others.

import type { Epoch } from '../coordinates/epoch.js';
import { range } from '../linalg/matrix.js';
import { median, sum } from '../numerics/statistics.js';
import { AXES } from '../numerics/vector.js';
import { earthquakesIn, type Jump } from '../stations/jump.js';
import type { KnownEvent } from '../stations/known-event.js';
import { FEWEST_DEGREES_OF_FREEDOM } from '../trajectory/noise.js';
import { type NoiseMix, NoiseProcess } from '../trajectory/power-law.js';
import { SeriesFit, WeightedSeries } from './fit.js';
import { ChangeSearch, isSameModel, type ScoredChange, type SearchContext } from './search.js';
import { type DetectionSeries, epochBefore, firstAfter, withoutPoints } from './series.js';
import {
  checkSevenWeeks,
  flagMixedPoints,
  flagPointsBesideSteps,
  halfWindowOf,
  OUTLIER_SIGMAS,
  type OutlierCheck,
  withLocalSigmas,
} from './seven-weeks.js';
import { isStepOrRamp, knownTerms, startOf } from './terms.js';

/**
 * A jump that has not been found inflates the estimate of the coloured noise, which then hides the jump. The first
 * rounds therefore use lower thresholds.
 */
const TENTATIVE = { rounds: 2, thresholdFactor: 0.75 };
const MOST_ROUNDS = 7;
/**
 * A series needs this many points beyond those that its known terms and a noise model need, to allow for some outliers
 * and a change or two.
 */
const SPARE_POINTS = 4;

export interface StationToSearch {
  readonly series: DetectionSeries;
  /** The jumps that are already known, oldest first. */
  readonly jumps: readonly Jump[];
  readonly candidates: readonly KnownEvent[];
}

export interface SearchedStation {
  readonly station: StationToSearch;
  readonly found: readonly ScoredChange[];
  /** The outlier check, which covers every point of the series. */
  readonly outlierCheck: OutlierCheck;
  /** The noise model of each component. */
  readonly mixes: readonly NoiseMix[];
  /** The usual spacing of the points, in milliseconds. */
  readonly interval: number;
}

/**
 * Each component minus a robust trend: the median slope between points that are `lag` apart, which jumps and blunders
 * do not affect.
 */
function detrend({ epochs, components }: DetectionSeries, lag: number): Float64Array[] {
  return components.map(({ values }) => {
    const slopes = values.subarray(lag).map((value, i) => (value - values[i]) / (epochs[i + lag] - epochs[i]));
    const slope = median(slopes.filter(Number.isFinite)) || 0;
    return values.map((value, i) => value - slope * (epochs[i] - epochs[0]));
  });
}

/**
 * If a known event has just caused a jump, all the points after it look like outliers. They are kept, so that a step at
 * the event can be tested.
 */
function keepPointsAfterLatestEvent(outlierCheck: OutlierCheck, { series, candidates }: StationToSearch): OutlierCheck {
  const lastGood = outlierCheck.isOutlier.lastIndexOf(0);
  const starts = candidates.map(({ epoch }) => firstAfter(series.times, epoch)).filter((point) => point > lastGood);
  return { ...outlierCheck, isOutlier: outlierCheck.isOutlier.slice().fill(0, Math.min(...starts)) };
}

export function contextOf({
  station: { series, jumps, candidates },
  outlierCheck,
  mixes,
}: SearchedStation): SearchContext {
  const kept = withoutPoints(withLocalSigmas(series, outlierCheck), outlierCheck.isOutlier);
  return {
    weightedSeries: new WeightedSeries(kept, mixes),
    known: knownTerms(kept, jumps),
    earthquakes: earthquakesIn(jumps),
    candidates,
  };
}

function fitOf({ weightedSeries, known }: SearchContext, found: readonly ScoredChange[]): SeriesFit {
  return new SeriesFit(weightedSeries, [...known, ...found.map(({ change }) => change)]);
}

/**
 * Dates a step that lies in a run of outliers. The search has not seen those points, and some of them may be good
 * points on the other side of the step. The step is moved to where they fit best, unless a known event dates it.
 */
function epochAmongOutliers(
  epoch: Epoch,
  fit: SeriesFit,
  residuals: readonly Float64Array[],
  state: SearchedStation,
): Epoch {
  const { series, candidates } = state.station;
  const { isOutlier, sigmas } = state.outlierCheck;
  if (candidates.some((candidate) => candidate.epoch === epoch)) return epoch;
  const at = firstAfter(series.times, epoch);
  const [first, last] = [isOutlier.lastIndexOf(0, at - 1) + 1, isOutlier.indexOf(0, at)];
  if (first === 0 || last <= first) return epoch;
  const step = fit.amplitudeOf({ kind: 'step', epoch }).enu;
  const misfit = (point: number, split: number): number => {
    const moved = Number(point >= at) - Number(point >= split);
    const squares = AXES.map((axis) => ((residuals[axis][point] + moved * step[axis]) / sigmas[axis][point]) ** 2);
    // The misfit is capped, but the small second term still puts a point that fits neither side on the nearer one.
    return Math.min(OUTLIER_SIGMAS ** 2, sum(squares)) + 1e-3 * Math.log1p(sum(squares));
  };
  const cost = (split: number): number => sum(range(last - first).map((i) => misfit(first + i, split)));
  const best = range(last - first + 1).reduce((split, i) => (cost(first + i) < cost(split) ? first + i : split), at);
  return best === at ? epoch : epochBefore(series.times, best);
}

function stepsIn(found: readonly ScoredChange[]): Epoch[] {
  return found.flatMap(({ change }) => (change.kind === 'step' ? [change.epoch] : []));
}

/** Moves each step, together with the change of velocity and the relaxations that start at it. */
function withStepsMoved(found: readonly ScoredChange[], move: (epoch: Epoch) => Epoch): ScoredChange[] {
  const moved = new Map(stepsIn(found).map((epoch) => [epoch, move(epoch)]));
  return found.map(({ change, ...score }) => {
    const epoch = moved.get(startOf(change)) ?? startOf(change);
    return { ...score, change: isStepOrRamp(change) ? { ...change, epoch } : { ...change, earthquake: epoch } };
  });
}

/**
 * Applies a new outlier check. If the new outliers leave a change with no points on one side, the change is dropped.
 */
function withOutlierCheck(state: SearchedStation, outlierCheck: OutlierCheck): SearchedStation {
  const { times } = withoutPoints(state.station.series, outlierCheck.isOutlier);
  const taken = new Set([0, times.length, ...state.station.jumps.map(({ epoch }) => firstAfter(times, epoch))]);
  const found = state.found.filter(({ change }) => {
    const point = firstAfter(times, startOf(change));
    return change.kind === 'step'
      ? !taken.has(point) && taken.add(point)
      : point < times.length - 1 && (change.kind !== 'ramp' || point > 0);
  });
  return { ...state, found, outlierCheck };
}

/** Searches one station. Undefined if it has too few points. */
export function searchStation(station: StationToSearch): SearchedStation | undefined {
  const { series, jumps } = station;
  const { interval } = new NoiseProcess(series.times, series.components[0].sigmas);
  const cuts = jumps.map(({ epoch }) => firstAfter(series.times, epoch));
  const detrended = detrend(series, 2 * halfWindowOf(interval));
  const firstCheck = checkSevenWeeks(series, detrended, interval, cuts);
  flagMixedPoints(firstCheck, detrended);
  const mixes = firstCheck.sigmas.map((sigmas) => ({
    slope: 1,
    white: median(sigmas) ** 2,
    driving: median(sigmas) ** 2,
  }));
  let state: SearchedStation = {
    station,
    found: [],
    outlierCheck: keepPointsAfterLatestEvent(firstCheck, station),
    mixes,
    interval,
  };
  let noiseFittedWith: readonly ScoredChange[] | undefined;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const { found: before, outlierCheck } = state;
    const withOldNoise = contextOf(state);
    const freedom = withOldNoise.weightedSeries.series.times.length - withOldNoise.known.length;
    if (freedom < FEWEST_DEGREES_OF_FREEDOM + SPARE_POINTS) return undefined;
    // Estimating the noise is most of the work, and an outlier or two hardly affect it. So it is estimated again only
    // when the model has changed.
    const isNoiseKnown: boolean = noiseFittedWith !== undefined && isSameModel(noiseFittedWith, before);
    const noise = isNoiseKnown ? state.mixes : fitOf(withOldNoise, before).noise();
    const context = isNoiseKnown
      ? withOldNoise
      : { ...withOldNoise, weightedSeries: new WeightedSeries(withOldNoise.weightedSeries.series, noise) };
    noiseFittedWith = before;
    const isTentative = round < TENTATIVE.rounds;
    const found = new ChangeSearch(context, isTentative ? TENTATIVE.thresholdFactor : 1).run(before);
    const fit = fitOf(context, found);
    const residuals = fit.residuals(series);
    const placed = withStepsMoved(found, (epoch) => epochAmongOutliers(epoch, fit, residuals, state));
    const placedResiduals = isSameModel(found, placed) ? residuals : fitOf(context, placed).residuals(series);
    const next = checkSevenWeeks(series, placedResiduals, interval);
    const steps = stepsIn(placed).map((epoch) => firstAfter(series.times, epoch));
    flagPointsBesideSteps(next, [...cuts, ...steps]);
    state = withOutlierCheck({ ...state, found: placed, mixes: noise }, keepPointsAfterLatestEvent(next, station));
    const isSettled =
      isSameModel(before, state.found) &&
      state.outlierCheck.isOutlier.every((flag, i) => flag === outlierCheck.isOutlier[i]);
    if (isSettled && found.every(({ chiSquareDrop, threshold }) => chiSquareDrop > threshold)) break;
  }
  return state;
}
