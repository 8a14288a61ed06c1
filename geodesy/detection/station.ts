// One station's search: outliers, noise and changes in turn, since each hides the others.
import type { Epoch } from '../coordinates/epoch.js';
import { range } from '../linalg/matrix.js';
import { median, sum } from '../numerics/statistics.js';
import { AXES } from '../numerics/vector.js';
import { earthquakesIn, type Jump } from '../stations/jump.js';
import type { KnownEvent } from '../stations/known-event.js';
import { FEWEST_DEGREES_OF_FREEDOM } from '../trajectory/noise.js';
import { type NoiseMix, NoiseProcess } from '../trajectory/power-law.js';
import { Fit, Weighing } from './fit.js';
import { isSameModel, type Scored, Search, type Setting } from './search.js';
import { epochBefore, firstAfter, type Series, without } from './series.js';
import {
  type Checked,
  checkSevenWeeks,
  flagBeside,
  flagMixed,
  OUTLIER_SIGMAS,
  reachOf,
  withLocalSigmas,
} from './seven-weeks.js';
import { isBreak, knownTerms, startOf } from './terms.js';

/** An unfound jump passes for coloured noise, and so hides itself. The first rounds therefore take doubtful ones too. */
const TENTATIVE = { rounds: 2, share: 0.75 };
const MOST_ROUNDS = 7;
/** Beyond the degrees of freedom that a noise model needs: for some outliers and a change or two. */
const SPARE_POINTS = 4;

export interface Subject {
  readonly series: Series;
  /** Those that are known, oldest first. */
  readonly jumps: readonly Jump[];
  readonly candidates: readonly KnownEvent[];
}

export interface Examined {
  readonly subject: Subject;
  readonly found: readonly Scored[];
  /** Over every point. */
  readonly checked: Checked;
  readonly mixes: readonly NoiseMix[];
  /** The usual spacing of its points. */
  readonly interval: number;
}

/** Less a trend that jumps and blunders do not move. */
function roughResiduals({ epochs, components }: Series, lag: number): Float64Array[] {
  return components.map(({ values }) => {
    const slopes = values.subarray(lag).map((value, i) => (value - values[i]) / (epochs[i + lag] - epochs[i]));
    const slope = median(slopes.filter(Number.isFinite)) || 0;
    return values.map((value, i) => value - slope * (epochs[i] - epochs[0]));
  });
}

/** The points after a recent candidate all look like outliers. They stay, so that it can be tested. */
function spareLatest(checked: Checked, { series, candidates }: Subject): Checked {
  const good = checked.isOutlier.lastIndexOf(0);
  const starts = candidates.map(({ epoch }) => firstAfter(series.times, epoch)).filter((point) => point > good);
  return { ...checked, isOutlier: checked.isOutlier.slice().fill(0, Math.min(...starts)) };
}

export function settingOf({ subject: { series, jumps, candidates }, checked, mixes }: Examined): Setting {
  const kept = without(withLocalSigmas(series, checked), checked.isOutlier);
  return {
    weighing: new Weighing(kept, mixes),
    known: knownTerms(kept, jumps),
    earthquakes: earthquakesIn(jumps),
    candidates,
  };
}

function fitOf({ weighing, known }: Setting, found: readonly Scored[]): Fit {
  return new Fit(weighing, [...known, ...found.map(({ change }) => change)]);
}

/** The search has not seen the outliers beside a step, and they may be good points on its other side. */
function epochAmongOutliers(epoch: Epoch, fit: Fit, residuals: readonly Float64Array[], state: Examined): Epoch {
  const { series, candidates } = state.subject;
  const { isOutlier, sigmas } = state.checked;
  if (candidates.some((candidate) => candidate.epoch === epoch)) return epoch;
  const at = firstAfter(series.times, epoch);
  const [first, last] = [isOutlier.lastIndexOf(0, at - 1) + 1, isOutlier.indexOf(0, at)];
  if (first === 0 || last <= first) return epoch;
  const step = fit.amplitudeOf({ kind: 'step', epoch }).enu;
  const misfit = (point: number, split: number): number => {
    const moved = Number(point >= at) - Number(point >= split);
    const squares = AXES.map((axis) => ((residuals[axis][point] + moved * step[axis]) / sigmas[axis][point]) ** 2);
    // A point that fits neither side still goes to the nearer.
    return Math.min(OUTLIER_SIGMAS ** 2, sum(squares)) + 1e-3 * Math.log1p(sum(squares));
  };
  const cost = (split: number): number => sum(range(last - first).map((i) => misfit(first + i, split)));
  const best = range(last - first + 1).reduce((split, i) => (cost(first + i) < cost(split) ? first + i : split), at);
  return best === at ? epoch : epochBefore(series.times, best);
}

function stepsIn(found: readonly Scored[]): Epoch[] {
  return found.flatMap(({ change }) => (change.kind === 'step' ? [change.epoch] : []));
}

/** A step takes its new velocity and its relaxations with it. */
function withStepsMoved(found: readonly Scored[], move: (epoch: Epoch) => Epoch): Scored[] {
  const moved = new Map(stepsIn(found).map((epoch) => [epoch, move(epoch)]));
  return found.map(({ change, ...score }) => {
    const epoch = moved.get(startOf(change)) ?? startOf(change);
    return { ...score, change: isBreak(change) ? { ...change, epoch } : { ...change, earthquake: epoch } };
  });
}

/** New outliers can take all the points on one side of a change, and the change goes with them. */
function withChecked(state: Examined, checked: Checked): Examined {
  const { times } = without(state.subject.series, checked.isOutlier);
  const taken = new Set([0, times.length, ...state.subject.jumps.map(({ epoch }) => firstAfter(times, epoch))]);
  const found = state.found.filter(({ change }) => {
    const point = firstAfter(times, startOf(change));
    return change.kind === 'step'
      ? !taken.has(point) && taken.add(point)
      : point < times.length - 1 && (change.kind !== 'ramp' || point > 0);
  });
  return { ...state, found, checked };
}

/** Undefined with too few points. */
export function examine(subject: Subject): Examined | undefined {
  const { series, jumps } = subject;
  const { interval } = new NoiseProcess(series.times, series.components[0].sigmas);
  const cuts = jumps.map(({ epoch }) => firstAfter(series.times, epoch));
  const detrended = roughResiduals(series, 2 * reachOf(interval));
  const first = checkSevenWeeks(series, detrended, interval, cuts);
  flagMixed(first, detrended);
  const mixes = first.sigmas.map((sigmas) => ({ slope: 1, white: median(sigmas) ** 2, driving: median(sigmas) ** 2 }));
  let state: Examined = { subject, found: [], checked: spareLatest(first, subject), mixes, interval };
  let noiseBeside: readonly Scored[] | undefined;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const { found: before, checked } = state;
    const rough = settingOf(state);
    const freedom = rough.weighing.series.times.length - rough.known.length;
    if (freedom < FEWEST_DEGREES_OF_FREEDOM + SPARE_POINTS) return undefined;
    // The noise is most of the work, and an outlier or two do not move it.
    const isNoiseKnown: boolean = noiseBeside !== undefined && isSameModel(noiseBeside, before);
    const noise = isNoiseKnown ? state.mixes : fitOf(rough, before).noise();
    const setting = isNoiseKnown ? rough : { ...rough, weighing: new Weighing(rough.weighing.series, noise) };
    noiseBeside = before;
    const isTentative = round < TENTATIVE.rounds;
    const found = new Search(setting, isTentative ? TENTATIVE.share : 1).run(before);
    const fit = fitOf(setting, found);
    const residuals = fit.residuals(series);
    const placed = withStepsMoved(found, (epoch) => epochAmongOutliers(epoch, fit, residuals, state));
    const again = isSameModel(found, placed) ? residuals : fitOf(setting, placed).residuals(series);
    const next = checkSevenWeeks(series, again, interval);
    const steps = stepsIn(placed).map((epoch) => firstAfter(series.times, epoch));
    flagBeside(next, [...cuts, ...steps]);
    state = withChecked({ ...state, found: placed, mixes: noise }, spareLatest(next, subject));
    const isSettled =
      isSameModel(before, state.found) && state.checked.isOutlier.every((flag, i) => flag === checked.isOutlier[i]);
    if (isSettled && found.every(({ gain, threshold }) => gain > threshold)) break;
  }
  return state;
}
