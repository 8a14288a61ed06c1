import { type Entry, isJump } from '../../db/curation/entries.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import { type Owned, withOwners } from '../../jobs/2-archive/tables/owners.js';
import type { DetectionReport } from '../../jobs/3-analysis/detection/detect.js';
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
  description: 'Where to look for jumps and outliers. All of it can be left out.',
  fields: (t) => ({
    networks: t.stringList({ description: 'Each is searched on its own. By default, all.' }),
    stations: t.stringList({ description: 'By default, all.' }),
    frame: t.string({
      description:
        'Whose post-seismic models are taken out. By default, the frame that has most of those for a network.',
    }),
    from: t.field({ type: 'Epoch', description: 'The earliest epoch, included.' }),
    to: t.field({ type: 'Epoch', description: 'The latest epoch, included.' }),
    table: t.string({
      defaultValue: DEFAULTS.table,
      description: 'What it has is not proposed, and the proposals go there. A new name starts a new table.',
    }),
    useCandidates: t.boolean({
      defaultValue: DEFAULTS.useCandidates,
      description: 'Equipment changes and nearby earthquakes lower the threshold, and give the cause and epoch.',
    }),
    dryRun: t.boolean({ defaultValue: DEFAULTS.dryRun, description: 'Report the proposals, and store none.' }),
  }),
});

const UnsearchedType = builder.objectRef<DetectionReport['skipped'][number]>('UnsearchedSeries').implement({
  description: 'A station that could not be searched in a network.',
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station.',
      resolve: ({ recordId }, _, context) => stationOfRecord(context, recordId),
    }),
    network: t.field({
      type: NetworkType,
      description: 'The network.',
      resolve: ({ networkId }, _, context) => networkById(context, networkId),
    }),
    reason: t.exposeString('reason', { description: 'Why.' }),
  }),
});

const isPeriod = (entry: Entry): entry is Exclude<Entry, { kind: unknown }> => !isJump(entry);

const DetectionType = builder.objectRef<DetectionReport>('Detection').implement({
  description: 'What a search has proposed, each entry in its first version.',
  fields: (t) => ({
    jumps: t.field({
      type: [JumpEntryType],
      description: 'Steps and changes of velocity.',
      resolve: ({ proposals }, _, { workspace }) => withOwners(workspace.db, proposals.filter(isJump)),
    }),
    outlierPeriods: t.field({
      type: [OutlierPeriodEntryType],
      description: 'Each is for the network that it was found in.',
      resolve: ({ proposals }, _, { workspace }) => withOwners(workspace.db, proposals.filter(isPeriod)),
    }),
    seriesCount: t.exposeInt('seriesCount', {
      description: 'How many were searched. A station has one in each network.',
    }),
    skipped: t.expose('skipped', { type: [UnsearchedType], description: 'Those that were not.' }),
  }),
});
addNoticeFields(DetectionType, 'Reasons to doubt it.', ({ warnings }) => warnings);

const ownersOf = defineLoader<Entry, Owned>(({ db }, entries) => withOwners(db, entries), itself);

function ownedProposals<T extends Entry>(context: Context, entries: readonly T[]): Promise<Owned<T>[]> {
  return Promise.all(entries.map((entry) => ownersOf(context, entry) as Promise<Owned<T>>));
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
    description: 'The result of startDetection, when it is DONE.',
    resolve: ({ kind, report }) => (kind === 'detection' ? (report as DetectionReport | null) : null),
  }),
);

builder.mutationField('startDetection', (t) =>
  t.field({
    type: JobType,
    description:
      'Queues a search for jumps, changes of velocity and outliers. What it finds is PROPOSED, and acts on nothing.',
    args: { input: t.arg({ type: DetectionInput, description: 'By default, every station of every network.' }) },
    resolve: (_, { input }, context) =>
      mutate(context, (workspace, author) => queueDetection(workspace, author, { ...DEFAULTS, ...given(input ?? {}) })),
  }),
);
