import type { Mark } from '../plot/content';
import { worded } from '../ui/format';
import type { Station } from './queries';

/**
 * The jumps, outlier periods and equipment changes to mark on a station's plots. An outlier period that applies only to
 * another network is left out.
 */
export function marksOf({ equipmentChanges, jumps, outlierPeriods }: Station, network: string): Mark[] {
  return [
    ...outlierPeriods
      .filter((period) => (period.network?.name ?? network) === network)
      .map(
        ({ from, to, status }): Mark => ({
          kind: status === 'ACCEPTED' ? 'period' : 'proposal',
          from: Date.parse(from),
          to: Date.parse(to),
          text: `${worded(status)} outlier period`,
        }),
      ),
    ...equipmentChanges.map(
      ({ epoch, description }): Mark => ({ kind: 'equipment', from: Date.parse(epoch), text: description }),
    ),
    ...jumps.map(
      ({ epoch, status, cause }): Mark => ({
        kind: status === 'ACCEPTED' ? 'jump' : 'proposal',
        from: Date.parse(epoch),
        text: `${worded(status)} jump (${cause.toLowerCase()})`,
      }),
    ),
  ];
}

/** A proposal under review is drawn once, as the draft. */
export function withDraft(marks: Mark[], draft?: Mark): Mark[] {
  if (!draft) return marks;
  return [
    ...marks.filter(({ kind, from, to }) => kind !== 'proposal' || from !== draft.from || to !== draft.to),
    draft,
  ];
}
