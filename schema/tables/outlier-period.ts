import type { PeriodRow } from '../../db/curation/entries.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import type { Addition, Revision } from '../../jobs/2-archive/tables/edit.js';
import type { Owned } from '../../jobs/2-archive/tables/owners.js';
import { builder, given } from '../core/builder.js';
import { networkById } from '../core/loaders.js';
import { NetworkType, StationType } from '../core/refs.js';
import { clearable, editOne, REASON_ARG, reviseOne, VERSION_ARGS } from './edit-one.js';
import { entriesOf, LIST_ARGS, ReviewStatusType, TableEntryType, typeNameOf } from './entry.js';

export const OutlierPeriodEntryType = builder.interfaceRef<Owned<PeriodRow>>('OutlierPeriodEntry').implement({
  description: 'An outlier period, whether or not its station is in the archive.',
  interfaces: [TableEntryType],
  resolveType: typeNameOf,
  fields: (t) => ({
    from: t.field({ type: 'Epoch', description: 'The start, included.', resolve: ({ entry }) => entry.fromEpoch }),
    to: t.field({ type: 'Epoch', description: 'The end, included.', resolve: ({ entry }) => entry.toEpoch }),
    network: t.field({
      type: NetworkType,
      nullable: true,
      description: 'Null for every network.',
      resolve: ({ entry: { networkId } }, _, context) => (networkId === null ? null : networkById(context, networkId)),
    }),
  }),
});

const OutlierPeriodType = builder.objectRef<Owned<PeriodRow>>('OutlierPeriod').implement({
  description:
    'Covers the points with from <= epoch <= to. They are flagged in series, and left out of velocities and reference sets.',
  interfaces: [TableEntryType, OutlierPeriodEntryType],
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station whose points are bad.',
      resolve: ({ stations }) => stations[0],
    }),
  }),
});

builder.objectRef<Owned<PeriodRow>>('WaitingOutlierPeriod').implement({
  description: 'An imported outlier period that has no station yet. It takes effect when one arrives.',
  interfaces: [TableEntryType, OutlierPeriodEntryType],
});

export const AddOutlierPeriodInput = builder.inputType('AddOutlierPeriodInput', {
  description: 'A new outlier period.',
  fields: (t) => ({
    station: t.string({ required: true, description: 'As for `station`.' }),
    from: t.field({ type: 'Epoch', required: true, description: 'The start, included.' }),
    to: t.field({
      type: 'Epoch',
      required: true,
      description:
        'The end, included. A date alone means its midnight, which is before the noon at which most points lie.',
    }),
    network: t.string({ description: 'By default, every network.' }),
    status: t.field({ type: ReviewStatusType, defaultValue: 'ACCEPTED', description: 'Whether it acts on results.' }),
    note: t.string({ description: 'Free text.' }),
    table: t.string({ defaultValue: DEFAULT_TABLE, description: 'A new name starts a new table.' }),
  }),
});

export const UpdateOutlierPeriodInput = builder.inputType('UpdateOutlierPeriodInput', {
  description: 'What is left out stays as it is.',
  fields: (t) => ({
    from: t.field({ type: 'Epoch', description: 'The start, included.' }),
    to: t.field({ type: 'Epoch', description: 'The end, included.' }),
    status: t.field({ type: ReviewStatusType, description: 'Whether it acts on results.' }),
    network: t.string({ description: 'Null for every network.' }),
    note: t.string({ description: 'Null clears it.' }),
  }),
});

export function periodAddition(input: typeof AddOutlierPeriodInput.$inferInput): Addition {
  return {
    table: DEFAULT_TABLE,
    status: 'ACCEPTED',
    ...given(input),
    station: input.station,
    from: input.from,
    to: input.to,
  };
}

export function periodChange({
  from,
  to,
  status,
  network,
  note,
}: typeof UpdateOutlierPeriodInput.$inferInput): Revision['change'] {
  return { ...given({ fromEpoch: from, toEpoch: to, status }), ...clearable({ network, note }) };
}

builder.objectField(StationType, 'outlierPeriods', (t) =>
  t.field({
    type: [OutlierPeriodType],
    description: 'Its outlier periods in a table, oldest first.',
    args: LIST_ARGS,
    resolve: entriesOf('outlierPeriod'),
  }),
);

builder.mutationFields((t) => ({
  addOutlierPeriod: t.field({
    type: OutlierPeriodType,
    description: "Marks a station's points as bad. The points themselves stay.",
    args: { input: t.arg({ type: AddOutlierPeriodInput, required: true, description: 'The period.' }), ...REASON_ARG },
    resolve: (_, { input, reason }, context) =>
      editOne<'outlierPeriod'>(context, { additions: [periodAddition(input)] }, reason),
  }),
  updateOutlierPeriod: t.field({
    type: OutlierPeriodType,
    description: 'Fails with the code CONFLICT when `version` is no longer the current one.',
    args: {
      ...VERSION_ARGS,
      input: t.arg({ type: UpdateOutlierPeriodInput, required: true, description: 'The changes.' }),
    },
    resolve: (_, args, context) => reviseOne(context, 'outlierPeriod', args, periodChange(args.input)),
  }),
  removeOutlierPeriod: t.field({
    type: OutlierPeriodType,
    description: 'Returns the version that records the removal. `asOf` still sees the earlier ones.',
    args: VERSION_ARGS,
    resolve: (_, args, context) => reviseOne(context, 'outlierPeriod', args, { removed: true }),
  }),
  restoreOutlierPeriod: t.field({
    type: OutlierPeriodType,
    description: 'Brings a removed one back, as it was. `version` is that of the removal.',
    args: VERSION_ARGS,
    resolve: (_, args, context) => reviseOne(context, 'outlierPeriod', args, { removed: false }),
  }),
}));
