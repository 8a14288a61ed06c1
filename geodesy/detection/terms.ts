// The terms of the trajectory model that the detector fits to a station, and their columns in the design matrix.

import { type Epoch, YEAR, yearsBetween } from '../coordinates/epoch.js';
import type { Jump } from '../stations/jump.js';
import { type Curve, curveAt, type Relaxation, wavesOf } from '../trajectory/model.js';
import { type DetectionSeries, firstAfter } from './series.js';

/** A unit change of position (a step of one metre) or of velocity (a ramp of one metre per year). */
export interface StepOrRamp {
  readonly kind: 'step' | 'ramp';
  readonly epoch: Epoch;
}

/** A term that the search can add to a station's model. A post-seismic relaxation starts at a step. */
export type ModelChange = StepOrRamp | Relaxation;

/** A function of time, with an amplitude in each component. */
export type ModelTerm = { readonly kind: 'offset' | 'trend' } | StepOrRamp | Curve;

export function isStepOrRamp(term: ModelTerm): term is StepOrRamp {
  return 'epoch' in term;
}

export function startOf(change: ModelChange): Epoch {
  return isStepOrRamp(change) ? change.epoch : change.earthquake;
}

export function epochsOf(terms: readonly ModelTerm[], kind: StepOrRamp['kind']): Epoch[] {
  return terms.flatMap((term) => (isStepOrRamp(term) && term.kind === kind ? [term.epoch] : [])).sort((a, b) => a - b);
}

export function keyOf(term: ModelTerm): string {
  return Object.values(term).join();
}

/** A term's column in the design matrix. `origin` is the epoch at which the trend is zero. */
export function columnOf(term: ModelTerm, { epochs, times }: DetectionSeries, origin: Epoch): Float64Array {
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

/**
 * A step or ramp at each epoch where the data can determine one. There must be at least `fewest` points between the
 * epoch and the last epoch that was kept (or the start of the series), and at least `fewest` points after it.
 */
function estimableAt(
  times: Float64Array,
  kind: StepOrRamp['kind'],
  epochs: readonly Epoch[],
  fewest: number,
): StepOrRamp[] {
  let last = 0;
  return epochs.flatMap((epoch) => {
    const point = firstAfter(times, epoch);
    if (point - last < fewest || times.length - point < fewest) return [];
    last = point;
    return [{ kind, epoch }];
  });
}

/**
 * The terms that a station has before the search: a straight line, annual and semi-annual terms if there is a year of
 * data, and the known jumps that the data can determine. `jumps` must be oldest first.
 */
export function knownTerms({ times }: DetectionSeries, jumps: readonly Jump[]): ModelTerm[] {
  const epochsIn = (subset: readonly Jump[]): Epoch[] => subset.map(({ epoch }) => epoch);
  return [
    { kind: 'offset' },
    { kind: 'trend' },
    ...wavesOf(times[times.length - 1] - times[0] >= YEAR ? [1, 2] : []),
    ...estimableAt(times, 'step', epochsIn(jumps), 1),
    ...estimableAt(times, 'ramp', epochsIn(jumps.filter(({ kind }) => kind === 'VELOCITY')), 3),
  ];
}
