import type { Station } from '../../db/stations/stations.js';
import { changesIn } from '../../geodesy/equipment/timeline.js';
import type { KnownEvent } from '../../geodesy/stations/known-event.js';
import { requireNetwork } from '../../jobs/1-base/lookup/lookup.js';
import { type EquipmentSource, type SourcedEquipment, timelinesOf } from '../../jobs/2-archive/equipment/equipment.js';
import type { EquipmentReport } from '../../jobs/2-archive/equipment/import.js';
import { importEquipment } from '../../jobs/2-archive/equipment/import.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { defineLoader, mutate } from '../core/context.js';
import { FILE_ARG, toFile } from '../core/file-input.js';
import { byId, networkById } from '../core/loaders.js';
import { addNoticeFields } from '../core/notice.js';
import { NetworkType, StationType } from '../core/refs.js';
import { EnuType } from '../core/shapes.js';
import { JumpCause } from '../tables/jump.js';

const EquipmentKind = describedEnum('EquipmentKind', 'A part of a station.', {
  RECEIVER: 'With its firmware.',
  ANTENNA: 'With its radome.',
  ECCENTRICITY: "From the marker to the antenna's reference point.",
});

const SourceType = describedEnum(
  'EquipmentSource',
  'Where equipment is stated. They are trusted in the order SITE_LOG, SINEX, STA, SOLUTION.',
  {
    SITE_LOG: 'An IGS site log.',
    SINEX: 'A SINEX file of histories, such as igs.snx.',
    STA: 'A Bernese station information file.',
    SOLUTION: "The SITE blocks of a network's current solutions.",
  },
);

const EquipmentType = builder.objectRef<SourcedEquipment>('Equipment').implement({
  description: 'One part of a station, for as long as it stayed the same. What the source does not state is null.',
  fields: (t) => ({
    kind: t.expose('kind', { type: EquipmentKind, description: 'Which part.' }),
    from: t.expose('from', {
      type: 'Epoch',
      nullable: true,
      description: 'When it was installed. Where solutions do not say, the start of the first that has it.',
    }),
    to: t.expose('to', { type: 'Epoch', nullable: true, description: 'When it was removed. Null if it has not been.' }),
    type: t.exposeString('type', { nullable: true, description: "A receiver's or antenna's IGS name." }),
    radome: t.exposeString('radome', { nullable: true, description: "An antenna's." }),
    serialNumber: t.exposeString('serial', { nullable: true, description: 'SINEX and STA files shorten it.' }),
    firmware: t.exposeString('firmware', { nullable: true, description: "A receiver's." }),
    eccentricityEnuM: t.expose('enu', { type: EnuType, nullable: true, description: 'In metres.' }),
    source: t.expose('source', { type: SourceType, description: 'Where it is stated.' }),
    fileName: t.exposeString('fileName', { nullable: true, description: 'That file, unless it is a solution.' }),
    network: t.field({
      type: NetworkType,
      nullable: true,
      description: 'Whose solutions state it.',
      resolve: ({ networkId }, _, context) => (networkId === null ? null : networkById(context, networkId)),
    }),
  }),
});

const ChangeType = builder.objectRef<KnownEvent>('EquipmentChange').implement({
  description: 'One part of a station taking the place of another.',
  fields: (t) => ({
    epoch: t.expose('epoch', { type: 'Epoch', description: 'When the new one was installed.' }),
    cause: t.expose('cause', { type: JumpCause, description: 'What a jump at this time would have.' }),
    description: t.exposeString('description', { description: 'From what to what.' }),
  }),
});

const ReportType = builder.objectRef<EquipmentReport>('EquipmentImport').implement({
  description: 'What a file of equipment held.',
  fields: (t) => ({
    source: t.expose('source', { type: SourceType, description: 'What it was read as.' }),
    isNew: t.exposeBoolean('isNew', { description: 'False if the archive had the file already.' }),
    stationCount: t.exposeInt('stationCount', { description: 'They need not be in the archive yet.' }),
  }),
});
addNoticeFields(ReportType, 'What was left out.', ({ warnings }) => warnings);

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
    description: 'This one alone. By default, the most trusted, and the others before and after it.',
  }),
  network: t.string({ description: "This network's solutions alone." }),
}));

builder.objectFields(StationType, (t) => ({
  equipment: t.field({
    type: [EquipmentType],
    description: 'Its receivers, antennas and eccentricities, oldest first.',
    args: SOURCE_ARGS,
    resolve: (station, args, context) => timelineOf(context, station, given(args)),
  }),
  equipmentChanges: t.field({
    type: [ChangeType],
    description: 'The changes in `equipment`, oldest first.',
    args: SOURCE_ARGS,
    resolve: async (station, args, context) => changesIn(await timelineOf(context, station, given(args))),
  }),
}));

builder.mutationField('importEquipment', (t) =>
  t.field({
    type: ReportType,
    description:
      'Reads an IGS site log, a Bernese STA file or a SINEX file of histories. Of each kind, the newest counts.',
    args: FILE_ARG,
    resolve: (_, { file }, context) =>
      mutate(context, ({ threads }) => threads.run(importEquipment, toFile(file)), ['curator', 'ingest']),
  }),
);
