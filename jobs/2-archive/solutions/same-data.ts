// Recognises solutions that contain the same data, which a combination or a stack would otherwise count twice.

import type { Lineage } from '../../../db/solutions/combinations.js';
import type { Solution } from '../../../db/solutions/dataset.js';
import { type Dataset, isSolution } from '../../../db/solutions/dataset.js';
import { DAY } from '../../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';

/** The tolerance in comparing time spans, because the span in a header can extend hours beyond the data. */
const SPAN_TOLERANCE = DAY;

function isWithin(part: Solution, start: number, end: number): boolean {
  return (
    part.dataStart >= start - SPAN_TOLERANCE &&
    part.dataEnd <= end + SPAN_TOLERANCE &&
    start < part.epoch &&
    part.epoch < end
  );
}

/** Whether `part` is a daily or session solution within the weekly solution `week`. */
export function isPartOf(part: Solution, week: Solution): boolean {
  return (
    week.span === 'WEEK' &&
    part.gpsWeek === week.gpsWeek &&
    (part.span === 'DAY' || (part.span === 'OTHER' && isWithin(part, week.dataStart, week.dataEnd)))
  );
}

/**
 * The daily and session solutions for which the same network also has the weekly solution, which is used in their
 * place.
 */
export function containedInWeeks(datasets: readonly Dataset[]): Set<Dataset> {
  const byWeek = groupBy(datasets.filter(isSolution), ({ networkId, gpsWeek }) => `${networkId} ${gpsWeek}`);
  return new Set(
    [...byWeek.values()].flatMap((ofWeek) => ofWeek.filter((part) => ofWeek.some((week) => isPartOf(part, week)))),
  );
}

/**
 * The pairs of solutions, of the same week and different networks, whose lineages show that Densify made them from some
 * of the same data.
 */
export function pairsSharingInputs(
  solutions: readonly Solution[],
  lineages: ReadonlyMap<number, Lineage>,
): [Solution, Solution][] {
  const areRelated = (a: Solution, b: Solution): boolean =>
    a.networkId !== b.networkId && (lineages.get(a.id) as Lineage).some((id) => lineages.get(b.id)?.includes(id));
  const weeks = groupBy(solutions, ({ gpsWeek }) => gpsWeek);
  return [...weeks.values()].flatMap((ofWeek) =>
    ofWeek.flatMap((a, i) =>
      ofWeek
        .slice(i + 1)
        .filter((b) => areRelated(a, b))
        .map((b): [Solution, Solution] => [a, b]),
    ),
  );
}

/**
 * Whether the input history of `whole` names the agency and time span of `part`. Inputs from the same agency are
 * ignored, because a Bernese file lists its own processing steps as inputs without being a combination.
 */
export function isInputOf(part: Solution, whole: Solution): boolean {
  return (
    part.agency !== whole.agency &&
    whole.inputs.some(({ agency, start, end }) => agency === part.agency && isWithin(part, start, end))
  );
}

/** The fraction of the stations of `part` that are also in `whole`. */
export function fractionIn<Station>(part: readonly Station[], whole: readonly Station[]): number {
  const inWhole = new Set(whole);
  return part.filter((station) => inWhole.has(station)).length / part.length;
}

/**
 * An input history identifies an input only by its agency and time span, which can fit several solutions. The solution
 * that it means has most of its stations in `whole`.
 */
export function isMostlyIn<Station>(part: readonly Station[], whole: readonly Station[]): boolean {
  return fractionIn(part, whole) > 0.5;
}
