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
  type Comparison,
  compareTables,
  DEFAULT_TOLERANCE_DAYS,
  type Pair,
} from '../../jobs/2-archive/tables/compare.js';
import { createTable } from '../../jobs/2-archive/tables/copy.js';
import type { Owned } from '../../jobs/2-archive/tables/owners.js';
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
  description: 'A named table of jumps and outlier periods.',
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

const PairType = builder.objectRef<Pair>('EntryPair').implement({
  description: 'Two entries that stand for one event, and differ in time, kind, network or status.',
  fields: (t) => ({
    here: t.expose('here', { type: TableEntryType, description: 'In `table`.' }),
    there: t.expose('there', { type: TableEntryType, description: 'In `other`.' }),
    daysApart: t.float({
      description: 'The epoch or start there, less that here.',
      resolve: ({ here, there }) => (startOf(there.entry) - startOf(here.entry)) / DAY,
    }),
  }),
});

const ComparisonType = builder.objectRef<Comparison>('TableComparison').implement({
  description: 'How two tables differ. Each list is by code, and then oldest first. Causes and notes do not count.',
  fields: (t) => ({
    onlyHere: t.expose('onlyHere', {
      type: [TableEntryType],
      description: 'With none in `other` within the tolerance.',
    }),
    onlyThere: t.expose('onlyThere', {
      type: [TableEntryType],
      description: 'With none in `table` within the tolerance.',
    }),
    differing: t.expose('differing', { type: [PairType], description: 'Within the tolerance, and not the same.' }),
    sameCount: t.exposeInt('sameCount', { description: 'The pairs that agree, to two seconds.' }),
  }),
});

function entrySortKey({ entry }: Owned): SortKey {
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
    description: 'Every table, by name.',
    resolve: (_, __, { workspace }) => listTables(workspace.db),
  }),
  compareTables: t.field({
    type: ComparisonType,
    description: "Pairs each station's entries in two tables, the nearest first.",
    args: {
      ...LIST_ARGS,
      ...FILTER_ARG,
      other: t.arg.string({
        required: true,
        description: "The other table's name. It can be the same, at another time.",
      }),
      otherAsOf: t.arg({ type: 'Epoch', description: 'The other table as it stood then.' }),
      toleranceDays: t.arg.float({
        defaultValue: DEFAULT_TOLERANCE_DAYS,
        description: 'Entries further apart are not one event.',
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
    description: 'Starts an empty table. Fails with the code CONFLICT if the name is taken.',
    args: { name: t.arg.string({ required: true, description: 'Its name.' }) },
    resolve: (_, { name }, context) => mutate(context, ({ db }, author) => createTable(db, author, name)),
  }),
  copyTable: t.field({
    type: CurationTableType,
    description:
      "Starts a table with another's entries of every status. Fails with the code CONFLICT if the name is taken.",
    args: {
      from: t.arg.string({ required: true, description: 'The table to copy.' }),
      to: t.arg.string({ required: true, description: "The new table's name." }),
      asOf: t.arg({ type: 'Epoch', description: 'Copy it as it stood then.' }),
    },
    resolve: (_, { from, to, asOf }, context) =>
      mutate(context, ({ db }, author) => createTable(db, author, to, { table: from, asOf: asOf ?? undefined })),
  }),
}));
