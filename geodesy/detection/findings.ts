// What a search has found, as the entries of a table.
import { type Epoch, SECOND, WEEK } from '../coordinates/epoch.js';
import { extent } from '../numerics/statistics.js';
import type { Jump, JumpCause } from '../stations/jump.js';
import { type Amplitude, chiSquareOf, Fit } from './fit.js';
import { byOdds, type Scored, THRESHOLDS } from './search.js';
import { firstAfter } from './series.js';
import { atPoint, isPastLimits, OUTLIER_SIGMAS } from './seven-weeks.js';
import { type Examined, settingOf } from './station.js';
import { type Break, epochsOf, isBreak, keyOf, startOf } from './terms.js';

/** Two steps this close together that cancel are a bad period, not two jumps. */
const LONGEST_EXCURSION = 13 * WEEK;

/** Why an entry is proposed. Tables keep this as JSON, so a change needs a migration. */
export interface Evidence {
  readonly test: 'STEP' | 'VELOCITY' | 'SEVEN_WEEKS' | 'EXCURSION';
  /** Metres: the step, or how far the period's points lie off. */
  readonly size: Amplitude;
  /** m/yr */
  readonly velocityChange: Amplitude | null;
  /** In sigmas, as is the threshold that it has passed. */
  readonly significance: number;
  readonly threshold: number;
  /** The points on either side of a jump, or a period's first and last. */
  readonly between: readonly [Epoch, Epoch];
  /** What happened at the station between those, the likeliest cause first. */
  readonly events: readonly string[];
  readonly hasRelaxation: boolean;
  /** No later point is there yet, so a period may be the start of a jump. */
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

type ScoredBreak = Scored & { readonly change: Break };

/** The points from `start` up to `end`, with the time around them that is theirs: a reprocessed week can have another epoch. */
function periodOf(
  { subject: { series }, interval }: Examined,
  start: number,
  end: number,
  facts: Pick<Evidence, 'test' | 'size' | 'significance' | 'threshold'>,
): FoundPeriod {
  const { min, max } = extent(series.epochs.subarray(start, end));
  const rest = { velocityChange: null, events: [], hasRelaxation: false, isAtEnd: end === series.epochs.length };
  const reach = (gap: number): number => Math.max(0, Math.min(interval, gap) / 2);
  const [before, after] = [series.epochs[start - 1] ?? -Infinity, series.epochs[end] ?? Infinity];
  // On whole seconds, as files keep them.
  const from = SECOND * Math.floor((min - reach(min - before)) / SECOND);
  const to = SECOND * Math.ceil(Math.max(max, max + reach(after - max) - SECOND) / SECOND);
  return { from, to, evidence: { ...facts, ...rest, between: [min, max] } };
}

/** Each run of outliers, judged by its worst. A gap of over ten days ends a run. */
function outlierRuns(examined: Examined, isOpen: (point: number) => boolean): FoundPeriod[] {
  const { isOutlier, offsets, sigmas } = examined.checked;
  const counts = (point: number): boolean =>
    isOutlier[point] === 1 && isPastLimits(examined.checked, point) && isOpen(point);
  const { times } = examined.subject.series;
  const periods: FoundPeriod[] = [];
  for (let start = 0, end = 0; start < times.length; start = Math.max(end, start + 1)) {
    const points = [];
    for (end = start; counts(end) && (end === start || times[end] - times[end - 1] < 1.5 * WEEK); end++) {
      const size = { enu: atPoint(offsets, end), sigmaEnu: atPoint(sigmas, end) };
      points.push({ size, significance: Math.sqrt(chiSquareOf(size)) });
    }
    const [worst] = points.sort((a, b) => b.significance - a.significance);
    if (worst)
      periods.push(periodOf(examined, start, end, { test: 'SEVEN_WEEKS', threshold: OUTLIER_SIGMAS, ...worst }));
  }
  return periods;
}

/** Pairs of successive steps that have no cause and nothing else to them, and that cancel. */
function excursionsIn({ found, subject }: Examined, fit: Fit): [ScoredBreak, ScoredBreak][] {
  const steps = epochsOf(fit.terms, 'step').map((epoch) => {
    const there = found.filter(({ change }) => startOf(change) === epoch);
    const isPlain = there.length === 1 && there[0].change.kind === 'step';
    return isPlain && !subject.candidates.some((one) => one.epoch === epoch) ? (there[0] as ScoredBreak) : undefined;
  });
  const pairs: [ScoredBreak, ScoredBreak][] = [];
  for (const [i, out] of steps.entries()) {
    const back = steps[i + 1];
    if (!out || !back || pairs.at(-1)?.[1] === out || back.change.epoch - out.change.epoch > LONGEST_EXCURSION)
      continue;
    if (chiSquareOf(fit.amplitudeOf(out.change, back.change)) < THRESHOLDS.HIGH) pairs.push([out, back]);
  }
  return pairs;
}

function jumpAt(epoch: Epoch, { found, subject }: Examined, fit: Fit): FoundJump {
  const { times } = fit.weighing.series;
  const here = found.filter(({ change }) => startOf(change) === epoch);
  const ramp = here.find(({ change }) => change.kind === 'ramp');
  const { gain, threshold } = ramp ?? (here.find(({ change }) => change.kind === 'step') as Scored);
  const point = firstAfter(times, epoch);
  const events = byOdds(subject.candidates).filter((one) => firstAfter(times, one.epoch) === point);
  return {
    epoch,
    kind: ramp ? 'VELOCITY' : 'POSITION',
    cause: events.find((one) => one.epoch === epoch)?.cause ?? 'UNKNOWN',
    evidence: {
      test: ramp ? 'VELOCITY' : 'STEP',
      size: fit.amplitudeOf({ kind: 'step', epoch }),
      velocityChange: ramp ? fit.amplitudeOf(ramp.change) : null,
      significance: Math.sqrt(gain),
      threshold: Math.sqrt(threshold),
      between: [times[point - 1], times[point]],
      events: events.map(({ description }) => description),
      hasRelaxation: here.some(({ change }) => !isBreak(change)),
      isAtEnd: false,
    },
  };
}

/** No period holds a point that `isListed`: the table has dealt with those. */
export function findingsOf(examined: Examined, isListed: (epoch: Epoch) => boolean): Findings {
  const { subject, found } = examined;
  const { epochs, times } = subject.series;
  const { weighing, known } = settingOf(examined);
  const changes = found.map(({ change }) => change);
  // A table's new velocity comes with a new position.
  const steps = epochsOf(changes, 'ramp').map((epoch): Break => ({ kind: 'step', epoch }));
  const fit = new Fit(weighing, [
    ...new Map([...known, ...changes, ...steps].map((term) => [keyOf(term), term])).values(),
  ]);

  const pairs = excursionsIn(examined, fit);
  const excursions = pairs.flatMap(([out, back]) => {
    const [start, end] = [out, back].map(({ change }) => firstAfter(times, change.epoch));
    const { gain, threshold } = out.gain < back.gain ? out : back;
    const facts = { size: fit.amplitudeOf(out.change), significance: Math.sqrt(gain), threshold: Math.sqrt(threshold) };
    return epochs.subarray(start, end).every(isListed)
      ? []
      : [periodOf(examined, start, end, { test: 'EXCURSION', ...facts })];
  });
  const isOpen = (point: number): boolean =>
    !isListed(epochs[point]) && !excursions.some(({ from, to }) => from <= epochs[point] && epochs[point] <= to);
  const paired = new Set<Scored>(pairs.flat());
  const starts = found.flatMap((one) => (isBreak(one.change) && !paired.has(one) ? [one.change.epoch] : []));
  return {
    jumps: [...new Set(starts)].sort((a, b) => a - b).map((epoch) => jumpAt(epoch, examined, fit)),
    periods: [...excursions, ...outlierRuns(examined, isOpen)].sort((a, b) => a.from - b.from),
  };
}
