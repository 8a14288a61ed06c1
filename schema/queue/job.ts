import { findJob, pageJobs } from '../../db/queue/jobs.js';
import { storedResult } from '../../jobs/3-analysis/velocities/result.js';
import { cancelQueued, queueVelocities, retryQueued, rolesFor } from '../../jobs/5-automation/queue/queued.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { mutate } from '../core/context.js';
import { connectionOf, PAGE_ARGS, pageSize, readCursor, withCursors } from '../core/paging.js';
import { JobType } from '../core/refs.js';
import { INPUT_ARG, toRequest } from '../velocities/input.js';
import { VelocityFieldType } from '../velocities/refs.js';

const JobState = describedEnum('JobState', 'Where a job stands.', {
  QUEUED: 'Waits for a worker.',
  RUNNING: 'A worker has it.',
  DONE: 'The result is there.',
  FAILED: '`error` says why.',
  CANCELLED: 'Stopped on request.',
});

const JobKind = describedEnum('JobKind', 'What a job does.', {
  VELOCITIES: 'Computes, saves or updates a cumulative solution.',
  DETECTION: 'Looks for jumps and outliers.',
  COMBINATION: 'Combines weeks.',
  FETCH: "Brings one source's files in.",
  CHAIN: 'What follows the ingest: combine, integrate, detect and refresh.',
  UPLOAD: 'The record of a file that was sent over HTTP.',
});

JobType.implement({
  description: 'Queued work. Poll `job(id)` until it has ended.',
  fields: (t) => ({
    id: t.exposeID('id', { description: 'For `job(id)`.' }),
    kind: t.field({
      type: JobKind,
      description: 'What it does.',
      resolve: ({ kind }) => kind.toUpperCase() as Uppercase<typeof kind>,
    }),
    source: t.string({
      nullable: true,
      description: "The source's name, for a FETCH.",
      resolve: ({ kind, input }) => (kind === 'fetch' ? (input as { source: string }).source : null),
    }),
    author: t.exposeString('author', {
      description: "A token's name, or what else has queued it, such as the schedule.",
    }),
    createdAt: t.expose('createdAt', { type: 'Epoch', description: 'When it was queued.' }),
    finishedAt: t.expose('finishedAt', { type: 'Epoch', nullable: true, description: 'When it ended.' }),
    state: t.expose('state', { type: JobState, description: 'Where it stands.' }),
    progress: t.exposeFloat('progress', { description: 'From 0 to 1.' }),
    error: t.exposeString('error', { nullable: true, description: 'Why it failed.' }),
    errorCode: t.exposeString('errorCode', {
      nullable: true,
      description: 'The `extensions.code` that the same failure has in a request.',
    }),
    velocities: t.field({
      type: VelocityFieldType,
      nullable: true,
      description: 'The result of a job on velocities, when it is DONE.',
      resolve: ({ resultId }, _, { workspace }) => (resultId === null ? null : storedResult(workspace.db, resultId)),
    }),
  }),
});

const ID_ARG = builder.args((t) => ({
  id: t.id({ required: true, description: 'From the mutation that started it.' }),
}));

builder.queryField('job', (t) =>
  t.field({
    type: JobType,
    nullable: true,
    description: 'A queued job. Null if unknown.',
    args: ID_ARG,
    resolve: (_, { id }, { workspace }) => findJob(workspace.db, id),
  }),
);

builder.queryField('jobs', (t) =>
  t.field({
    type: connectionOf(JobType),
    description: 'Newest first. Those that the chain has queued by itself are listed for 30 days.',
    args: {
      states: t.arg({ type: [JobState], description: 'By default, all.' }),
      kinds: t.arg({ type: [JobKind], description: 'By default, all.' }),
      ...PAGE_ARGS,
    },
    resolve: async (_, args, { workspace }) => {
      const { states, kinds, first, after } = given(args);
      const filter = { states, kinds: kinds?.map((kind) => kind.toLowerCase() as Lowercase<typeof kind>) };
      const cursor = readCursor('Job', after, /^\d{1,15}$/);
      const page = await pageJobs(workspace.db, filter, pageSize(first), cursor && Number(cursor[0]));
      return withCursors('Job', page, ({ number }) => `${number}`);
    },
  }),
);

builder.mutationFields((t) => ({
  startVelocities: t.field({
    type: JobType,
    description: 'Queues what `velocities` does, for work too large for a request.',
    args: INPUT_ARG,
    resolve: (_, { input }, context) =>
      mutate(context, (workspace, author) => queueVelocities(workspace, author, { request: toRequest(input) })),
  }),
  retryJob: t.field({
    type: JobType,
    description: 'Queues a new job like one that has failed or was cancelled. The old one stays on record.',
    args: ID_ARG,
    resolve: async (_, { id }, context) =>
      mutate(context, (workspace, author) => retryQueued(workspace, author, id), await rolesFor(context.workspace, id)),
  }),
  cancelJob: t.field({
    type: JobType,
    description: 'Stops a job, so that it stores nothing more. One that has ended stays as it is.',
    args: ID_ARG,
    resolve: async (_, { id }, context) =>
      mutate(context, (workspace) => cancelQueued(workspace, id), await rolesFor(context.workspace, id)),
  }),
}));
