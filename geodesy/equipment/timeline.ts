// One history of a station's equipment, from sources that differ in trust and in how recent they are.

import { DAY, type Epoch } from '../coordinates/epoch.js';
import { groupBy } from '../numerics/group-by.js';
import { extent } from '../numerics/statistics.js';
import type { KnownEvent } from '../stations/known-event.js';
import { describeModel, differenceOf, EQUIPMENT_KINDS, type Equipment } from './equipment.js';

export interface Source<Item extends Equipment> {
  readonly items: readonly Item[];
  /** It knows nothing of what happened later. */
  readonly knownUntil: Epoch;
}

const startOf = ({ from }: Equipment): Epoch => from ?? -Infinity;
const endOf = ({ to }: Equipment): Epoch => to ?? Infinity;

/** Of one kind, oldest first. An item goes on through those that do not differ from it, and ends where another starts. */
function joined<Item extends Equipment>(items: readonly Item[]): Item[] {
  const result: Item[] = [];
  for (const item of items.toSorted((a, b) => Math.sign(startOf(a) - startOf(b)) || 0)) {
    const last = result.pop();
    if (!last) result.push(item);
    else if (differenceOf(last, item) || item.isRemount)
      result.push(
        ...(startOf(last) < startOf(item) ? [{ ...last, to: Math.min(endOf(last), startOf(item)) }] : []),
        item,
      );
    else {
      const { serial, firmware, radome } = item;
      const known = {
        serial: last.serial ?? serial,
        firmware: last.firmware ?? firmware,
        radome: last.radome ?? radome,
      };
      result.push({ ...last, ...known, to: endOf(item) > endOf(last) ? item.to : last.to });
    }
  }
  return result;
}

/** For a source in which each of an antenna's items is an installation: a log's, and not an STA file's. Items are oldest first. */
export function withRemounts(items: readonly Equipment[]): Equipment[] {
  return items.map((item, i) => {
    const before = items.slice(0, i).findLast(({ kind }) => kind === 'ANTENNA');
    return item.kind === 'ANTENNA' && before && startOf(before) < startOf(item) && !differenceOf(before, item)
      ? { ...item, isRemount: true }
      : item;
  });
}

/** `sources` are the most trusted first. Each adds only what lies before all that those above it have, or after all that they know. */
export function timelineOf<Item extends Equipment>(sources: readonly Source<Item>[]): Item[] {
  const byKind = EQUIPMENT_KINDS.flatMap((kind) => {
    let [timeline, horizon]: [Item[], Epoch] = [[], -Infinity];
    for (const { items, knownUntil } of sources) {
      const own = joined(items.filter((item) => item.kind === kind));
      if (own.length === 0) continue;
      const first = timeline.length > 0 ? startOf(timeline[0]) : Infinity;
      const added = own.filter((item) => first === Infinity || endOf(item) <= first || startOf(item) > horizon);
      timeline = joined([...timeline, ...added]);
      horizon = Math.max(horizon, knownUntil, extent(own.map(startOf)).max);
    }
    return timeline;
  });
  return byKind.sort((a, b) => Math.sign(startOf(a) - startOf(b)) || 0);
}

function changeOf(before: Equipment, after: Equipment): KnownEvent {
  const difference = differenceOf(before, after);
  if (!difference)
    return {
      epoch: startOf(after),
      cause: 'ANTENNA',
      odds: 'MEDIUM',
      description: `antenna installed again: ${describeModel(after)}`,
    };
  const [was, is] = [before, after].map((item) =>
    difference === 'MODEL' ? describeModel(item) : difference === 'SERIAL' ? item.serial : item.firmware,
  );
  const what = { MODEL: '', SERIAL: 'serial number ', FIRMWARE: 'firmware ' }[difference];
  const part = after.kind === 'ECCENTRICITY' ? 'antenna eccentricity' : after.kind.toLowerCase();
  const isReceiver = after.kind === 'RECEIVER';
  return {
    epoch: startOf(after),
    cause: isReceiver ? 'RECEIVER' : 'ANTENNA',
    odds: isReceiver ? (difference === 'FIRMWARE' ? 'LOW' : 'MEDIUM') : 'HIGH',
    description: `${part} change: ${what}${was} to ${is}`,
  };
}

/** Oldest first, each at the time of the new item's installation. */
export function changesIn(timeline: readonly Equipment[]): KnownEvent[] {
  return [...groupBy(timeline, ({ kind }) => kind).values()]
    .flatMap((items) => items.slice(1).map((item, i) => changeOf(items[i], item)))
    .sort((a, b) => a.epoch - b.epoch);
}

/** A solution's items that are of another model than any which a history has for their time, each with one that it has. */
export function disagreements(
  items: readonly Equipment[],
  { start, end }: { readonly start: Epoch; readonly end: Epoch },
  history: readonly Equipment[],
): { used: Equipment; logged: Equipment }[] {
  return items.flatMap((used) => {
    const [from, to] = [Math.max(start, startOf(used)), Math.min(end, endOf(used))];
    // Centres switch at a day's end, whatever the hour of the change.
    const then = history.filter(
      (item) => item.kind === used.kind && startOf(item) <= to + DAY && endOf(item) >= from - DAY,
    );
    const isAgreed = from > to || then.length === 0 || then.some((item) => differenceOf(item, used) !== 'MODEL');
    return isAgreed ? [] : [{ used, logged: then.findLast((item) => startOf(item) <= to) ?? then[0] }];
  });
}
