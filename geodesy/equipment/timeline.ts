// Builds one equipment history for a station, from sources that differ in how far they are trusted and how recent they
// are.

import { DAY, type Epoch } from '../coordinates/epoch.js';
import { groupBy } from '../numerics/group-by.js';
import { extent } from '../numerics/statistics.js';
import type { KnownEvent } from '../stations/known-event.js';
import { describeModel, differenceOf, EQUIPMENT_KINDS, type Equipment } from './equipment.js';

export interface EquipmentHistorySource<Item extends Equipment> {
  readonly items: readonly Item[];
  /** The source says nothing about changes after this epoch. */
  readonly knownUntil: Epoch;
}

const startOf = ({ from }: Equipment): Epoch => from ?? -Infinity;
const endOf = ({ to }: Equipment): Epoch => to ?? Infinity;

/**
 * Sorts items of one kind, oldest first. Successive items that do not differ are merged, and an item ends no later than
 * the start of the next different one.
 */
function mergeRepeats<Item extends Equipment>(items: readonly Item[]): Item[] {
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

/**
 * Marks each antenna item that repeats the one before it as a remount. This suits a site log, in which every antenna
 * item is an installation, but not an STA file. The items must be oldest first.
 */
export function withRemounts(items: readonly Equipment[]): Equipment[] {
  return items.map((item, i) => {
    const before = items.slice(0, i).findLast(({ kind }) => kind === 'ANTENNA');
    return item.kind === 'ANTENNA' && before && startOf(before) < startOf(item) && !differenceOf(before, item)
      ? { ...item, isRemount: true }
      : item;
  });
}

/**
 * Merges the sources, which must be ordered with the most trusted first. A source adds only the items that end before
 * the history so far begins, or that start after the more trusted sources' knowledge ends.
 */
export function timelineOf<Item extends Equipment>(sources: readonly EquipmentHistorySource<Item>[]): Item[] {
  const byKind = EQUIPMENT_KINDS.flatMap((kind) => {
    let [timeline, knownSoFar]: [Item[], Epoch] = [[], -Infinity];
    for (const { items, knownUntil } of sources) {
      const ofKind = mergeRepeats(items.filter((item) => item.kind === kind));
      if (ofKind.length === 0) continue;
      const first = timeline.length > 0 ? startOf(timeline[0]) : Infinity;
      const added = ofKind.filter((item) => first === Infinity || endOf(item) <= first || startOf(item) > knownSoFar);
      timeline = mergeRepeats([...timeline, ...added]);
      knownSoFar = Math.max(knownSoFar, knownUntil, extent(ofKind.map(startOf)).max);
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
      jumpLikelihood: 'MEDIUM',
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
    jumpLikelihood: isReceiver ? (difference === 'FIRMWARE' ? 'LOW' : 'MEDIUM') : 'HIGH',
    description: `${part} change: ${what}${was} to ${is}`,
  };
}

/** The changes of equipment in a history, oldest first. Each is dated at the installation of the new item. */
export function changesIn(timeline: readonly Equipment[]): KnownEvent[] {
  return [...groupBy(timeline, ({ kind }) => kind).values()]
    .flatMap((items) => items.slice(1).map((item, i) => changeOf(items[i], item)))
    .sort((a, b) => a.epoch - b.epoch);
}

/**
 * The equipment that a solution used and whose model differs from every item that the history has for that time. Each
 * is returned with an item of the history.
 */
export function disagreements(
  items: readonly Equipment[],
  { start, end }: { readonly start: Epoch; readonly end: Epoch },
  history: readonly Equipment[],
): { used: Equipment; logged: Equipment }[] {
  return items.flatMap((used) => {
    const [from, to] = [Math.max(start, startOf(used)), Math.min(end, endOf(used))];
    // Analysis centres switch equipment at the end of a day, whatever the hour of the change, so allow a day each way.
    const atThatTime = history.filter(
      (item) => item.kind === used.kind && startOf(item) <= to + DAY && endOf(item) >= from - DAY,
    );
    const isAgreed =
      from > to || atThatTime.length === 0 || atThatTime.some((item) => differenceOf(item, used) !== 'MODEL');
    return isAgreed ? [] : [{ used, logged: atThatTime.findLast((item) => startOf(item) <= to) ?? atThatTime[0] }];
  });
}
