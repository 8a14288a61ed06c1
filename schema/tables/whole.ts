// Whole tables: listing, starting, copying and comparing them.

import {
  type CurationTable,
  countEntries,
  type EntryCountQuery,
  listTables,
} from '../../db/curation/curation-tables.js';
import { startOf } from '../../db/curation/entries.js';
import { DAY } from '../../geodesy/coordinates/epoch.js';
import { DEFAULT_TABLE, requireTable } from '../../jobs/1-base/lookup/lookup.js';
import {
  compareTables,
  DEFAULT_TOLERANCE_DAYS,
  type EntryPair,
  type TableComparison,
} from '../../jobs/2-archive/tables/compare.js';
import { createTable } from '../../jobs/2-archive/tables/create.js';
import type { OwnedEntry } from '../../jobs/2-archive/tables/owners.js';
import { builder } from '../core/builder.js';
import { defineLoader, mutate } from '../core/context.js';
import { itself } from '../core/loaders.js';
import { addPagedField, type SortKey } from '../core/paged-list.js';
import { connectionOf, PAGE_ARGS } from '../core/paging.js';
import { LIST_ARGS, STATE_ARGS, TableEntryType, toListRequest } from './entry.js';
import { JumpEntryType } from './jump.js';
import { FILTER_ARG, jumpsPageOf, periodsPageOf, toFilter } from './lists.js';
import { OutlierPeriodEntryType } from './outlier-period.js';

const entryCountOf = defineLoader<number, number, EntryCountQuery>(
  ({ db }, tableIds, query) => countEntries(db, tableIds, query),
  itself,
);

const CurationTableType = builder.objectRef<CurationTable>('CurationTable').implement({
  description: 'A curation table: a named set of jumps and outlier periods, which are its entries.',
  fields: (t) => ({
    name: t.exposeString('name', { description: "The table's name. Arguments accept it in any letter case." }),
    jumpCount: t.int({
      description: "The number of the table's jumps that have one of the given statuses. Removed jumps do not count.",
      args: STATE_ARGS,
      resolve: ({ id }, args, context) => entryCountOf(context, id, { ...toListRequest(args), type: 'jump' }),
    }),
    outlierPeriodCount: t.int({
      description:
        "The number of the table's outlier periods that have one of the given statuses. Removed periods do not count.",
      args: STATE_ARGS,
      resolve: ({ id }, args, context) => entryCountOf(context, id, { ...toListRequest(args), type: 'outlierPeriod' }),
    }),
    jumps: t.field({
      type: connectionOf(JumpEntryType),
      description: "One page of the table's jumps, ordered by station code and then oldest first.",
      args: { ...STATE_ARGS, ...FILTER_ARG, ...PAGE_ARGS },
      resolve: ({ name }, args, context) => jumpsPageOf(context, name, args),
    }),
    outlierPeriods: t.field({
      type: connectionOf(OutlierPeriodEntryType),
      description: "One page of the table's outlier periods, ordered by station code and then oldest first.",
      args: { ...STATE_ARGS, ...FILTER_ARG, ...PAGE_ARGS },
      resolve: ({ name }, args, context) => periodsPageOf(context, name, args),
    }),
  }),
});

const PairType = builder.objectRef<EntryPair>('EntryPair').implement({
  description:
    'Two entries of the compared tables that stand for the same event, but differ in time, kind, network or status.',
  fields: (t) => ({
    here: t.expose('here', {
      type: TableEntryType,
      description: 'The entry in the first table, which the argument `table` names.',
    }),
    there: t.expose('there', {
      type: TableEntryType,
      description: 'The entry in the second table, which the argument `other` names.',
    }),
    daysApart: t.float({
      description:
        'The epoch of `there` minus the epoch of `here`, in days. The epoch of an outlier period is its start.',
      resolve: ({ here, there }) => (startOf(there.entry) - startOf(here.entry)) / DAY,
    }),
  }),
});

const ComparisonType = builder.objectRef<TableComparison>('TableComparison').implement({
  description:
    'How two curation tables differ. Each list is ordered by station code and then oldest first. Differences in causes and notes are ignored.',
  fields: (t) => ({
    onlyHere: t.expose('onlyHere', {
      type: [TableEntryType],
      description: 'The entries of `table` that have no counterpart in `other` within the tolerance.',
    }),
    onlyThere: t.expose('onlyThere', {
      type: [TableEntryType],
      description: 'The entries of `other` that have no counterpart in `table` within the tolerance.',
    }),
    differing: t.expose('differing', {
      type: [PairType],
      description: 'The pairs of entries that lie within the tolerance of each other but are not the same.',
    }),
    sameCount: t.exposeInt('sameCount', {
      description: 'The number of pairs of entries that are the same. Their times may differ by up to two seconds.',
    }),
  }),
});

function entrySortKey({ entry }: OwnedEntry): SortKey {
  return [entry.code, startOf(entry), entry.id];
}

addPagedField(ComparisonType, 'onlyHerePage', {
  node: TableEntryType,
  description: 'One page of `onlyHere`, ordered by station code and then oldest first.',
  itemsOf: ({ onlyHere }) => onlyHere,
  keyOf: entrySortKey,
});

addPagedField(ComparisonType, 'onlyTherePage', {
  node: TableEntryType,
  description: 'One page of `onlyThere`, ordered by station code and then oldest first.',
  itemsOf: ({ onlyThere }) => onlyThere,
  keyOf: entrySortKey,
});

addPagedField(ComparisonType, 'differingPage', {
  node: PairType,
  description: 'One page of `differing`, ordered by station code and then oldest first.',
  itemsOf: ({ differing }) => differing,
  keyOf: ({ here }) => entrySortKey(here),
});

builder.queryFields((t) => ({
  table: t.field({
    type: CurationTableType,
    description: 'One curation table. An unknown name is an error that lists the known names.',
    args: { name: t.arg.string({ defaultValue: DEFAULT_TABLE, description: "The table's name, in any letter case." }) },
    resolve: (_, { name }, { workspace }) => requireTable(workspace.db, name ?? DEFAULT_TABLE),
  }),
  tables: t.field({
    type: [CurationTableType],
    description: 'Every curation table, ordered by name.',
    resolve: (_, __, { workspace }) => listTables(workspace.db),
  }),
  compareTables: t.field({
    type: ComparisonType,
    description:
      "Compares two curation tables. Each station's entries in one table are paired with its entries in the other, the nearest in time first.",
    args: {
      ...LIST_ARGS,
      ...FILTER_ARG,
      other: t.arg.string({
        required: true,
        description: 'The name of the table to compare with. It can be the same table, at the time `otherAsOf`.',
      }),
      otherAsOf: t.arg({
        type: 'Epoch',
        description: 'Use the other table as it stood at this time. By default, as it is now.',
      }),
      toleranceDays: t.arg.float({
        defaultValue: DEFAULT_TOLERANCE_DAYS,
        description: 'The largest gap in time, in days, between two entries that stand for the same event.',
      }),
    },
    resolve: (_, { other, otherAsOf, toleranceDays, ...args }, { workspace }) =>
      workspace.threads.run(compareTables, {
        ...toFilter(args),
        other,
        otherAsOf: otherAsOf ?? undefined,
        toleranceDays: toleranceDays ?? DEFAULT_TOLERANCE_DAYS,
      }),
  }),
}));

builder.mutationFields((t) => ({
  createTable: t.field({
    type: CurationTableType,
    description: 'Creates an empty curation table, and returns it. Fails with the code CONFLICT if the name is taken.',
    args: { name: t.arg.string({ required: true, description: "The new table's name." }) },
    resolve: (_, { name }, context) => mutate(context, ({ db }, author) => createTable(db, author, name)),
  }),
  copyTable: t.field({
    type: CurationTableType,
    description:
      "Creates a curation table with a copy of another table's entries, of every status, and returns it. Fails with the code CONFLICT if the name is taken.",
    args: {
      from: t.arg.string({ required: true, description: 'The name of the table to copy.' }),
      to: t.arg.string({ required: true, description: "The new table's name." }),
      asOf: t.arg({ type: 'Epoch', description: 'Copy the table as it stood at this time. By default, as it is now.' }),
    },
    resolve: (_, { from, to, asOf }, context) =>
      mutate(context, ({ db }, author) => createTable(db, author, to, { table: from, asOf: asOf ?? undefined })),
  }),
}));
