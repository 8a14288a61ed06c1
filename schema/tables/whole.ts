// Whole tables: listing, starting, copying and comparing them.

import { type CurationTable, listTables } from '../../db/curation/curation-tables.js';
import { startOf } from '../../db/curation/entries.js';
import { DAY } from '../../geodesy/coordinates/epoch.js';
import {
  type Comparison,
  compareTables,
  DEFAULT_TOLERANCE_DAYS,
  type Pair,
} from '../../jobs/2-archive/tables/compare.js';
import { createTable } from '../../jobs/2-archive/tables/copy.js';
import { builder } from '../core/builder.js';
import { mutate } from '../core/context.js';
import { LIST_ARGS, TableEntryType } from './entry.js';
import { FILTER_ARG, toFilter } from './lists.js';

const CurationTableType = builder.objectRef<CurationTable>('CurationTable').implement({
  description: 'A named table of jumps and outlier periods.',
  fields: (t) => ({ name: t.exposeString('name', { description: 'Arguments take it in any letter case.' }) }),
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

builder.queryFields((t) => ({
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
