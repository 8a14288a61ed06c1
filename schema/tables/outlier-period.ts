import { type PeriodRow, periodsOfSites } from '../db/outlier-periods.js';
import type { Station } from '../db/stations.js';
import { groupBy } from '../geodesy/group-by.js';
import { DEFAULT_TABLE, requireTable } from '../jobs/lookup.js';
import { addPeriod, changePeriod } from '../jobs/tables/periods.js';
import { builder, given } from './builder.js';
import { defineLoader, mutate } from './context.js';
import {
  entryFields,
  LIST_ARGS,
  type ListRequest,
  noteChange,
  ReviewStatusType,
  toListRequest,
  VERSION_ARGS,
} from './curation.js';
import { byId, networkById, stationOfSite } from './loaders.js';
import { NetworkType, StationType } from './refs.js';

const OutlierPeriodType = builder.objectRef<PeriodRow>('OutlierPeriod').implement({
  description:
    'Covers the points with from <= epoch <= to. They are flagged in series, and left out of velocities and reference sets.',
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station whose points are bad.',
      resolve: ({ siteId }, _, context) => stationOfSite(context, siteId),
    }),
    from: t.expose('fromEpoch', { type: 'Epoch', description: 'The start, included.' }),
    to: t.expose('toEpoch', { type: 'Epoch', description: 'The end, included.' }),
    network: t.field({
      type: NetworkType,
      nullable: true,
      description: 'Null for every network.',
      resolve: ({ networkId }, _, context) => (networkId === null ? null : networkById(context, networkId)),
    }),
  }),
});
entryFields(OutlierPeriodType);

const AddOutlierPeriodInput = builder.inputType('AddOutlierPeriodInput', {
  description: 'A new outlier period. It is ACCEPTED at once.',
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
    note: t.string({ description: 'Free text.' }),
    table: t.string({ defaultValue: DEFAULT_TABLE, description: 'A new name starts a new table.' }),
  }),
});

const UpdateOutlierPeriodInput = builder.inputType('UpdateOutlierPeriodInput', {
  description: 'What is left out stays as it is.',
  fields: (t) => ({
    from: t.field({ type: 'Epoch', description: 'The start, included.' }),
    to: t.field({ type: 'Epoch', description: 'The end, included.' }),
    status: t.field({ type: ReviewStatusType, description: 'Whether it acts on results.' }),
    note: t.string({ description: 'Null clears it.' }),
  }),
});

const periodsOf = defineLoader<Station, PeriodRow[], ListRequest>(async ({ db }, stations, { table, status, asOf }) => {
  const rows = await periodsOfSites(
    db,
    (await requireTable(db, table)).id,
    stations.flatMap(({ siteIds }) => siteIds),
    asOf,
  );
  const byStation = groupBy(
    rows.filter((row) => status.includes(row.status)),
    ({ stationId }) => stationId,
  );
  return stations.map(({ id }) => byStation.get(id) ?? []);
}, byId);

builder.objectField(StationType, 'outlierPeriods', (t) =>
  t.field({
    type: [OutlierPeriodType],
    description: 'Its outlier periods in a table, oldest first.',
    args: LIST_ARGS,
    resolve: (station, args, context) => periodsOf(context, station, toListRequest(args)),
  }),
);

builder.mutationFields((t) => ({
  addOutlierPeriod: t.field({
    type: OutlierPeriodType,
    description: "Marks a station's points as bad. The points themselves stay.",
    args: { input: t.arg({ type: AddOutlierPeriodInput, required: true, description: 'The period.' }) },
    resolve: (_, { input }, context) =>
      mutate(context, ({ db }, author) =>
        addPeriod(db, author, {
          table: DEFAULT_TABLE,
          ...given(input),
          station: input.station,
          from: input.from,
          to: input.to,
        }),
      ),
  }),
  updateOutlierPeriod: t.field({
    type: OutlierPeriodType,
    description: 'Fails with the code CONFLICT when `version` is no longer the current one.',
    args: {
      ...VERSION_ARGS,
      input: t.arg({ type: UpdateOutlierPeriodInput, required: true, description: 'The changes.' }),
    },
    resolve: (_, { id, version, input }, context) => {
      const change = {
        ...given({ fromEpoch: input.from, toEpoch: input.to, status: input.status }),
        ...noteChange(input),
      };
      return mutate(context, ({ db }, author) => changePeriod(db, author, id, version, change));
    },
  }),
  removeOutlierPeriod: t.field({
    type: OutlierPeriodType,
    description: 'Returns the version that records the removal. `asOf` still sees the earlier ones.',
    args: VERSION_ARGS,
    resolve: (_, { id, version }, context) =>
      mutate(context, ({ db }, author) => changePeriod(db, author, id, version, { removed: true })),
  }),
}));
