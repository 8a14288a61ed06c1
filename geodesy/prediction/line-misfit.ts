// The error of a straight line that was fitted to data containing an unmodelled step or post-seismic motion.

import { type Epoch, yearsBetween } from '../coordinates/epoch.js';
import { type EpochSpan, middleOf, type PredictionBasis, yearsOf } from './basis.js';

/**
 * A motion g(x) of unit amplitude, where x is in years since its start. It is zero before its start. `integral` is
 * ∫ g dx and `moment` is ∫ x g dx, both from 0.
 */
export interface UnitMotion {
  value(x: number): number;
  integral(x: number): number;
  moment(x: number): number;
}

export const STEP: UnitMotion = { value: () => 1, integral: (x) => x, moment: (x) => (x * x) / 2 };

/** ln(1 + x/τ) */
export function logarithm(tau: number): UnitMotion {
  return {
    value: (x) => Math.log1p(x / tau),
    integral: (x) => (tau + x) * Math.log1p(x / tau) - x,
    moment: (x) => ((x * x - tau * tau) * Math.log1p(x / tau)) / 2 - (x * x) / 4 + (tau * x) / 2,
  };
}

function integralOver(antiderivative: (x: number) => number, start: Epoch, { from, to }: EpochSpan): number {
  return antiderivative(Math.max(0, yearsBetween(start, to))) - antiderivative(Math.max(0, yearsBetween(start, from)));
}

export function valueAt(motion: UnitMotion, start: Epoch, epoch: Epoch): number {
  return epoch < start ? 0 : motion.value(yearsBetween(start, epoch));
}

/** The rate that least squares would fit to the motion, with evenly spaced data and an intercept for each span. */
function fittedRate(motion: UnitMotion, start: Epoch, spans: readonly EpochSpan[]): number {
  let [covariance, variance] = [0, 0];
  for (const span of spans) {
    const middle = yearsBetween(start, middleOf(span));
    covariance += integralOver(motion.moment, start, span) - middle * integralOver(motion.integral, start, span);
    variance += yearsOf(span) ** 3 / 12;
  }
  return variance > 0 ? covariance / variance : 0;
}

/**
 * The part of the motion that a prediction includes at the epoch: its mean over the data, propagated with the rate that
 * the fit absorbed.
 */
export function fittedAt(motion: UnitMotion, start: Epoch, { data, fit }: PredictionBasis, epoch: Epoch): number {
  const years = yearsOf(data);
  const mean = years > 0 ? integralOver(motion.integral, start, data) / years : valueAt(motion, start, data.from);
  return mean + fittedRate(motion, start, fit?.spans ?? []) * yearsBetween(middleOf(data), epoch);
}

/** The part of the motion that a prediction misses at the epoch. */
export function misfitAt(motion: UnitMotion, start: Epoch, basis: PredictionBasis, epoch: Epoch): number {
  return valueAt(motion, start, epoch) - fittedAt(motion, start, basis, epoch);
}

/**
 * The RMS residual of a line that is fitted to a unit step, when a given fraction of the data comes before the step.
 */
export function stepResidual(fractionBefore: number): number {
  const product = fractionBefore * (1 - fractionBefore);
  return Math.sqrt(product * (1 - 3 * product));
}
