import type { Station } from '../../db/stations/stations.js';
import { changesIn } from '../../geodesy/equipment/timeline.js';
import type { KnownEvent } from '../../geodesy/stations/known-event.js';
import { requireNetwork } from '../../jobs/1-base/lookup/lookup.js';
import type { EquipmentReport } from '../../jobs/2-archive/equipment/import.js';
import { importEquipment } from '../../jobs/2-archive/equipment/import.js';
import { type EquipmentSource, type SourcedEquipment, timelinesOf } from '../../jobs/2-archive/equipment/timelines.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { defineLoader, mutate } from '../core/context.js';
import { FILE_ARG, toFile } from '../core/file-input.js';
import { byId, networkById } from '../core/loaders.js';
import { addNoticeFields } from '../core/notice.js';
import { NetworkType, StationType } from '../core/refs.js';
import { EnuType } from '../core/shapes.js';
import { JumpCause } from '../tables/jump.js';

const EquipmentKind = describedEnum('EquipmentKind', 'A kind of equipment item at a station.', {
  RECEIVER: 'The receiver, with its firmware.',
  ANTENNA: 'The antenna, with its radome.',
  ECCENTRICITY: 'The eccentricity: the offset from the marker to the antenna reference point.',
});

const SourceType = describedEnum(
  'EquipmentSource',
  "The kind of file that states a station's equipment. The sources are trusted in the order SITE_LOG, SINEX, STA, SOLUTION.",
  {
    SITE_LOG: 'An IGS site log.',
    SINEX: 'A SINEX file of equipment histories, such as igs.snx.',
    STA: 'A Bernese station information (STA) file.',
    SOLUTION: "The SITE blocks of a network's current solutions.",
  },
);

const EquipmentType = builder.objectRef<SourcedEquipment>('Equipment').implement({
  description:
    "A station's receiver, antenna or eccentricity, for the time in which it stayed the same. A field is null if the source does not state it.",
  fields: (t) => ({
    kind: t.expose('kind', {
      type: EquipmentKind,
      description: 'Whether this item is a receiver, an antenna or an eccentricity.',
    }),
    from: t.expose('from', {
      type: 'Epoch',
      nullable: true,
      description:
        'The time at which the item was installed. If solutions are the source and give no such time, it is the start of the first solution that has the item. Null if it is not stated.',
    }),
    to: t.expose('to', {
      type: 'Epoch',
      nullable: true,
      description: 'The time at which the item was removed. Null if it has not been removed.',
    }),
    type: t.exposeString('type', {
      nullable: true,
      description: 'The IGS name of the receiver or antenna model. Null for an eccentricity, or if it is not stated.',
    }),
    radome: t.exposeString('radome', {
      nullable: true,
      description: "The IGS code of an antenna's radome. Null for other items, or if it is not stated.",
    }),
    serialNumber: t.exposeString('serial', {
      nullable: true,
      description:
        'The serial number of the receiver or antenna. SINEX and STA files shorten it. Null if it is not stated.',
    }),
    firmware: t.exposeString('firmware', {
      nullable: true,
      description: 'The firmware version of a receiver. Null for other items, or if it is not stated.',
    }),
    eccentricityEnuM: t.expose('enu', {
      type: EnuType,
      nullable: true,
      description:
        'The offset from the marker to the antenna reference point, in east, north and up, in metres. Null unless the item is an eccentricity.',
    }),
    source: t.expose('source', { type: SourceType, description: 'The kind of file that states this item.' }),
    fileName: t.exposeString('fileName', {
      nullable: true,
      description: 'The name of the file that states this item. Null if the source is SOLUTION.',
    }),
    network: t.field({
      type: NetworkType,
      nullable: true,
      description: 'The network whose solutions state this item. Null unless the source is SOLUTION.',
      resolve: ({ networkId }, _, context) => (networkId === null ? null : networkById(context, networkId)),
    }),
  }),
});

const ChangeType = builder.objectRef<KnownEvent>('EquipmentChange').implement({
  description: "The replacement of a station's receiver, antenna or eccentricity by another.",
  fields: (t) => ({
    epoch: t.expose('epoch', { type: 'Epoch', description: 'The time at which the new equipment was installed.' }),
    cause: t.expose('cause', {
      type: JumpCause,
      description: 'The cause that a jump would be given if it were due to this change.',
    }),
    description: t.exposeString('description', {
      description: 'The change in words, with the old and the new equipment.',
    }),
  }),
});

const ReportType = builder.objectRef<EquipmentReport>('EquipmentImport').implement({
  description: 'What the import of a file of equipment histories found.',
  fields: (t) => ({
    source: t.expose('source', { type: SourceType, description: 'The kind of file that it was read as.' }),
    isNew: t.exposeBoolean('isNew', {
      description: 'True if the file was new, and false if the archive already had it.',
    }),
    stationCount: t.exposeInt('stationCount', {
      description: 'The number of stations that the file describes. They need not be in the archive yet.',
    }),
  }),
});
addNoticeFields(ReportType, 'Warnings about what the import left out.', ({ warnings }) => warnings);

const timelineOf = defineLoader<Station, SourcedEquipment[], { source?: EquipmentSource; network?: string }>(
  async ({ db }, stations, { source, network }) =>
    timelinesOf(db, stations, {
      source,
      networkId: network === undefined ? undefined : (await requireNetwork(db, network)).id,
    }),
  byId,
);

const SOURCE_ARGS = builder.args((t) => ({
  source: t.field({
    type: SourceType,
    description:
      'Use only this kind of source. By default, the most trusted source is used, and the others fill the time before and after it.',
  }),
  network: t.string({
    description: 'Use only the equipment that is stated in the solutions of the network with this name.',
  }),
}));

builder.objectFields(StationType, (t) => ({
  equipment: t.field({
    type: [EquipmentType],
    description: "The station's equipment history: its receivers, antennas and eccentricities, oldest first.",
    args: SOURCE_ARGS,
    resolve: (station, args, context) => timelineOf(context, station, given(args)),
  }),
  equipmentChanges: t.field({
    type: [ChangeType],
    description: "The changes in the station's equipment history, oldest first.",
    args: SOURCE_ARGS,
    resolve: async (station, args, context) => changesIn(await timelineOf(context, station, given(args))),
  }),
}));

builder.mutationField('importEquipment', (t) =>
  t.field({
    type: ReportType,
    description:
      'Imports equipment histories from an IGS site log, a Bernese STA file or a SINEX file. For each station, the newest file of each kind is used.',
    args: FILE_ARG,
    resolve: (_, { file }, context) =>
      mutate(context, ({ threads }) => threads.run(importEquipment, toFile(file)), ['curator', 'ingest']),
  }),
);
