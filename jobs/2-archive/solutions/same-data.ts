// When two solutions hold the same data, which a combination or a stack would count twice.

import type { Lineage } from '../../../db/solutions/combinations.js';
import type { Solution } from '../../../db/solutions/dataset.js';
import { type Dataset, isSolution } from '../../../db/solutions/dataset.js';
import { DAY } from '../../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';

/** Headers overhang their data by hours. */
const OVERHANG = DAY;

function isWithin(part: Solution, start: number, end: number): boolean {
  return part.dataStart >= start - OVERHANG && part.dataEnd <= end + OVERHANG && start < part.epoch && part.epoch < end;
}

export function isPartOf(part: Solution, week: Solution): boolean {
  return (
    week.span === 'WEEK' &&
    part.gpsWeek === week.gpsWeek &&
    (part.span === 'DAY' || (part.span === 'OTHER' && isWithin(part, week.dataStart, week.dataEnd)))
  );
}

/** The days and sessions whose week the same network has too. The week stands for them. */
export function containedIn(datasets: readonly Dataset[]): Set<Dataset> {
  const byWeek = groupBy(datasets.filter(isSolution), ({ networkId, gpsWeek }) => `${networkId} ${gpsWeek}`);
  return new Set(
    [...byWeek.values()].flatMap((some) => some.filter((part) => some.some((week) => isPartOf(part, week)))),
  );
}

/** Pairs of one week and of different networks, made here from some of the same data. */
export function relatives(
  solutions: readonly Solution[],
  lineages: ReadonlyMap<number, Lineage>,
): [Solution, Solution][] {
  const areRelated = (a: Solution, b: Solution): boolean =>
    a.networkId !== b.networkId && (lineages.get(a.id) as Lineage).some((id) => lineages.get(b.id)?.includes(id));
  const weeks = groupBy(solutions, ({ gpsWeek }) => gpsWeek);
  return [...weeks.values()].flatMap((some) =>
    some.flatMap((a, i) =>
      some
        .slice(i + 1)
        .filter((b) => areRelated(a, b))
        .map((b): [Solution, Solution] => [a, b]),
    ),
  );
}

/** A Bernese file lists its own agency's steps as inputs, so one of the same agency and span does not show a combination. */
export function isInputOf(part: Solution, whole: Solution): boolean {
  return (
    part.agency !== whole.agency &&
    whole.inputs.some(({ agency, start, end }) => agency === part.agency && isWithin(part, start, end))
  );
}

/** The share of the first's stations that the second has too. */
export function shareIn<Station>(part: readonly Station[], whole: readonly Station[]): number {
  const held = new Set(whole);
  return part.filter((station) => held.has(station)).length / part.length;
}

/** A header names an agency and a span, which can have several solutions. The one that it means shares most stations. */
export function isMostlyIn<Station>(part: readonly Station[], whole: readonly Station[]): boolean {
  return shareIn(part, whole) > 0.5;
}
