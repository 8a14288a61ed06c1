// How far a straight line misses a step, or post-seismic motion, that it was fitted without.
import { type Epoch, yearsBetween } from '../coordinates/epoch.js';
import { type Basis, middleOf, type Span, yearsOf } from './basis.js';

/** Motion g(x) of unit size, x years after its start, with ∫ g dx and ∫ x g dx from 0. It is zero before its start. */
export interface Curve {
  value(x: number): number;
  integral(x: number): number;
  moment(x: number): number;
}

export const STEP: Curve = { value: () => 1, integral: (x) => x, moment: (x) => (x * x) / 2 };

/** ln(1 + x/τ) */
export function logarithm(tau: number): Curve {
  return {
    value: (x) => Math.log1p(x / tau),
    integral: (x) => (tau + x) * Math.log1p(x / tau) - x,
    moment: (x) => ((x * x - tau * tau) * Math.log1p(x / tau)) / 2 - (x * x) / 4 + (tau * x) / 2,
  };
}

function over(part: (x: number) => number, start: Epoch, { from, to }: Span): number {
  return part(Math.max(0, yearsBetween(start, to))) - part(Math.max(0, yearsBetween(start, from)));
}

export function valueAt(curve: Curve, start: Epoch, epoch: Epoch): number {
  return epoch < start ? 0 : curve.value(yearsBetween(start, epoch));
}

/** The least-squares rate through evenly spread data, with an intercept for each span. */
function fittedRate(curve: Curve, start: Epoch, spans: readonly Span[]): number {
  let [covariance, variance] = [0, 0];
  for (const span of spans) {
    const middle = yearsBetween(start, middleOf(span));
    covariance += over(curve.moment, start, span) - middle * over(curve.integral, start, span);
    variance += yearsOf(span) ** 3 / 12;
  }
  return variance > 0 ? covariance / variance : 0;
}

/** What a prediction has of the curve at the epoch: its mean over the data, carried on at the rate that the fit took up. */
export function fittedAt(curve: Curve, start: Epoch, { data, fit }: Basis, epoch: Epoch): number {
  const years = yearsOf(data);
  const mean = years > 0 ? over(curve.integral, start, data) / years : valueAt(curve, start, data.from);
  return mean + fittedRate(curve, start, fit?.spans ?? []) * yearsBetween(middleOf(data), epoch);
}

export function misfitAt(curve: Curve, start: Epoch, basis: Basis, epoch: Epoch): number {
  return valueAt(curve, start, epoch) - fittedAt(curve, start, basis, epoch);
}

/** The RMS that a unit step leaves about a line, when a share of the data comes before it. */
export function stepResidual(share: number): number {
  const product = share * (1 - share);
  return Math.sqrt(product * (1 - 3 * product));
}
