import { earthquakesNear } from '../../db/curation/earthquakes.js';
import type { Station } from '../../db/stations/stations.js';
import type { Earthquake } from '../../geodesy/stations/earthquake.js';
import { type NearbyEarthquake, reachKm } from '../../geodesy/stations/earthquake.js';
import { reachesOf, requireEarthquakes } from '../../jobs/2-archive/earthquakes/catalogue.js';
import type { EarthquakeReport } from '../../jobs/2-archive/equipment/import.js';
import { importEarthquakes } from '../../jobs/2-archive/equipment/import.js';
import { builder, given } from '../core/builder.js';
import { defineLoader, mutate } from '../core/context.js';
import { FILE_ARG, toFile } from '../core/file-input.js';
import { byId } from '../core/loaders.js';
import { addNoticeFields } from '../core/notice.js';
import { addPagedField, pageOfList, withinEpochs } from '../core/paged-list.js';
import { connectionOf, PAGE_ARGS, pageSize } from '../core/paging.js';
import { StationType } from '../core/refs.js';

const earthquakeFields = (t: PothosSchemaTypes.ObjectFieldBuilder<typeof builder.$inferSchemaTypes, Earthquake>) => ({
  eventId: t.exposeString('id', { description: "The catalogue's." }),
  epoch: t.expose('epoch', { type: 'Epoch', description: 'Its origin time.' }),
  magnitude: t.exposeFloat('magnitude', { description: 'On whatever scale the catalogue gives.' }),
  latitudeDeg: t.exposeFloat('latitudeDeg', { description: 'Of the epicentre.' }),
  longitudeDeg: t.exposeFloat('longitudeDeg', { description: 'Of the epicentre.' }),
  depthKm: t.exposeFloat('depthKm', { nullable: true, description: 'It plays no part in the rule.' }),
  place: t.exposeString('place', { nullable: true, description: "In the catalogue's words." }),
  reachKm: t.float({ description: '10^(magnitude / 2 - 0.79).', resolve: ({ magnitude }) => reachKm(magnitude) }),
});

export const EarthquakeType = builder.objectRef<Earthquake>('Earthquake').implement({
  description: 'An earthquake of the imported catalogues.',
  fields: earthquakeFields,
});

const NearbyType = builder.objectRef<NearbyEarthquake>('NearbyEarthquake').implement({
  description: 'An earthquake that may have moved a station.',
  fields: (t) => ({
    ...earthquakeFields(t),
    distanceKm: t.exposeFloat('distanceKm', { description: 'From the station to the epicentre.' }),
  }),
});

export const FILTER_ARGS = builder.args((t) => ({
  network: t.string({ description: "Only this network's stations count. By default, every network's do." }),
  minMagnitude: t.float({ description: 'Only earthquakes of at least this magnitude.' }),
}));

builder.queryFields((t) => ({
  earthquake: t.field({
    type: EarthquakeType,
    description: 'One earthquake of the catalogue. An unknown id is an error.',
    args: { id: t.arg.string({ required: true, description: "The catalogue's id." }) },
    resolve: async (_, { id }, { workspace }) => (await requireEarthquakes(workspace.db, [id]))[0],
  }),
  earthquakes: t.field({
    type: [EarthquakeType],
    description: 'Those that have a station of the current solutions within their reach, the largest first.',
    args: { ...FILTER_ARGS, first: t.arg.int({ defaultValue: 100, description: 'How many.' }) },
    resolve: async (_, { first, ...filter }, { workspace }) =>
      (await reachesOf(workspace.db, given(filter)))
        .map(({ earthquake }) => earthquake)
        .sort((a, b) => b.magnitude - a.magnitude)
        .slice(0, pageSize(first ?? undefined)),
  }),
  earthquakesPage: t.field({
    type: connectionOf(EarthquakeType),
    description:
      'One page of the earthquakes that have a station of the current solutions within their reach, the largest first.',
    args: {
      ...FILTER_ARGS,
      from: t.arg({
        type: 'Epoch',
        description: 'Only earthquakes at this time or later. By default, there is no limit.',
      }),
      to: t.arg({
        type: 'Epoch',
        description: 'Only earthquakes at this time or earlier. By default, there is no limit.',
      }),
      ...PAGE_ARGS,
    },
    resolve: async (_, args, context, info) => {
      const reaches = await reachesOf(context.workspace.db, given(args));
      const earthquakes = withinEpochs(
        reaches.map(({ earthquake }) => earthquake),
        given(args),
      );
      return pageOfList(earthquakes, ({ magnitude, epoch, id }) => [-magnitude, epoch, id], args, context, info);
    },
  }),
}));

const ReportType = builder.objectRef<EarthquakeReport>('EarthquakeImport').implement({
  description: 'What a catalogue held.',
  fields: (t) => ({
    addedCount: t.exposeInt('addedCount', { description: 'New events.' }),
    revisedCount: t.exposeInt('revisedCount', { description: 'Events that took the place of an older account.' }),
    knownCount: t.exposeInt('knownCount', { description: 'Events that the archive had, as they are or newer.' }),
  }),
});
addNoticeFields(ReportType, 'What was left out, or had to be assumed.', ({ warnings }) => warnings);

const earthquakesOf = defineLoader<Station, NearbyEarthquake[]>(
  ({ db }, stations) => earthquakesNear(db, stations),
  byId,
);

builder.objectField(StationType, 'earthquakes', (t) =>
  t.field({
    type: [NearbyType],
    description: 'Those of the imported catalogues whose `reachKm` takes it in, oldest first.',
    resolve: (station, _, context) => earthquakesOf(context, station),
  }),
);

addPagedField(StationType, 'earthquakesPage', {
  node: NearbyType,
  description: 'One page of `earthquakes`, oldest first.',
  itemsOf: (station, context) => earthquakesOf(context, station),
  keyOf: ({ epoch, id }) => [epoch, id],
});

builder.mutationField('importEarthquakes', (t) =>
  t.field({
    type: ReportType,
    description: "Reads a catalogue in the USGS's CSV format.",
    args: FILE_ARG,
    resolve: (_, { file }, context) =>
      mutate(context, ({ threads }) => threads.run(importEarthquakes, toFile(file)), ['curator', 'ingest']),
  }),
);
