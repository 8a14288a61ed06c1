import { earthquakesNear } from '../db/earthquakes.js';
import type { Station } from '../db/stations.js';
import { type NearbyEarthquake, reachKm } from '../geodesy/earthquake.js';
import type { EarthquakeReport } from '../jobs/stations/import.js';
import { builder } from './builder.js';
import { defineLoader, mutate } from './context.js';
import { FILE_ARG, toFile } from './file-input.js';
import { byId } from './loaders.js';
import { addNoticeFields } from './notice.js';
import { StationType } from './refs.js';

const EarthquakeType = builder.objectRef<NearbyEarthquake>('NearbyEarthquake').implement({
  description: 'An earthquake that may have moved a station.',
  fields: (t) => ({
    eventId: t.exposeString('id', { description: "The catalogue's." }),
    epoch: t.expose('epoch', { type: 'Epoch', description: 'Its origin time.' }),
    magnitude: t.exposeFloat('magnitude', { description: 'On whatever scale the catalogue gives.' }),
    latitudeDeg: t.exposeFloat('latitudeDeg', { description: 'Of the epicentre.' }),
    longitudeDeg: t.exposeFloat('longitudeDeg', { description: 'Of the epicentre.' }),
    depthKm: t.exposeFloat('depthKm', { nullable: true, description: 'It plays no part in the rule.' }),
    place: t.exposeString('place', { nullable: true, description: "In the catalogue's words." }),
    distanceKm: t.exposeFloat('distanceKm', { description: 'From the station to the epicentre.' }),
    reachKm: t.float({ description: '10^(magnitude / 2 - 0.79).', resolve: ({ magnitude }) => reachKm(magnitude) }),
  }),
});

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
    type: [EarthquakeType],
    description: 'Those of the imported catalogues whose `reachKm` takes it in, oldest first.',
    resolve: (station, _, context) => earthquakesOf(context, station),
  }),
);

builder.mutationField('importEarthquakes', (t) =>
  t.field({
    type: ReportType,
    description: "Reads a catalogue in the USGS's CSV format.",
    args: FILE_ARG,
    resolve: (_, { file }, context) =>
      mutate(context, ({ threads }) => threads.run('importEarthquakes', toFile(file)), ['curator', 'ingest']),
  }),
);
