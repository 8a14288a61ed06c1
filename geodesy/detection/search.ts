// The stepwise search for one station's steps, changes of velocity and post-seismic relaxations, under a given noise
// model. The change whose drop in χ² exceeds its threshold by the most is added, until no change exceeds its threshold.
// Each change is then tested again beside all the others, and may be moved, replaced or dropped.

import { type Epoch, WEEK, YEAR } from '../coordinates/epoch.js';
import { groupBy } from '../numerics/group-by.js';
import type { KnownEvent } from '../stations/known-event.js';
import { earthquakeSequences } from '../trajectory/earthquakes.js';
import { FEWEST_DEGREES_OF_FREEDOM } from '../trajectory/noise.js';
import { SeriesFit, type WeightedSeries } from './fit.js';
import { epochBefore, firstAfter } from './series.js';
import { halfWindowOf } from './seven-weeks.js';
import { epochsOf, isStepOrRamp, keyOf, type ModelChange, type ModelTerm, type StepOrRamp, startOf } from './terms.js';

/**
 * Thresholds of χ² with three degrees of freedom.
 *
 * `anyWeek` is for a step with no known event, and `ramp` for a change of velocity away from a step. Both were tuned on
 * the blind benchmark.
 *
 * HIGH, MEDIUM and LOW are for a step at a known event, by the event's `jumpLikelihood`. Noise alone exceeds them with
 * probabilities of 1%, 0.27% and 0.1%. `atJump` (0.1%) is for a change of velocity, or a relaxation, at a step.
 */
export const THRESHOLDS = { anyWeek: 23, ramp: 22, atJump: 16.3, HIGH: 11.3, MEDIUM: 14.2, LOW: 16.3 };
/** With less data than this on either side, a change of velocity cannot be told from seasonal motion. */
const SHORTEST_VELOCITY_SEGMENT = YEAR;
const TIME_CONSTANTS_YEARS = [0.02, 0.15, 1];
/** Metres. A horizontal step this large, with no known cause, may be an earthquake. */
const POSSIBLE_EARTHQUAKE_STEP = 0.01;
const MOST_CHANGES = 60;
const MOST_SWEEPS = 6;

export interface ScoredChange {
  readonly change: ModelChange;
  readonly chiSquareDrop: number;
  readonly threshold: number;
}

export interface SearchContext {
  readonly weightedSeries: WeightedSeries;
  /** The terms that the model has before the search. */
  readonly known: readonly ModelTerm[];
  /** The epochs of the station's earthquake jumps in the curation table. */
  readonly earthquakes: readonly Epoch[];
  /** The known events at which a jump is more likely, and therefore has a lower threshold. */
  readonly candidates: readonly KnownEvent[];
}

/** Sorts events so that the one most likely to cause a jump comes first. */
export function likeliestFirst(candidates: readonly KnownEvent[]): KnownEvent[] {
  return candidates.toSorted((a, b) => THRESHOLDS[a.jumpLikelihood] - THRESHOLDS[b.jumpLikelihood]);
}

export class ChangeSearch {
  private readonly times: Float64Array;
  /** For a point's index, the likeliest of the events between that point and the one before it. */
  private readonly likeliestEventAt: ReadonlyMap<number, KnownEvent>;
  private readonly unexplainedStepThreshold: number;
  /** The fewest points between two steps. A shorter displacement is treated as a run of outliers. */
  private readonly shortestSegment: number;

  /** Every threshold is multiplied by `thresholdFactor`. */
  constructor(
    private readonly context: SearchContext,
    private readonly thresholdFactor = 1,
  ) {
    const { series, processes } = context.weightedSeries;
    this.times = series.times;
    const byPoint = groupBy(likeliestFirst(context.candidates), ({ epoch }) => firstAfter(this.times, epoch));
    this.likeliestEventAt = new Map([...byPoint].map(([point, [first]]) => [point, first]));
    // Daily points give noise seven times as many chances to exceed the threshold as weekly points, so it is raised.
    this.unexplainedStepThreshold = THRESHOLDS.anyWeek + 2 * Math.log(Math.max(1, WEEK / processes[0].interval));
    this.shortestSegment = halfWindowOf(processes[0].interval);
  }

  /** Searches on from the changes found so far. */
  run(start: readonly ScoredChange[]): ScoredChange[] {
    let found = [...start];
    for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
      for (let next = this.best(found); next; next = this.best(found)) found.push(next);
      const before = found;
      for (const scored of before) if (found.includes(scored)) found = this.retest(found, scored);
      if (isSameModel(before, found)) break;
    }
    return found;
  }

  /**
   * Takes one change out of the model, and puts the best change in its place, if there is any. A step's relaxations are
   * taken out with it, and come back only if the same step does.
   */
  private retest(found: readonly ScoredChange[], scored: ScoredChange): ScoredChange[] {
    const { change } = scored;
    const itsRelaxations = found.filter(
      (other) => change.kind === 'step' && !isStepOrRamp(other.change) && startOf(other.change) === change.epoch,
    );
    const others = found.filter((other) => other !== scored && !itsRelaxations.includes(other));
    const next = this.best(others);
    if (!next) return others;
    return [...others, next, ...(keyOf(next.change) === keyOf(change) ? itsRelaxations : [])];
  }

  private best(found: readonly ScoredChange[]): ScoredChange | undefined {
    const terms = [...this.context.known, ...found.map(({ change }) => change)];
    if (found.length >= MOST_CHANGES || this.times.length - terms.length <= FEWEST_DEGREES_OF_FREEDOM) return undefined;
    const fit = new SeriesFit(this.context.weightedSeries, terms);
    const excess = ({ chiSquareDrop, threshold }: ScoredChange): number =>
      chiSquareDrop - this.thresholdFactor * threshold;
    const options = [...this.bestStep(fit), ...this.bestRamp(fit), ...this.relaxations(fit)];
    return options.filter((scored) => excess(scored) > 0).sort((a, b) => excess(b) - excess(a))[0];
  }

  /**
   * The step or ramp that exceeds its point's threshold by the most, if any does. A point at which no change is allowed
   * has an infinite threshold.
   */
  private bestOfScan(
    fit: SeriesFit,
    kind: StepOrRamp['kind'],
    thresholds: Float64Array,
    epochAt: (point: number) => Epoch,
  ): ScoredChange[] {
    const drops = fit.scan(kind);
    let [best, largestExcess] = [0, 0];
    for (let i = 1; i < drops.length; i++) {
      const excess = drops[i] - this.thresholdFactor * thresholds[i];
      if (excess > largestExcess && this.times[i] > this.times[i - 1]) [best, largestExcess] = [i, excess];
    }
    return best > 0
      ? [{ change: { kind, epoch: epochAt(best) }, chiSquareDrop: drops[best], threshold: thresholds[best] }]
      : [];
  }

  /**
   * `threshold` at every point, but infinity where a change would be too close to an existing step or to an end of the
   * series. `steps` gives the epoch of each existing step by the first point after it.
   */
  private thresholdsAwayFromSteps(
    fit: SeriesFit,
    threshold: number,
  ): { thresholds: Float64Array; steps: Map<number, Epoch> } {
    const steps = new Map(epochsOf(fit.terms, 'step').map((epoch) => [firstAfter(this.times, epoch), epoch]));
    const thresholds = this.times.map(() => threshold);
    for (const point of [0, ...steps.keys(), this.times.length])
      thresholds.fill(Infinity, Math.max(0, point - this.shortestSegment + 1), point + this.shortestSegment);
    return { thresholds, steps };
  }

  private bestStep(fit: SeriesFit): ScoredChange[] {
    const { thresholds, steps } = this.thresholdsAwayFromSteps(fit, this.unexplainedStepThreshold);
    for (const [point, { jumpLikelihood }] of this.likeliestEventAt)
      if (!steps.has(point)) thresholds[point] = THRESHOLDS[jumpLikelihood];
    return this.bestOfScan(fit, 'step', thresholds, (point) => this.epochAt(point));
  }

  private bestRamp(fit: SeriesFit): ScoredChange[] {
    const { times } = this;
    const { thresholds, steps } = this.thresholdsAwayFromSteps(fit, THRESHOLDS.ramp);
    for (const point of steps.keys()) thresholds[point] = THRESHOLDS.atJump;
    for (const epoch of [times[0], ...epochsOf(fit.terms, 'ramp'), times[times.length - 1]])
      thresholds.fill(
        Infinity,
        firstAfter(times, epoch - SHORTEST_VELOCITY_SEGMENT),
        firstAfter(times, epoch + SHORTEST_VELOCITY_SEGMENT) + 1,
      );
    return this.bestOfScan(fit, 'ramp', thresholds, (point) => steps.get(point) ?? this.epochAt(point));
  }

  private epochAt(point: number): Epoch {
    return this.likeliestEventAt.get(point)?.epoch ?? epochBefore(this.times, point);
  }

  /**
   * The relaxations to try after each earthquake, or step that may be one. Without them, post-seismic motion would be
   * mistaken for a run of steps.
   */
  private relaxations(fit: SeriesFit): ScoredChange[] {
    const { earthquakes, candidates } = this.context;
    const steps = epochsOf(fit.terms, 'step').filter((epoch) => {
      const cause = candidates.find((candidate) => candidate.epoch === epoch)?.cause;
      const [east, north] = fit.amplitudeOf({ kind: 'step', epoch }).enu;
      return cause ? cause === 'EARTHQUAKE' : Math.hypot(east, north) >= POSSIBLE_EARTHQUAKE_STEP;
    });
    return earthquakeSequences(
      this.times,
      [...new Set([...earthquakes, ...steps])].sort((a, b) => a - b),
    )
      .flat()
      .flatMap((earthquake) =>
        TIME_CONSTANTS_YEARS.map((timeConstantYears) => {
          const change = { kind: 'log', earthquake, timeConstantYears } as const;
          return { change, chiSquareDrop: fit.chiSquareDropOf(change), threshold: THRESHOLDS.atJump };
        }),
      );
  }
}

export function isSameModel(a: readonly ScoredChange[], b: readonly ScoredChange[]): boolean {
  const keys = new Set(a.map(({ change }) => keyOf(change)));
  return a.length === b.length && b.every(({ change }) => keys.has(keyOf(change)));
}
