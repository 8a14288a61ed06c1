// The unattended chain: its sources, the steps of its jobs, and what is missing.

import { listSources, type SourceFile, type SourceState, sourceFiles } from '../../db/chain/sources.js';
import type { Job } from '../../db/queue/jobs.js';
import { gpsWeekStart } from '../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { standingFailures } from '../../jobs/5-automation/chain/failures.js';
import { type MissingWeek, missingWeeks } from '../../jobs/5-automation/chain/missing.js';
import { queueRound } from '../../jobs/5-automation/chain/rounds.js';
import type { Step, StepReport } from '../../jobs/5-automation/queue/steps.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { defineLoader, mutate } from '../core/context.js';
import { itself, networkById, solutionById } from '../core/loaders.js';
import { addNoticeFields } from '../core/notice.js';
import { addPagedField, pageOfList, STORED_ORDER } from '../core/paged-list.js';
import { connectionOf, PAGE_ARGS } from '../core/paging.js';
import { JobType, NetworkType, SolutionType } from '../core/refs.js';

const Stage = describedEnum('ChainStage', 'A part of the chain.', {
  INGEST: 'A file is fetched, validated and stored.',
  COMBINE: 'A week is combined.',
  INTEGRATE: 'A solution is aligned, and its products are written.',
  DETECT: 'Jumps and outlier periods are proposed.',
  REFRESH: 'A saved cumulative solution is brought up to date.',
});

const Outcome = describedEnum('StepOutcome', 'What became of a step.', {
  DONE: 'It is done.',
  WAITING: 'What it needs is not there yet. A later round takes it up.',
  FAILED: '`message` says why. It has stopped no other step.',
});

const StepType = builder.objectRef<Step>('JobStep').implement({
  description: 'One thing that a job has done, or could not do.',
  fields: (t) => ({
    stage: t.expose('stage', { type: Stage, description: 'Which part.' }),
    subject: t.exposeString('subject', { description: 'Such as a source and a week.' }),
    outcome: t.expose('outcome', { type: Outcome, description: 'What became of it.' }),
    message: t.exposeString('message', { description: 'What it has done, or the cause of its failure.' }),
    errorCode: t.exposeString('errorCode', { nullable: true, description: "Of a failure, in a job's steps." }),
    solution: t.field({
      type: SolutionType,
      nullable: true,
      description: 'That it has stored or written out.',
      resolve: ({ solutionId }, _, context) => (solutionId === undefined ? null : solutionById(context, solutionId)),
    }),
  }),
});
addNoticeFields(StepType, 'Reasons to doubt its result.', ({ warnings }) => warnings ?? []);

function stepsOf({ report }: Job): readonly Step[] {
  return (report as Partial<StepReport> | null)?.steps ?? [];
}

builder.objectField(JobType, 'steps', (t) =>
  t.field({
    type: [StepType],
    description: 'Of a FETCH, CHAIN or UPLOAD job that has ended. What had nothing to do is not listed.',
    resolve: stepsOf,
  }),
);

addPagedField(JobType, 'stepsPage', {
  node: StepType,
  description: 'One page of `steps`, in the same order.',
  itemsOf: stepsOf,
  keyOf: STORED_ORDER,
});

const FailedFileType = builder.objectRef<SourceFile>('FailedFile').implement({
  description: "A source's file that could not be taken when it was last tried.",
  fields: (t) => ({
    item: t.exposeString('item', { description: 'The week, the day, or the path within the folder.' }),
    error: t.string({ description: 'Why.', resolve: ({ error }) => `${error}` }),
    failureCount: t.exposeInt('failures', { description: 'In a row.' }),
    triedAt: t.expose('checkedAt', { type: 'Epoch', description: 'When it was last tried.' }),
  }),
});

const failedFilesOf = defineLoader<string, SourceFile[]>(async ({ db }, names) => {
  const bySource = groupBy(await sourceFiles(db, names, 'FAILED'), ({ source }) => source);
  return names.map((name) => bySource.get(name) ?? []);
}, itself);

const SourceType = builder.objectRef<SourceState>('Source').implement({
  description: "Where a network's files come from. Only the configuration file declares or changes one.",
  fields: (t) => ({
    name: t.exposeString('name', { description: 'For `startChain`.' }),
    network: t.field({
      type: NetworkType,
      description: 'That its files go into.',
      resolve: ({ networkId }, _, context) => networkById(context, networkId),
    }),
    locations: t.stringList({
      description: "Its templates without their queries, or its folder's name.",
      resolve: ({ location }) => location.split('\n'),
    }),
    error: t.exposeString('error', { nullable: true, description: 'Why the last fetch gave it up, if it did.' }),
    nextTryAt: t.expose('nextTryAt', {
      type: 'Epoch',
      nullable: true,
      description: 'Until then, the schedule leaves it alone.',
    }),
    failedFiles: t.field({
      type: [FailedFileType],
      description: 'Those that have not come right since.',
      resolve: ({ name }, _, context) => failedFilesOf(context, name),
    }),
  }),
});

addPagedField(SourceType, 'failedFilesPage', {
  node: FailedFileType,
  description: 'One page of `failedFiles`, ordered by `item`.',
  itemsOf: ({ name }, context) => failedFilesOf(context, name),
  keyOf: ({ item }) => [item],
});

builder.queryField('sources', (t) =>
  t.field({
    type: [SourceType],
    description: 'Those of the configuration file that a worker has read last, by name.',
    resolve: (_, __, { workspace }) => listSources(workspace.db),
  }),
);

builder.queryField('chainFailures', (t) =>
  t.field({
    type: [StepType],
    description: 'The sources, files, combined weeks and products that have failed and have not come right since.',
    resolve: (_, __, { workspace }) => standingFailures(workspace.db),
  }),
);

builder.queryField('chainFailuresPage', (t) =>
  t.field({
    type: connectionOf(StepType),
    description: 'One page of `chainFailures`, ordered by stage and then by subject.',
    args: PAGE_ARGS,
    resolve: async (_, args, context, info) =>
      pageOfList(
        await standingFailures(context.workspace.db),
        ({ stage, subject }) => [stage, subject],
        args,
        context,
        info,
      ),
  }),
);

const MissingWeekType = builder.objectRef<MissingWeek>('MissingWeek').implement({
  description: 'A week that has neither a weekly solution nor seven daily ones.',
  fields: (t) => ({
    gpsWeek: t.exposeInt('gpsWeek', { description: 'The week.' }),
    start: t.field({ type: 'Epoch', description: 'Its Sunday.', resolve: ({ gpsWeek }) => gpsWeekStart(gpsWeek) }),
    dayCount: t.exposeInt('dayCount', { description: 'The daily solutions that it has.' }),
    cause: t.exposeString('cause', { nullable: true, description: 'As far as the chain knows one.' }),
  }),
});

builder.objectField(NetworkType, 'missingWeeks', (t) =>
  t.field({
    type: [MissingWeekType],
    description: 'Oldest first, and only weeks that are over. A network of series has none.',
    args: {
      from: t.arg({
        type: 'Epoch',
        description: "By default, the first week of its solutions and its sources' ranges.",
      }),
      to: t.arg({ type: 'Epoch', description: 'By default, the last of those.' }),
    },
    resolve: (network, { from, to }, { workspace }) =>
      missingWeeks(workspace.db, network, from ?? undefined, to ?? undefined),
  }),
);

builder.mutationField('startChain', (t) =>
  t.field({
    type: [JobType],
    description:
      'Queues a round of the chain now: a FETCH for each source, which tries what is missing or has failed without its wait, and then a CHAIN.',
    args: {
      sources: t.arg.stringList({ description: 'By default, all.' }),
      fromWeek: t.arg.int({
        description: "For a backfill, which fetches every file again: in the place of each source's first week.",
      }),
      toWeek: t.arg.int({ description: 'And in the place of its last.' }),
    },
    resolve: (_, args, context) =>
      mutate(context, (workspace, author) => queueRound(workspace, author, { ...given(args), isRetry: true }), [
        'ingest',
      ]),
  }),
);
