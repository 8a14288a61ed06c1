// The changes whose gains exceed their thresholds by the most. They are added one at a time, and each is then tried
// again beside all the others, to be moved, exchanged or dropped.
import { type Epoch, WEEK, YEAR } from '../coordinates/epoch.js';
import { groupBy } from '../numerics/group-by.js';
import type { KnownEvent } from '../stations/known-event.js';
import { earthquakeSequences } from '../trajectory/earthquakes.js';
import { FEWEST_DEGREES_OF_FREEDOM } from '../trajectory/noise.js';
import { Fit, type Weighing } from './fit.js';
import { epochBefore, firstAfter } from './series.js';
import { reachOf } from './seven-weeks.js';
import { type Break, type Change, epochsOf, isBreak, keyOf, startOf, type Term } from './terms.js';

/**
 * Of χ² with three degrees of freedom. Those for any week were tuned on the benchmark. The others are its points of
 * 1%, 0.27% and 0.1%.
 */
export const THRESHOLDS = { anyWeek: 23, ramp: 22, atJump: 16.3, HIGH: 11.3, MEDIUM: 14.2, LOW: 16.3 };
/** Less data on a side cannot tell a new velocity from the seasons. */
const SHORTEST_LEG = YEAR;
const TIME_CONSTANTS_YEARS = [0.02, 0.15, 1];
/** Metres, horizontally. A step of no known cause that is this large may be an earthquake. */
const LIKE_AN_EARTHQUAKE = 0.01;
const MOST_CHANGES = 60;
const MOST_SWEEPS = 6;

export interface Scored {
  readonly change: Change;
  readonly gain: number;
  readonly threshold: number;
}

export interface Setting {
  readonly weighing: Weighing;
  readonly known: readonly Term[];
  /** When the table has an earthquake. */
  readonly earthquakes: readonly Epoch[];
  readonly candidates: readonly KnownEvent[];
}

/** The likeliest first. */
export function byOdds(candidates: readonly KnownEvent[]): KnownEvent[] {
  return candidates.toSorted((a, b) => THRESHOLDS[a.odds] - THRESHOLDS[b.odds]);
}

export class Search {
  private readonly times: Float64Array;
  /** By the first point after it. */
  private readonly likeliest: ReadonlyMap<number, KnownEvent>;
  private readonly anyPoint: number;
  /** In points: a shorter stretch is a run of outliers. */
  private readonly shortestStretch: number;

  /** The thresholds count at a `share` of themselves. */
  constructor(
    private readonly setting: Setting,
    private readonly share = 1,
  ) {
    const { series, processes } = setting.weighing;
    this.times = series.times;
    const byPoint = groupBy(byOdds(setting.candidates), ({ epoch }) => firstAfter(this.times, epoch));
    this.likeliest = new Map([...byPoint].map(([point, [first]]) => [point, first]));
    // Daily points give noise seven times as many chances in a year.
    this.anyPoint = THRESHOLDS.anyWeek + 2 * Math.log(Math.max(1, WEEK / processes[0].interval));
    this.shortestStretch = reachOf(processes[0].interval);
  }

  /** From those found so far. */
  run(start: readonly Scored[]): Scored[] {
    let found = [...start];
    for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
      for (let next = this.best(found); next; next = this.best(found)) found.push(next);
      const before = found;
      for (const one of before) if (found.includes(one)) found = this.retry(found, one);
      if (isSameModel(before, found)) break;
    }
    return found;
  }

  /** A step takes its relaxations with it. */
  private retry(found: readonly Scored[], one: Scored): Scored[] {
    const { change } = one;
    const following = found.filter(
      (other) => change.kind === 'step' && !isBreak(other.change) && startOf(other.change) === change.epoch,
    );
    const rest = found.filter((other) => other !== one && !following.includes(other));
    const next = this.best(rest);
    if (!next) return rest;
    return [...rest, next, ...(keyOf(next.change) === keyOf(change) ? following : [])];
  }

  private best(found: readonly Scored[]): Scored | undefined {
    const terms = [...this.setting.known, ...found.map(({ change }) => change)];
    if (found.length >= MOST_CHANGES || this.times.length - terms.length <= FEWEST_DEGREES_OF_FREEDOM) return undefined;
    const fit = new Fit(this.setting.weighing, terms);
    const excess = ({ gain, threshold }: Scored): number => gain - this.share * threshold;
    const options = [...this.bestStep(fit), ...this.bestRamp(fit), ...this.relaxations(fit)];
    return options.filter((one) => excess(one) > 0).sort((a, b) => excess(b) - excess(a))[0];
  }

  /** `thresholds` are infinite where there can be none. */
  private peak(fit: Fit, kind: Break['kind'], thresholds: Float64Array, epochAt: (point: number) => Epoch): Scored[] {
    const gains = fit.scan(kind);
    let [best, most] = [0, 0];
    for (let i = 1; i < gains.length; i++) {
      const excess = gains[i] - this.share * thresholds[i];
      if (excess > most && this.times[i] > this.times[i - 1]) [best, most] = [i, excess];
    }
    return best > 0 ? [{ change: { kind, epoch: epochAt(best) }, gain: gains[best], threshold: thresholds[best] }] : [];
  }

  /** Closes the points that would leave a short stretch beside a step or an end. */
  private clearOfSteps(fit: Fit, threshold: number): { thresholds: Float64Array; steps: Map<number, Epoch> } {
    const steps = new Map(epochsOf(fit.terms, 'step').map((epoch) => [firstAfter(this.times, epoch), epoch]));
    const thresholds = this.times.map(() => threshold);
    for (const point of [0, ...steps.keys(), this.times.length])
      thresholds.fill(Infinity, Math.max(0, point - this.shortestStretch + 1), point + this.shortestStretch);
    return { thresholds, steps };
  }

  private bestStep(fit: Fit): Scored[] {
    const { thresholds, steps } = this.clearOfSteps(fit, this.anyPoint);
    for (const [point, { odds }] of this.likeliest) if (!steps.has(point)) thresholds[point] = THRESHOLDS[odds];
    return this.peak(fit, 'step', thresholds, (point) => this.epochAt(point));
  }

  private bestRamp(fit: Fit): Scored[] {
    const { times } = this;
    const { thresholds, steps } = this.clearOfSteps(fit, THRESHOLDS.ramp);
    for (const point of steps.keys()) thresholds[point] = THRESHOLDS.atJump;
    for (const epoch of [times[0], ...epochsOf(fit.terms, 'ramp'), times[times.length - 1]])
      thresholds.fill(Infinity, firstAfter(times, epoch - SHORTEST_LEG), firstAfter(times, epoch + SHORTEST_LEG) + 1);
    return this.peak(fit, 'ramp', thresholds, (point) => steps.get(point) ?? this.epochAt(point));
  }

  private epochAt(point: number): Epoch {
    return this.likeliest.get(point)?.epoch ?? epochBefore(this.times, point);
  }

  /** Without these, the motion after an earthquake would pass for a train of steps. */
  private relaxations(fit: Fit): Scored[] {
    const { earthquakes, candidates } = this.setting;
    const steps = epochsOf(fit.terms, 'step').filter((epoch) => {
      const cause = candidates.find((candidate) => candidate.epoch === epoch)?.cause;
      const [east, north] = fit.amplitudeOf({ kind: 'step', epoch }).enu;
      return cause ? cause === 'EARTHQUAKE' : Math.hypot(east, north) >= LIKE_AN_EARTHQUAKE;
    });
    return earthquakeSequences(
      this.times,
      [...new Set([...earthquakes, ...steps])].sort((a, b) => a - b),
    )
      .flat()
      .flatMap((earthquake) =>
        TIME_CONSTANTS_YEARS.map((timeConstantYears) => {
          const change = { kind: 'log', earthquake, timeConstantYears } as const;
          return { change, gain: fit.gainOf(change), threshold: THRESHOLDS.atJump };
        }),
      );
  }
}

export function isSameModel(a: readonly Scored[], b: readonly Scored[]): boolean {
  const keys = new Set(a.map(({ change }) => keyOf(change)));
  return a.length === b.length && b.every(({ change }) => keys.has(keyOf(change)));
}
