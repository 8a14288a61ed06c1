import { OFFSET_WRITERS } from '../../formats/lists/offsets.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import type { DisplacementField } from '../../jobs/3-analysis/offsets/offsets.js';
import { displacementField } from '../../jobs/3-analysis/offsets/offsets.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { addNoticeFields } from '../core/notice.js';
import { addPagedField } from '../core/paged-list.js';
import { StationType } from '../core/refs.js';
import { EnuType, toMm } from '../core/shapes.js';
import { EarthquakeType } from './catalogue.js';

const DatumType = describedEnum('DisplacementDatum', 'What holds the datum across an earthquake.', {
  STATED_FRAME: 'The solutions stand in a frame, so their published coordinates do.',
  DISTANT_STATIONS: 'Stations that the earthquake has not moved.',
  NETWORK: "Another network's offsets at the stations that the two share.",
  FRAME: "A loaded frame's own offsets.",
  NONE: 'Nothing does. The motion that all the stations share is unknown, and the sigmas allow for it.',
});

const OffsetType = builder.objectRef<DisplacementField['stations'][number]>('StationOffset').implement({
  description: "One station's displacement at an earthquake.",
  fields: (t) => ({
    station: t.expose('station', { type: StationType, description: 'The station.' }),
    offsetEnuMm: t.field({
      type: EnuType,
      description: 'With the afterslip before `firstAfter`, up to a week of it, and without any later afterslip.',
      resolve: ({ enu }) => toMm(enu),
    }),
    sigmaEnuMm: t.field({
      type: EnuType,
      description: "Under the station's own coloured noise, with that afterslip and the uncertainty of the datum.",
      resolve: ({ sigmaEnu }) => toMm(sigmaEnu),
    }),
    lastBefore: t.field({
      type: 'Epoch',
      description: 'Its last point before the earthquake.',
      resolve: ({ between }) => between[0],
    }),
    firstAfter: t.field({
      type: 'Epoch',
      description: 'Its first point after the earthquake.',
      resolve: ({ between }) => between[1],
    }),
    pointCount: t.exposeInt('pointCount', { description: 'How many points it is estimated from.' }),
  }),
});

const ExportType = builder.objectRef<DisplacementField>('DisplacementExport').implement({
  description: 'A displacement field as files.',
  fields: (t) => ({
    csv: t.string({
      description: 'A row for each station, with units in the column names.',
      resolve: (field) => OFFSET_WRITERS.csv(field),
    }),
    psvelo: t.string({ description: 'For `gmt velo -Se`, in mm.', resolve: (field) => OFFSET_WRITERS.psvelo(field) }),
    geojson: t.string({
      description: "A point for each station, with the CSV's columns.",
      resolve: (field) => OFFSET_WRITERS.geojson(field),
    }),
  }),
});

const FieldType = builder.objectRef<DisplacementField>('DisplacementField').implement({
  description: "An earthquake's offsets in one network.",
  fields: (t) => ({
    datum: t.expose('datum', { type: DatumType, description: 'What they are measured against.' }),
    stations: t.expose('stations', { type: [OffsetType], description: 'By code.' }),
    skipped: t.expose('skipped', { type: [StationType], description: 'Those that lack data on one side of it.' }),
    export: t.field({ type: ExportType, description: 'As files.', resolve: (field) => field }),
  }),
});

addNoticeFields(FieldType, 'What was left out, and reasons to doubt the offsets.', ({ warnings }) => warnings);

addPagedField(FieldType, 'stationsPage', {
  node: OffsetType,
  description: 'One page of `stations`, ordered by station id. All the offsets are estimated for every page.',
  itemsOf: ({ stations }) => stations,
  keyOf: ({ station }) => [station.id],
});

builder.objectField(EarthquakeType, 'offsets', (t) =>
  t.field({
    type: FieldType,
    description: 'Its displacement field, estimated from the data near it. The table need not have a jump for it.',
    args: {
      network: t.arg.string({ required: true, description: 'Whose solutions give it.' }),
      stations: t.arg.stringList({ description: 'By default, those within twice its reach.' }),
      table: t.arg.string({ defaultValue: DEFAULT_TABLE, description: 'Whose other jumps and outlier periods count.' }),
    },
    resolve: ({ id }, args, { workspace, requestSeconds }) =>
      workspace.threads.run(displacementField, {
        table: DEFAULT_TABLE,
        ...given(args),
        id,
        network: args.network,
        limitSeconds: requestSeconds,
      }),
  }),
);
