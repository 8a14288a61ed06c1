import { type Entry, isJump } from '../../db/curation/entries.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import { type OwnedEntry, withOwners } from '../../jobs/2-archive/tables/owners.js';
import { type DetectionReport, detectionReportOf } from '../../jobs/3-analysis/detection/detect.js';
import { queueDetection } from '../../jobs/5-automation/queue/queued.js';
import { builder, given } from '../core/builder.js';
import { type Context, defineLoader, mutate } from '../core/context.js';
import { itself, networkById, stationOfRecord } from '../core/loaders.js';
import { addNoticeFields } from '../core/notice.js';
import { addPagedField, STORED_ORDER } from '../core/paged-list.js';
import { JobType, NetworkType, StationType } from '../core/refs.js';
import { JumpEntryType } from '../tables/jump.js';
import { OutlierPeriodEntryType } from '../tables/outlier-period.js';

const DEFAULTS = { table: DEFAULT_TABLE, useCandidates: true, dryRun: false };

const DetectionInput = builder.inputType('DetectionInput', {
  description: 'Where to search for jumps and outlier periods. Every field is optional.',
  fields: (t) => ({
    networks: t.stringList({
      description: 'The names of the networks to search. Each is searched separately. By default, all networks.',
    }),
    stations: t.stringList({
      description:
        'The stations to search, each by its code, nine-character name, DOMES number or id. By default, all stations.',
    }),
    frame: t.string({
      description:
        'The name of the frame whose post-seismic models are subtracted before the search. By default, each network uses the frame that has the most such models for its stations.',
    }),
    from: t.field({
      type: 'Epoch',
      description: 'Only positions at this epoch or later are searched. By default, there is no limit.',
    }),
    to: t.field({
      type: 'Epoch',
      description: 'Only positions at this epoch or earlier are searched. By default, there is no limit.',
    }),
    table: t.string({
      defaultValue: DEFAULTS.table,
      description:
        'The name of the curation table that receives the proposals. What the table already has is not proposed again. A new name creates a table.',
    }),
    useCandidates: t.boolean({
      defaultValue: DEFAULTS.useCandidates,
      description:
        'If true, equipment changes and nearby earthquakes lower the detection threshold, and give a jump its cause and epoch.',
    }),
    dryRun: t.boolean({
      defaultValue: DEFAULTS.dryRun,
      description: 'If true, the proposals are reported but not stored.',
    }),
  }),
});

const UnsearchedType = builder.objectRef<DetectionReport['skipped'][number]>('UnsearchedSeries').implement({
  description: 'A station history that the detector could not search.',
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station that was not searched.',
      resolve: ({ recordId }, _, context) => stationOfRecord(context, recordId),
    }),
    network: t.field({
      type: NetworkType,
      description: 'The network in which the station was not searched.',
      resolve: ({ networkId }, _, context) => networkById(context, networkId),
    }),
    reason: t.exposeString('reason', { description: 'Why the station history could not be searched.' }),
  }),
});

const isPeriod = (entry: Entry): entry is Exclude<Entry, { kind: unknown }> => !isJump(entry);

const DetectionType = builder.objectRef<DetectionReport>('Detection').implement({
  description: 'The jumps and outlier periods that a detection job has proposed, each in its first version.',
  fields: (t) => ({
    jumps: t.field({
      type: [JumpEntryType],
      description: 'The proposed jumps: steps in position and changes of velocity.',
      resolve: ({ proposals }, _, { workspace }) => withOwners(workspace.db, proposals.filter(isJump)),
    }),
    outlierPeriods: t.field({
      type: [OutlierPeriodEntryType],
      description: 'The proposed outlier periods. Each applies only to the network in which it was found.',
      resolve: ({ proposals }, _, { workspace }) => withOwners(workspace.db, proposals.filter(isPeriod)),
    }),
    seriesCount: t.exposeInt('seriesCount', {
      description:
        'The number of station histories that were searched. A station has one history in each of its networks.',
    }),
    skipped: t.expose('skipped', {
      type: [UnsearchedType],
      description: 'The station histories that could not be searched, each with the reason.',
    }),
  }),
});
addNoticeFields(
  DetectionType,
  'Warnings about the search, such as reasons to doubt its proposals.',
  ({ warnings }) => warnings,
);

const ownersOf = defineLoader<Entry, OwnedEntry>(({ db }, entries) => withOwners(db, entries), itself);

function ownedProposals<T extends Entry>(context: Context, entries: readonly T[]): Promise<OwnedEntry<T>[]> {
  return Promise.all(entries.map((entry) => ownersOf(context, entry) as Promise<OwnedEntry<T>>));
}

addPagedField(DetectionType, 'jumpsPage', {
  node: JumpEntryType,
  description: 'One page of `jumps`, in the same order.',
  itemsOf: ({ proposals }, context) => ownedProposals(context, proposals.filter(isJump)),
  keyOf: STORED_ORDER,
});

addPagedField(DetectionType, 'outlierPeriodsPage', {
  node: OutlierPeriodEntryType,
  description: 'One page of `outlierPeriods`, in the same order.',
  itemsOf: ({ proposals }, context) => ownedProposals(context, proposals.filter(isPeriod)),
  keyOf: STORED_ORDER,
});

addPagedField(DetectionType, 'skippedPage', {
  node: UnsearchedType,
  description: 'One page of `skipped`, in the same order.',
  itemsOf: ({ skipped }) => skipped,
  keyOf: STORED_ORDER,
});

builder.objectField(JobType, 'detection', (t) =>
  t.field({
    type: DetectionType,
    nullable: true,
    description: 'What a DETECTION job has proposed. Null until the job is DONE, and for any other kind of job.',
    resolve: detectionReportOf,
  }),
);

builder.mutationField('startDetection', (t) =>
  t.field({
    type: JobType,
    description:
      'Queues a job that searches for jumps, changes of velocity and outlier periods. What it finds has the status PROPOSED, and affects no result until it is accepted.',
    args: {
      input: t.arg({
        type: DetectionInput,
        description: 'Where to search. By default, every station of every network.',
      }),
    },
    resolve: (_, { input }, context) =>
      mutate(context, (workspace, author) => queueDetection(workspace, author, { ...DEFAULTS, ...given(input ?? {}) })),
  }),
);
