import { type Epoch, YEAR, yearsBetween } from '../coordinates/epoch.js';
import type { Jump } from '../stations/jump.js';
import { type Curve, curveAt, type Relaxation, wavesOf } from '../trajectory/model.js';
import { firstAfter, type Series } from './series.js';

/** A step of one metre, or a ramp of one metre a year. */
export interface Break {
  readonly kind: 'step' | 'ramp';
  readonly epoch: Epoch;
}

/** What a search can add to a trajectory. A relaxation starts at a step. */
export type Change = Break | Relaxation;

/** A function of time, with an amplitude in each component. */
export type Term = { readonly kind: 'offset' | 'trend' } | Break | Curve;

export function isBreak(term: Term): term is Break {
  return 'epoch' in term;
}

export function startOf(change: Change): Epoch {
  return isBreak(change) ? change.epoch : change.earthquake;
}

export function epochsOf(terms: readonly Term[], kind: Break['kind']): Epoch[] {
  return terms.flatMap((term) => (isBreak(term) && term.kind === kind ? [term.epoch] : [])).sort((a, b) => a - b);
}

export function keyOf(term: Term): string {
  return Object.values(term).join();
}

/** `origin` is where the trend is zero. */
export function columnOf(term: Term, { epochs, times }: Series, origin: Epoch): Float64Array {
  switch (term.kind) {
    case 'offset':
      return times.map(() => 1);
    case 'trend':
      return epochs.map((epoch) => yearsBetween(origin, epoch));
    case 'step':
      return times.map((time) => Number(time >= term.epoch));
    case 'ramp':
      return times.map((time) => Math.max(0, yearsBetween(term.epoch, time)));
    default:
      return times.map((time) => curveAt(term, time));
  }
}

/** Each break that has so many points before it and after it, up to the next. */
function withData(times: Float64Array, kind: Break['kind'], epochs: readonly Epoch[], fewest: number): Break[] {
  let last = 0;
  return epochs.flatMap((epoch) => {
    const point = firstAfter(times, epoch);
    if (point - last < fewest || times.length - point < fewest) return [];
    last = point;
    return [{ kind, epoch }];
  });
}

/** A line, the seasons if there is a year of data, and the jumps that the data can show. Those are oldest first. */
export function knownTerms({ times }: Series, jumps: readonly Jump[]): Term[] {
  const of = (some: readonly Jump[]): Epoch[] => some.map(({ epoch }) => epoch);
  return [
    { kind: 'offset' },
    { kind: 'trend' },
    ...wavesOf(times[times.length - 1] - times[0] >= YEAR ? [1, 2] : []),
    ...withData(times, 'step', of(jumps), 1),
    ...withData(times, 'ramp', of(jumps.filter(({ kind }) => kind === 'VELOCITY')), 3),
  ];
}
