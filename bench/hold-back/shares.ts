// The scores of the hold-back test: how often the sigmas cover the errors, and how often there is a warning.

import { median } from '../../geodesy/numerics/statistics.js';
import { AXES, type Vec3, vec3 } from '../../geodesy/numerics/vector.js';
import type { HoldBackCase } from './hold-back.js';

/**
 * Fractions of the cases. "Within" means within two sigmas in each of east, north and up. A fraction of no cases is
 * NaN.
 */
export interface HoldBackScores {
  readonly count: number;
  readonly withinOrWarned: number;
  /** The fraction of all cases that are within, whether or not they have a warning. */
  readonly within: number;
  readonly withinOfUnwarned: number;
  readonly warned: number;
  readonly quietCount: number;
  readonly warnedOfQuiet: number;
  /** The median sigma of the cases without a warning, in metres. */
  readonly sigma: Vec3;
  /** The median of |error| / sigma in those cases. Ideally it is 0.67. */
  readonly ratio: Vec3;
}

function isWithin({ error, sigma }: HoldBackCase): boolean {
  return AXES.every((axis) => Math.abs(error[axis]) <= 2 * sigma[axis]);
}

function isWarned({ warnings }: HoldBackCase): boolean {
  return warnings.length > 0;
}

function share(cases: readonly HoldBackCase[], test: (one: HoldBackCase) => boolean): number {
  return cases.filter(test).length / cases.length;
}

export function sharesOf(cases: readonly HoldBackCase[]): HoldBackScores {
  const [quiet, unwarned] = [cases.filter(({ isQuiet }) => isQuiet), cases.filter((one) => !isWarned(one))];
  return {
    count: cases.length,
    withinOrWarned: share(cases, (one) => isWithin(one) || isWarned(one)),
    within: share(cases, isWithin),
    withinOfUnwarned: share(unwarned, isWithin),
    warned: share(cases, isWarned),
    quietCount: quiet.length,
    warnedOfQuiet: share(quiet, isWarned),
    sigma: vec3((axis) => median(unwarned.map(({ sigma }) => sigma[axis]))),
    ratio: vec3((axis) => median(unwarned.map(({ error, sigma }) => Math.abs(error[axis]) / sigma[axis]))),
  };
}

export function describeShares(shares: HoldBackScores): string {
  const percent = (value: number): string => (Number.isNaN(value) ? 'none' : `${(100 * value).toFixed(1)}%`);
  return [
    `${shares.count} cases`,
    `within or warned ${percent(shares.withinOrWarned)}`,
    `within ${percent(shares.within)}`,
    `unwarned within ${percent(shares.withinOfUnwarned)}`,
    `warned ${percent(shares.warned)}`,
    `${shares.quietCount} quiet warned ${percent(shares.warnedOfQuiet)}`,
    `unwarned sigma ${shares.sigma.map((value) => (1000 * value).toFixed(0)).join('/')} mm`,
    `error/sigma ${shares.ratio.map((value) => value.toFixed(2)).join('/')}`,
  ].join(', ');
}
