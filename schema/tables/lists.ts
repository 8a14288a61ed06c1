import { type EntryCursor, type EntryOf, type EntryType, startOf } from '../../db/curation/entries.js';
import type { Owned } from '../../jobs/2-archive/tables/owners.js';
import { type EntryFilter, findEntry, pageEntriesOfTables } from '../../jobs/2-archive/tables/select.js';
import { builder, given } from '../core/builder.js';
import { defineLoader } from '../core/context.js';
import { itself } from '../core/loaders.js';
import {
  type Connection,
  connectionOf,
  PAGE_ARGS,
  type PageArgs,
  pageSize,
  readCursor,
  withCursors,
} from '../core/paging.js';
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

const CURSOR_LISTS = { jump: 'JumpEntry', outlierPeriod: 'OutlierPeriodEntry' };

function cursorOf(type: EntryType, { after }: PageArgs): EntryCursor | undefined {
  const match = readCursor(
    CURSOR_LISTS[type],
    after,
    /^(-?\d{1,13}) ([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}) ([ -~]+)$/,
  );
  return match && { start: Number(match[1]), id: match[2], code: match[3] };
}

type EntryListArgs = Parameters<typeof toFilter>[0] & PageArgs;

/** Makes a loader of one page of a table's jumps, or of its outlier periods. Its key is the table's name. */
function pageLoader<Type extends EntryType>(type: Type) {
  return defineLoader<string, Connection<Owned<EntryOf<Type>>>, EntryListArgs>(async ({ db }, tables, args) => {
    const pages = await pageEntriesOfTables(
      db,
      type,
      tables,
      toFilter(args),
      pageSize(args.first),
      cursorOf(type, args),
    );
    return pages.map((page) =>
      withCursors(CURSOR_LISTS[type], page, ({ entry }) => `${startOf(entry)} ${entry.id} ${entry.code}`),
    );
  }, itself);
}

export const jumpsPageOf = pageLoader('jump');
export const periodsPageOf = pageLoader('outlierPeriod');

builder.queryFields((t) => ({
  jumps: t.field({
    type: connectionOf(JumpEntryType),
    description: "One page of a curation table's jumps, ordered by station code and then oldest first.",
    args: { ...LIST_ARGS, ...FILTER_ARG, ...PAGE_ARGS },
    resolve: (_, args, context) => jumpsPageOf(context, toListRequest(args).table, args),
  }),
  outlierPeriods: t.field({
    type: connectionOf(OutlierPeriodEntryType),
    description: "One page of a curation table's outlier periods, ordered by station code and then oldest first.",
    args: { ...LIST_ARGS, ...FILTER_ARG, ...PAGE_ARGS },
    resolve: (_, args, context) => periodsPageOf(context, toListRequest(args).table, args),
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
