// The unattended chain: its sources, the steps of its jobs, and what is missing.

import { listSources, type SourceFile, type SourceState, sourceFiles } from '../../db/chain/sources.js';
import { gpsWeekStart } from '../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { unresolvedFailures } from '../../jobs/5-automation/chain/failures.js';
import { type MissingWeek, missingWeeks } from '../../jobs/5-automation/chain/missing.js';
import { queueRound } from '../../jobs/5-automation/chain/rounds.js';
import { type ChainStep, stepsOf } from '../../jobs/5-automation/queue/steps.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { defineLoader, mutate } from '../core/context.js';
import { itself, networkById, solutionById } from '../core/loaders.js';
import { addNoticeFields } from '../core/notice.js';
import { addPagedField, pageOfList, STORED_ORDER } from '../core/paged-list.js';
import { connectionOf, PAGE_ARGS } from '../core/paging.js';
import { JobType, NetworkType, SolutionType } from '../core/refs.js';

const Stage = describedEnum('ChainStage', 'A stage of the unattended chain.', {
  INGEST: 'A file is fetched, validated and stored.',
  COMBINE: 'The solutions of one week are combined.',
  INTEGRATE: 'A solution is aligned, and its products are written.',
  DETECT: 'Jumps and outlier periods are proposed.',
  REFRESH: 'A saved cumulative solution is brought up to date.',
});

const Outcome = describedEnum('StepOutcome', 'How one step of a job ended.', {
  DONE: 'The step succeeded.',
  WAITING: 'Something that the step needs is not there yet. A later round of the chain tries it again.',
  FAILED: 'The step failed, and `message` says why. The failure did not stop any other step.',
});

const StepType = builder.objectRef<ChainStep>('JobStep').implement({
  description: 'One thing that a job of the chain has done, or could not do.',
  fields: (t) => ({
    stage: t.expose('stage', { type: Stage, description: 'The stage of the chain that the step belongs to.' }),
    subject: t.exposeString('subject', { description: 'What the step worked on, such as a source and a week.' }),
    outcome: t.expose('outcome', { type: Outcome, description: 'Whether the step succeeded, is waiting or failed.' }),
    message: t.exposeString('message', { description: 'What the step did, or why it is waiting or has failed.' }),
    errorCode: t.exposeString('errorCode', {
      nullable: true,
      description: 'The error code of a failed step in `Job.steps`. Null for any other step, and in `chainFailures`.',
    }),
    solution: t.field({
      type: SolutionType,
      nullable: true,
      description: 'The solution that the step stored or wrote products for. Null if there is none.',
      resolve: ({ solutionId }, _, context) => (solutionId === undefined ? null : solutionById(context, solutionId)),
    }),
  }),
});
addNoticeFields(
  StepType,
  'Warnings about the step, such as reasons to doubt its result.',
  ({ warnings }) => warnings ?? [],
);

builder.objectField(JobType, 'steps', (t) =>
  t.field({
    type: [StepType],
    description:
      'The steps of a FETCH, CHAIN or UPLOAD job that has ended. A stage that had nothing to do has no step. Empty for any other job.',
    resolve: (job) => stepsOf(job) ?? [],
  }),
);

addPagedField(JobType, 'stepsPage', {
  node: StepType,
  description: 'One page of `steps`, in the same order.',
  itemsOf: (job) => stepsOf(job) ?? [],
  keyOf: STORED_ORDER,
});

const FailedFileType = builder.objectRef<SourceFile>('FailedFile').implement({
  description: "A source's file that could not be fetched or ingested when it was last tried.",
  fields: (t) => ({
    item: t.exposeString('item', {
      description: "Which file failed: its week, its day, or its path within the source's folder.",
    }),
    error: t.string({ description: 'Why the last attempt failed.', resolve: ({ error }) => `${error}` }),
    failureCount: t.exposeInt('failures', { description: 'The number of attempts that have failed in a row.' }),
    triedAt: t.expose('checkedAt', { type: 'Epoch', description: 'The time of the last attempt.' }),
  }),
});

const failedFilesOf = defineLoader<string, SourceFile[]>(async ({ db }, names) => {
  const bySource = groupBy(await sourceFiles(db, names, 'FAILED'), ({ source }) => source);
  return names.map((name) => bySource.get(name) ?? []);
}, itself);

const SourceType = builder.objectRef<SourceState>('Source').implement({
  description:
    "A place from which the chain fetches a network's files. Sources are declared and changed only in the configuration file.",
  fields: (t) => ({
    name: t.exposeString('name', { description: "The source's name, which `startChain` accepts." }),
    network: t.field({
      type: NetworkType,
      description: "The network that the source's files are ingested into.",
      resolve: ({ networkId }, _, context) => networkById(context, networkId),
    }),
    locations: t.stringList({
      description: "The source's URL templates without their query strings, or the name of its folder.",
      resolve: ({ location }) => location.split('\n'),
    }),
    error: t.exposeString('error', {
      nullable: true,
      description: 'Why the last fetch gave up on the source. Null if it did not give up.',
    }),
    nextTryAt: t.expose('nextTryAt', {
      type: 'Epoch',
      nullable: true,
      description:
        'The time before which the schedule does not fetch from the source again. Null if no such wait is set.',
    }),
    failedFiles: t.field({
      type: [FailedFileType],
      description: "The source's files that have failed and have not succeeded since.",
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
    description: 'The sources in the configuration file that a worker last read, ordered by name.',
    resolve: (_, __, { workspace }) => listSources(workspace.db),
  }),
);

builder.queryField('chainFailures', (t) =>
  t.field({
    type: [StepType],
    description: 'The sources, files, combined weeks and products that have failed and have not succeeded since.',
    resolve: (_, __, { workspace }) => unresolvedFailures(workspace.db),
  }),
);

builder.queryField('chainFailuresPage', (t) =>
  t.field({
    type: connectionOf(StepType),
    description: 'One page of `chainFailures`, ordered by stage and then by subject.',
    args: PAGE_ARGS,
    resolve: async (_, args, context, info) =>
      pageOfList(
        await unresolvedFailures(context.workspace.db),
        ({ stage, subject }) => [stage, subject],
        args,
        context,
        info,
      ),
  }),
);

const MissingWeekType = builder.objectRef<MissingWeek>('MissingWeek').implement({
  description: 'A GPS week for which a network has neither a weekly solution nor seven daily solutions.',
  fields: (t) => ({
    gpsWeek: t.exposeInt('gpsWeek', { description: 'The number of the GPS week.' }),
    start: t.field({
      type: 'Epoch',
      description: 'The start of the week, which is the midnight at the start of its Sunday.',
      resolve: ({ gpsWeek }) => gpsWeekStart(gpsWeek),
    }),
    dayCount: t.exposeInt('dayCount', {
      description: 'The number of daily solutions that the network has for the week.',
    }),
    cause: t.exposeString('cause', {
      nullable: true,
      description: 'Why the week is missing, as far as the chain knows. Null if it knows no cause.',
    }),
  }),
});

const WEEK_RANGE_ARGS = builder.args((t) => ({
  from: t.field({
    type: 'Epoch',
    description:
      "An epoch in the first week to check. By default, the first week of the network's solutions and of its sources' ranges.",
  }),
  to: t.field({
    type: 'Epoch',
    description:
      "An epoch in the last week to check. By default, the last week of the network's solutions and of its sources' ranges.",
  }),
}));

builder.objectField(NetworkType, 'missingWeeks', (t) =>
  t.field({
    type: [MissingWeekType],
    description:
      'The weeks for which the network has neither a weekly solution nor seven daily ones, oldest first. Only weeks that are over count. Empty for a network of station series.',
    args: WEEK_RANGE_ARGS,
    resolve: (network, { from, to }, { workspace }) =>
      missingWeeks(workspace.db, network, from ?? undefined, to ?? undefined),
  }),
);

builder.objectField(NetworkType, 'missingWeeksPage', (t) =>
  t.field({
    type: connectionOf(MissingWeekType),
    description: 'One page of `missingWeeks`, oldest first.',
    args: { ...WEEK_RANGE_ARGS, ...PAGE_ARGS },
    resolve: async (network, args, context, info) => {
      const { from, to } = given(args);
      return pageOfList(
        await missingWeeks(context.workspace.db, network, from, to),
        ({ gpsWeek }) => [gpsWeek],
        args,
        context,
        info,
      );
    },
  }),
);

builder.mutationField('startChain', (t) =>
  t.field({
    type: [JobType],
    description:
      'Queues a round of the chain now, and returns its jobs: a FETCH job for each source, and then a CHAIN job. Files that are missing or have failed are tried at once, without their usual wait.',
    args: {
      sources: t.arg.stringList({ description: 'The names of the sources to fetch from. By default, all sources.' }),
      fromWeek: t.arg.int({
        description:
          "The first GPS week of a backfill, which fetches every file again. It replaces each source's own first week.",
      }),
      toWeek: t.arg.int({
        description:
          "The last GPS week of a backfill, which fetches every file again. It replaces each source's own last week.",
      }),
    },
    resolve: (_, args, context) =>
      mutate(context, (workspace, author) => queueRound(workspace, author, { ...given(args), isRetry: true }), [
        'ingest',
      ]),
  }),
);
