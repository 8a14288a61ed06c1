import type { PeriodRow } from '../../db/curation/entries.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import type { EntryAddition, EntryUpdate } from '../../jobs/2-archive/tables/edit.js';
import type { OwnedEntry } from '../../jobs/2-archive/tables/owners.js';
import { builder, given } from '../core/builder.js';
import { networkById } from '../core/loaders.js';
import { NetworkType, StationType } from '../core/refs.js';
import { clearable, editOne, REASON_ARG, reviseOne, VERSION_ARGS } from './edit-one.js';
import { entriesOf, LIST_ARGS, ReviewStatusType, TableEntryType, typeNameOf } from './entry.js';

export const OutlierPeriodEntryType = builder.interfaceRef<OwnedEntry<PeriodRow>>('OutlierPeriodEntry').implement({
  description: 'An outlier period in a curation table, whether or not its station is in the archive.',
  interfaces: [TableEntryType],
  resolveType: typeNameOf,
  fields: (t) => ({
    from: t.field({
      type: 'Epoch',
      description: 'The start of the period. A point at exactly this epoch is inside the period.',
      resolve: ({ entry }) => entry.fromEpoch,
    }),
    to: t.field({
      type: 'Epoch',
      description: 'The end of the period. A point at exactly this epoch is inside the period.',
      resolve: ({ entry }) => entry.toEpoch,
    }),
    network: t.field({
      type: NetworkType,
      nullable: true,
      description: 'The one network in which the period applies. Null if it applies in every network.',
      resolve: ({ entry: { networkId } }, _, context) => (networkId === null ? null : networkById(context, networkId)),
    }),
  }),
});

const OutlierPeriodType = builder.objectRef<OwnedEntry<PeriodRow>>('OutlierPeriod').implement({
  description:
    "A time in which a station's positions are bad. It covers the points with from <= epoch <= to. They are flagged in station histories and left out of velocities, and the station is not used as a reference station then.",
  interfaces: [TableEntryType, OutlierPeriodEntryType],
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station whose positions are bad during this period.',
      resolve: ({ stations }) => stations[0],
    }),
  }),
});

builder.objectRef<OwnedEntry<PeriodRow>>('WaitingOutlierPeriod').implement({
  description:
    'An imported outlier period that cannot be tied to one station of the archive yet. It takes effect when its station arrives.',
  interfaces: [TableEntryType, OutlierPeriodEntryType],
});

export const AddOutlierPeriodInput = builder.inputType('AddOutlierPeriodInput', {
  description: 'An outlier period to add to a curation table.',
  fields: (t) => ({
    station: t.string({
      required: true,
      description: 'The station whose positions are bad, by its code, nine-character name, DOMES number or id.',
    }),
    from: t.field({
      type: 'Epoch',
      required: true,
      description: 'The start of the period. A point at exactly this epoch is inside the period.',
    }),
    to: t.field({
      type: 'Epoch',
      required: true,
      description:
        "The end of the period. A point at exactly this epoch is inside the period. A date alone means the midnight at its start, so it excludes that day's point, which usually lies at noon.",
    }),
    network: t.string({
      description: 'The name of the one network in which the period applies. By default, it applies in every network.',
    }),
    status: t.field({
      type: ReviewStatusType,
      defaultValue: 'ACCEPTED',
      description: "The period's review status. Only an ACCEPTED period affects results.",
    }),
    note: t.string({ description: 'A free-text note on the period.' }),
    table: t.string({
      defaultValue: DEFAULT_TABLE,
      description: 'The name of the curation table to add the period to. A new name creates a table.',
    }),
  }),
});

export const UpdateOutlierPeriodInput = builder.inputType('UpdateOutlierPeriodInput', {
  description: 'Changes to an outlier period. A field that is left out keeps its value.',
  fields: (t) => ({
    from: t.field({
      type: 'Epoch',
      description: "The period's new start. A point at exactly this epoch is inside the period.",
    }),
    to: t.field({
      type: 'Epoch',
      description: "The period's new end. A point at exactly this epoch is inside the period.",
    }),
    status: t.field({
      type: ReviewStatusType,
      description: "The period's new review status. Only an ACCEPTED period affects results.",
    }),
    network: t.string({
      description: 'The name of the one network in which the period is to apply. Null makes it apply in every network.',
    }),
    note: t.string({ description: "The period's new free-text note. Null clears the note." }),
  }),
});

export function periodAddition(input: typeof AddOutlierPeriodInput.$inferInput): EntryAddition {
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
}: typeof UpdateOutlierPeriodInput.$inferInput): EntryUpdate['change'] {
  return { ...given({ fromEpoch: from, toEpoch: to, status }), ...clearable({ network, note }) };
}

builder.objectField(StationType, 'outlierPeriods', (t) =>
  t.field({
    type: [OutlierPeriodType],
    description: "The station's outlier periods in a curation table, oldest first.",
    args: LIST_ARGS,
    resolve: entriesOf('outlierPeriod'),
  }),
);

builder.mutationFields((t) => ({
  addOutlierPeriod: t.field({
    type: OutlierPeriodType,
    description:
      "Adds an outlier period to a curation table, and returns it. The station's positions are marked as bad, but stay in the archive.",
    args: {
      input: t.arg({ type: AddOutlierPeriodInput, required: true, description: 'The outlier period to add.' }),
      ...REASON_ARG,
    },
    resolve: (_, { input, reason }, context) =>
      editOne<'outlierPeriod'>(context, { additions: [periodAddition(input)] }, reason),
  }),
  updateOutlierPeriod: t.field({
    type: OutlierPeriodType,
    description:
      'Changes an outlier period, and returns its new version. Fails with the code CONFLICT if `version` is no longer the current version.',
    args: {
      ...VERSION_ARGS,
      input: t.arg({
        type: UpdateOutlierPeriodInput,
        required: true,
        description: 'The changes to make to the outlier period.',
      }),
    },
    resolve: (_, args, context) => reviseOne(context, 'outlierPeriod', args, periodChange(args.input)),
  }),
  removeOutlierPeriod: t.field({
    type: OutlierPeriodType,
    description:
      'Removes an outlier period from its table, and returns the version that records the removal. Queries with an earlier `asOf` still see the period.',
    args: VERSION_ARGS,
    resolve: (_, args, context) => reviseOne(context, 'outlierPeriod', args, { removed: true }),
  }),
  restoreOutlierPeriod: t.field({
    type: OutlierPeriodType,
    description:
      'Restores a removed outlier period as it was, and returns its new version. Give the version that records the removal as `version`.',
    args: VERSION_ARGS,
    resolve: (_, args, context) => reviseOne(context, 'outlierPeriod', args, { removed: false }),
  }),
}));
