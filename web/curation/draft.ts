import type { EditsInput, JumpCause, JumpKind } from '../api/graphql';
import { DAY, type Mark, type TimeRange } from '../plot/content';
import { minute } from '../ui/format';

/** A draft's times are UTC, in the format of a `datetime-local` input. They are empty until the user gives them. */
export interface NewJump {
  readonly type: 'jump';
  readonly from: string;
  readonly kind: JumpKind;
  readonly cause: JumpCause;
  readonly note: string;
}

export interface NewPeriod {
  readonly type: 'period';
  readonly from: string;
  readonly to: string;
  readonly isOfOneNetwork: boolean;
  readonly note: string;
}

/** An entry that the curation table already has, which is to be accepted or removed. */
export interface ExistingEntry {
  readonly type: 'proposal' | 'removal';
  readonly id: string;
  readonly version: number;
  readonly from: string;
  readonly to?: string;
  readonly title: string;
  readonly evidence?: string;
}

/** An edit that is not saved yet. */
export type EditDraft = NewJump | NewPeriod | ExistingEntry;

const inField = (time: number): string => minute(time).replace(' ', 'T');
const utc = (text: string): string => (text.endsWith('Z') ? text : `${text}:00Z`);

/** Drafts a jump at the midnight nearest to `time`, so that it falls between two daily points. */
export function newJump(time?: number): NewJump {
  const from = time === undefined ? '' : inField(Math.round(time / DAY) * DAY);
  return { type: 'jump', from, kind: 'POSITION', cause: 'UNKNOWN', note: '' };
}

export function newPeriod(range?: TimeRange): NewPeriod {
  const [from = '', to = ''] = range?.map(inField) ?? [];
  return { type: 'period', from, to, isOfOneNetwork: false, note: '' };
}

export function markOf(draft: Pick<ExistingEntry, 'from' | 'to'>): Mark | undefined {
  const [from, to] = [draft.from, draft.to ?? draft.from].map((text) => Date.parse(utc(text)));
  return from <= to ? { kind: 'draft', from, to: draft.to ? to : undefined, text: 'Under review' } : undefined;
}

/** The edits that would save a draft. Undefined while the draft lacks a time. */
export function editsOf(
  draft: EditDraft,
  station: string,
  where: { table: string; network: string },
): EditsInput | undefined {
  const { table, network } = where;
  if (!draft.from) return undefined;
  if (draft.type === 'jump')
    return {
      addJumps: [
        { station, table, epoch: utc(draft.from), kind: draft.kind, cause: draft.cause, note: draft.note || null },
      ],
    };
  if (draft.type === 'period') {
    const own = { from: utc(draft.from), to: utc(draft.to), network: draft.isOfOneNetwork ? network : null };
    return draft.to ? { addOutlierPeriods: [{ station, table, ...own, note: draft.note || null }] } : undefined;
  }
  const entries = [{ id: draft.id, version: draft.version }];
  return draft.type === 'proposal' ? { accept: entries } : { remove: entries };
}
