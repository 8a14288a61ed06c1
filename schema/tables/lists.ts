import { type EntryCursor, startOf } from '../../db/curation/entries.js';
import type { Owned } from '../../jobs/2-archive/tables/owners.js';
import { type EntryFilter, findEntry, pageOfEntries } from '../../jobs/2-archive/tables/select.js';
import { builder, given } from '../core/builder.js';
import { connectionOf, PAGE_ARGS, pageSize, readCursor } from '../core/paging.js';
import { LIST_ARGS, TableEntryType, toListRequest } from './entry.js';
import { JumpCause, JumpEntryType, JumpKindType } from './jump.js';
import { OutlierPeriodEntryType } from './outlier-period.js';

const EntryFilterInput = builder.inputType('EntryFilter', {
  description: 'An entry must pass every part that is given.',
  fields: (t) => ({
    stations: t.stringList({
      description: 'As for `station`. A code also finds the entries that wait for their station.',
    }),
    network: t.string({ description: 'The entries of its stations, less the outlier periods of other networks.' }),
    from: t.field({
      type: 'Epoch',
      description: 'The earliest epoch, included. A period counts if any of it is in the range.',
    }),
    to: t.field({ type: 'Epoch', description: 'The latest epoch, included.' }),
    causes: t.field({ type: [JumpCause], description: 'Only jumps, with any of these. `outlierPeriods` ignores it.' }),
    kinds: t.field({
      type: [JumpKindType],
      description: 'Only jumps, with any of these. `outlierPeriods` ignores it.',
    }),
    removed: t.boolean({ description: 'The removed entries instead, to be restored.' }),
  }),
});

export const FILTER_ARG = builder.args((t) => ({
  filter: t.field({ type: EntryFilterInput, description: 'By default, all entries.' }),
}));

export function toFilter(
  args: Parameters<typeof toListRequest>[0] & { filter?: typeof EntryFilterInput.$inferInput | null },
): EntryFilter {
  return { ...toListRequest(args), ...given(args.filter ?? {}) };
}

const sortKey = ({ entry }: Owned): string => `${startOf(entry)} ${entry.id} ${entry.code}`;

function cursorOf(type: string, after: string | null | undefined): EntryCursor | undefined {
  const match =
    after && readCursor(type, after, /^(-?\d{1,13}) ([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}) ([ -~]+)$/);
  return match ? { start: Number(match[1]), id: match[2], code: match[3] } : undefined;
}

const JumpConnection = connectionOf(JumpEntryType, sortKey);
const PeriodConnection = connectionOf(OutlierPeriodEntryType, sortKey);

builder.queryFields((t) => ({
  jumps: t.field({
    type: JumpConnection,
    description: "A table's jumps: by code, and then oldest first.",
    args: { ...LIST_ARGS, ...FILTER_ARG, ...PAGE_ARGS },
    resolve: (_, args, { workspace }) =>
      pageOfEntries(
        workspace.db,
        'jump',
        toFilter(args),
        pageSize(args.first),
        cursorOf(JumpEntryType.name, args.after),
      ),
  }),
  outlierPeriods: t.field({
    type: PeriodConnection,
    description: "A table's outlier periods: by code, and then oldest first.",
    args: { ...LIST_ARGS, ...FILTER_ARG, ...PAGE_ARGS },
    resolve: (_, args, { workspace }) =>
      pageOfEntries(
        workspace.db,
        'outlierPeriod',
        toFilter(args),
        pageSize(args.first),
        cursorOf(OutlierPeriodEntryType.name, args.after),
      ),
  }),
  entry: t.field({
    type: TableEntryType,
    nullable: true,
    description: 'A jump or an outlier period of any table, even a removed one. Null if unknown.',
    args: {
      id: t.arg.id({ required: true, description: "The entry's id." }),
      asOf: t.arg({ type: 'Epoch', description: 'Its version of that time.' }),
    },
    resolve: (_, { id, asOf }, { workspace }) => findEntry(workspace.db, id, asOf ?? undefined),
  }),
}));
