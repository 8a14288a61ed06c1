import { earthquakesNear } from '../../db/curation/earthquakes.js';
import type { Station } from '../../db/stations/stations.js';
import type { Earthquake } from '../../geodesy/stations/earthquake.js';
import { type NearbyEarthquake, reachKm } from '../../geodesy/stations/earthquake.js';
import { reachesOf, requireEarthquakes } from '../../jobs/2-archive/earthquakes/catalogue.js';
import type { EarthquakeReport } from '../../jobs/2-archive/earthquakes/import.js';
import { importEarthquakes } from '../../jobs/2-archive/earthquakes/import.js';
import { builder, given } from '../core/builder.js';
import { defineLoader, mutate } from '../core/context.js';
import { FILE_ARG, toFile } from '../core/file-input.js';
import { byId } from '../core/loaders.js';
import { addNoticeFields } from '../core/notice.js';
import { addPagedField, pageOfList, withinEpochs } from '../core/paged-list.js';
import { connectionOf, PAGE_ARGS, pageSize } from '../core/paging.js';
import { StationType } from '../core/refs.js';

const earthquakeFields = (t: PothosSchemaTypes.ObjectFieldBuilder<typeof builder.$inferSchemaTypes, Earthquake>) => ({
  eventId: t.exposeString('id', { description: "The earthquake's id in its catalogue." }),
  epoch: t.expose('epoch', { type: 'Epoch', description: "The earthquake's origin time." }),
  magnitude: t.exposeFloat('magnitude', {
    description: "The earthquake's magnitude, on whatever scale the catalogue uses.",
  }),
  latitudeDeg: t.exposeFloat('latitudeDeg', { description: 'The latitude of the epicentre, in degrees north.' }),
  longitudeDeg: t.exposeFloat('longitudeDeg', { description: 'The longitude of the epicentre, in degrees east.' }),
  depthKm: t.exposeFloat('depthKm', {
    nullable: true,
    description: "The earthquake's depth, in km. It does not affect `reachKm`. Null if the catalogue gives none.",
  }),
  place: t.exposeString('place', {
    nullable: true,
    description: "The earthquake's location in the catalogue's own words. Null if the catalogue gives none.",
  }),
  reachKm: t.float({
    description:
      "The earthquake's reach: the distance from the epicentre, in km, within which it may have moved a station. It is 10^(magnitude / 2 - 0.79).",
    resolve: ({ magnitude }) => reachKm(magnitude),
  }),
});

export const EarthquakeType = builder.objectRef<Earthquake>('Earthquake').implement({
  description: 'An earthquake from an imported catalogue.',
  fields: earthquakeFields,
});

const NearbyType = builder.objectRef<NearbyEarthquake>('NearbyEarthquake').implement({
  description: 'An earthquake that has a station within its reach, and so may have moved that station.',
  fields: (t) => ({
    ...earthquakeFields(t),
    distanceKm: t.exposeFloat('distanceKm', { description: 'The distance from the station to the epicentre, in km.' }),
  }),
});

export const FILTER_ARGS = builder.args((t) => ({
  network: t.string({
    description:
      'Only the stations of the network with this name count as within reach. By default, the stations of every network count.',
  }),
  minMagnitude: t.float({ description: 'Only earthquakes of at least this magnitude.' }),
}));

builder.queryFields((t) => ({
  earthquake: t.field({
    type: EarthquakeType,
    description: 'One earthquake from the imported catalogues, by its id. An unknown id is an error.',
    args: { id: t.arg.string({ required: true, description: "The earthquake's id in its catalogue." }) },
    resolve: async (_, { id }, { workspace }) => (await requireEarthquakes(workspace.db, [id]))[0],
  }),
  earthquakes: t.field({
    type: [EarthquakeType],
    description:
      'The earthquakes that have a station of the current solutions within their reach, the largest first. `earthquakesPage` pages through all of them.',
    args: {
      ...FILTER_ARGS,
      first: t.arg.int({
        defaultValue: 100,
        description: 'The largest number of earthquakes to return, up to 10,000.',
      }),
    },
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
  description: 'What the import of an earthquake catalogue changed.',
  fields: (t) => ({
    addedCount: t.exposeInt('addedCount', { description: 'The number of earthquakes that were new to the archive.' }),
    revisedCount: t.exposeInt('revisedCount', {
      description: 'The number of earthquakes whose older data in the archive was replaced.',
    }),
    knownCount: t.exposeInt('knownCount', {
      description: 'The number of earthquakes that the archive already had, with the same or newer data.',
    }),
  }),
});
addNoticeFields(ReportType, 'Warnings about what the import left out or had to assume.', ({ warnings }) => warnings);

const earthquakesOf = defineLoader<Station, NearbyEarthquake[]>(
  ({ db }, stations) => earthquakesNear(db, stations),
  byId,
);

builder.objectField(StationType, 'earthquakes', (t) =>
  t.field({
    type: [NearbyType],
    description:
      'The earthquakes from the imported catalogues that have this station within their `reachKm`, oldest first.',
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
    description: "Imports an earthquake catalogue in the USGS's CSV format.",
    args: FILE_ARG,
    resolve: (_, { file }, context) =>
      mutate(context, ({ threads }) => threads.run(importEarthquakes, toFile(file)), ['curator', 'ingest']),
  }),
);
