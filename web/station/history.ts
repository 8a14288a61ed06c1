import { day, worded } from '../ui/format';
import type { Station } from './queries';

type StationEntry = Station['jumps'][number] | Station['outlierPeriods'][number];

export interface TimelineRow {
  readonly key: string;
  readonly from: string;
  readonly to?: string;
  readonly title: string;
  readonly notes: readonly string[];
  /** Undefined for changes of equipment without a jump. */
  readonly entry?: StationEntry;
}

/**
 * The rows, oldest first. The equipment changes of one day share a row, which is the row of that day's jump if there is
 * one.
 */
export function historyOf({ jumps, outlierPeriods, equipmentChanges }: Station): TimelineRow[] {
  const changesOn = (epoch: string): string[] => [
    ...new Set(equipmentChanges.filter((one) => day(one.epoch) === day(epoch)).map(({ description }) => description)),
  ];
  const jumpRows = jumps.map((entry): TimelineRow => {
    const { id, epoch, kind, cause, note } = entry;
    return {
      key: id,
      from: epoch,
      title: `${worded(kind)} jump, ${cause === 'UNKNOWN' ? 'cause unknown' : cause.toLowerCase()}`,
      // The detector writes the equipment change into its proposal's note, so that change is not repeated.
      notes: [...(note ? [note] : []), ...changesOn(epoch).filter((change) => !note?.includes(change))],
      entry,
    };
  });
  const periodRows = outlierPeriods.map((entry): TimelineRow => {
    const { id, from, to, network, note } = entry;
    const title = `Outlier period${network ? ` in ${network.name}` : ''}`;
    return { key: id, from, to, title, notes: note ? [note] : [], entry };
  });
  const changeRows = [...new Map(equipmentChanges.map(({ epoch }) => [day(epoch), epoch]))]
    .filter(([date]) => !jumps.some(({ epoch }) => day(epoch) === date))
    .map(([key, from]): TimelineRow => ({ key, from, title: 'Equipment change', notes: changesOn(from) }));
  return [...jumpRows, ...periodRows, ...changeRows].sort((a, b) => Date.parse(a.from) - Date.parse(b.from));
}
