import { type EntryCursor, type EntryOf, type EntryType, startOf } from '../../db/curation/entries.js';
import type { OwnedEntry } from '../../jobs/2-archive/tables/owners.js';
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
  description:
    'Conditions on the entries of a curation table. An entry is selected if it meets every condition that is given.',
  fields: (t) => ({
    stations: t.stringList({
      description:
        'Only the entries of these stations, each by its code, nine-character name, DOMES number or id. A code also finds the entries whose station is not in the archive yet.',
    }),
    network: t.string({
      description:
        'Only the entries of the stations of the network with this name. Outlier periods that apply only to another network are left out.',
    }),
    from: t.field({
      type: 'Epoch',
      description: 'Only jumps at this epoch or later, and outlier periods that end then or later.',
    }),
    to: t.field({
      type: 'Epoch',
      description: 'Only jumps at this epoch or earlier, and outlier periods that start then or earlier.',
    }),
    causes: t.field({
      type: [JumpCause],
      description:
        'Only jumps with one of these causes, and no outlier periods. The `outlierPeriods` lists ignore this condition.',
    }),
    kinds: t.field({
      type: [JumpKindType],
      description:
        'Only jumps of one of these kinds, and no outlier periods. The `outlierPeriods` lists ignore this condition.',
    }),
    removed: t.boolean({
      description:
        'If true, the removed entries are selected instead of those in the table, for example to restore them.',
    }),
  }),
});

export const FILTER_ARG = builder.args((t) => ({
  filter: t.field({ type: EntryFilterInput, description: 'Which entries to select. By default, all.' }),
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
  return defineLoader<string, Connection<OwnedEntry<EntryOf<Type>>>, EntryListArgs>(async ({ db }, tables, args) => {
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
    description:
      'One jump or outlier period of any curation table by its id, even if it has been removed. Null if the id is unknown.',
    args: {
      id: t.arg.id({ required: true, description: 'The id of the jump or outlier period.' }),
      asOf: t.arg({
        type: 'Epoch',
        description:
          'Return the version that was current at this time, or null if the entry did not exist yet. By default, the latest version.',
      }),
    },
    resolve: (_, { id, asOf }, { workspace }) => findEntry(workspace.db, id, asOf ?? undefined),
  }),
}));
