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

const DatumType = describedEnum(
  'DisplacementDatum',
  'What defines the datum across an earthquake, and so what the offsets are measured against.',
  {
    STATED_FRAME: 'The solutions stand in a stated frame, so their published coordinates define the datum.',
    DISTANT_STATIONS: 'Stations that the earthquake has not moved define the datum.',
    NETWORK: "Another network's offsets define the datum, at the stations that the two networks share.",
    FRAME: 'The offsets that a loaded frame has for this earthquake define the datum.',
    NONE: 'Nothing defines the datum. The motion that all the stations share is unknown, and the sigmas allow for it.',
  },
);

const OffsetType = builder.objectRef<DisplacementField['stations'][number]>('StationOffset').implement({
  description: "One station's displacement in an earthquake.",
  fields: (t) => ({
    station: t.expose('station', { type: StationType, description: 'The station that was displaced.' }),
    offsetEnuMm: t.field({
      type: EnuType,
      description:
        'The displacement in east, north and up, in mm. It includes up to a week of the afterslip before `firstAfter`, and no later afterslip.',
      resolve: ({ enu }) => toMm(enu),
    }),
    sigmaEnuMm: t.field({
      type: EnuType,
      description:
        "The standard deviations of `offsetEnuMm`, in mm. They allow for the station's own coloured noise, the included afterslip and the uncertainty of the datum.",
      resolve: ({ sigmaEnu }) => toMm(sigmaEnu),
    }),
    lastBefore: t.field({
      type: 'Epoch',
      description: "The epoch of the station's last point before the earthquake.",
      resolve: ({ between }) => between[0],
    }),
    firstAfter: t.field({
      type: 'Epoch',
      description: "The epoch of the station's first point after the earthquake.",
      resolve: ({ between }) => between[1],
    }),
    pointCount: t.exposeInt('pointCount', {
      description: 'The number of points from which the displacement is estimated.',
    }),
  }),
});

const ExportType = builder.objectRef<DisplacementField>('DisplacementExport').implement({
  description: "An earthquake's displacement field in the file formats that it can be exported in.",
  fields: (t) => ({
    csv: t.string({
      description: 'The offsets as CSV, with one row for each station. The column names give the units.',
      resolve: (field) => OFFSET_WRITERS.csv(field),
    }),
    psvelo: t.string({
      description: 'The offsets in mm, as input for `gmt velo -Se`.',
      resolve: (field) => OFFSET_WRITERS.psvelo(field),
    }),
    geojson: t.string({
      description: 'The offsets as GeoJSON, with one point for each station. The properties are the columns of `csv`.',
      resolve: (field) => OFFSET_WRITERS.geojson(field),
    }),
  }),
});

const FieldType = builder.objectRef<DisplacementField>('DisplacementField').implement({
  description: 'The displacements that one earthquake caused at the stations of one network.',
  fields: (t) => ({
    datum: t.expose('datum', { type: DatumType, description: 'What the offsets are measured against.' }),
    stations: t.expose('stations', {
      type: [OffsetType],
      description: 'The displacement of each station, ordered by code.',
    }),
    skipped: t.expose('skipped', {
      type: [StationType],
      description: 'The stations that have no offset, because they lack data before or after the earthquake.',
    }),
    export: t.field({ type: ExportType, description: 'The displacement field as files.', resolve: (field) => field }),
  }),
});

addNoticeFields(
  FieldType,
  'Warnings about what was left out, and reasons to doubt the offsets.',
  ({ warnings }) => warnings,
);

addPagedField(FieldType, 'stationsPage', {
  node: OffsetType,
  description: 'One page of `stations`, ordered by station id. All the offsets are estimated for every page.',
  itemsOf: ({ stations }) => stations,
  keyOf: ({ station }) => [station.id],
});

builder.objectField(EarthquakeType, 'offsets', (t) =>
  t.field({
    type: FieldType,
    description:
      "The earthquake's displacement field, estimated from the positions before and after it. The curation table need not have jumps for the earthquake.",
    args: {
      network: t.arg.string({ required: true, description: 'The name of the network whose positions are used.' }),
      stations: t.arg.stringList({
        description:
          "The stations to estimate offsets for, each by its code, nine-character name, DOMES number or id. By default, the network's stations within twice the earthquake's reach.",
      }),
      table: t.arg.string({
        defaultValue: DEFAULT_TABLE,
        description: 'The name of the curation table whose other accepted jumps and outlier periods apply.',
      }),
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
