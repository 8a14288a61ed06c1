import { findJob, pageJobs } from '../../db/queue/jobs.js';
import { STORED_FETCH_REQUEST } from '../../jobs/5-automation/chain/fetch.js';
import { cancelQueued, queueVelocities, retryQueued, rolesFor } from '../../jobs/5-automation/queue/queued.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { mutate } from '../core/context.js';
import { connectionOf, PAGE_ARGS, pageSize, readCursor, withCursors } from '../core/paging.js';
import { JobType } from '../core/refs.js';
import { INPUT_ARG, toRequest } from '../velocities/input.js';
import { resultById, VelocityFieldType } from '../velocities/refs.js';

const JobState = describedEnum('JobState', 'The state of a job.', {
  QUEUED: 'The job is waiting for a worker.',
  RUNNING: 'A worker is running the job.',
  DONE: 'The job has finished, and its result is available.',
  FAILED: 'The job has failed, and `error` says why.',
  CANCELLED: 'The job was stopped on request.',
});

const JobKind = describedEnum('JobKind', 'The kind of work that a job does.', {
  VELOCITIES: 'The job computes, saves or updates a cumulative solution.',
  DETECTION: 'The job searches for jumps and outlier periods.',
  COMBINATION: "The job combines several networks' solutions, week by week.",
  FETCH: "The job fetches and ingests one source's files.",
  CHAIN: 'The job runs the stages of the chain that follow the ingest: combine, integrate, detect and refresh.',
  UPLOAD: 'The job is the record of a file that was uploaded over HTTP.',
});

JobType.implement({
  description:
    'Work that a worker runs outside any request. Poll `job(id)` until its state is DONE, FAILED or CANCELLED.',
  fields: (t) => ({
    id: t.exposeID('id', { description: "The job's id, which the query `job` accepts." }),
    kind: t.field({
      type: JobKind,
      description: 'The kind of work that the job does.',
      resolve: ({ kind }) => kind.toUpperCase() as Uppercase<typeof kind>,
    }),
    source: t.string({
      nullable: true,
      description: 'The name of the source that a FETCH job fetches from. Null for any other kind of job.',
      resolve: ({ kind, input }) => (kind === 'fetch' ? STORED_FETCH_REQUEST.read(input).source : null),
    }),
    author: t.exposeString('author', {
      description: 'Who queued the job: the name of a token, or something else such as the schedule.',
    }),
    createdAt: t.expose('createdAt', { type: 'Epoch', description: 'The time at which the job was queued.' }),
    finishedAt: t.expose('finishedAt', {
      type: 'Epoch',
      nullable: true,
      description: 'The time at which the job ended. Null while it is queued or running.',
    }),
    state: t.expose('state', {
      type: JobState,
      description: 'Whether the job is queued, running or has ended, and how it ended.',
    }),
    progress: t.exposeFloat('progress', { description: "The share of the job's work that is done, from 0 to 1." }),
    error: t.exposeString('error', { nullable: true, description: 'Why the job failed. Null if it has not failed.' }),
    errorCode: t.exposeString('errorCode', {
      nullable: true,
      description:
        "The code of the job's failure, which the same failure would have in a request's `extensions.code`. Null if the job has not failed.",
    }),
    velocities: t.field({
      type: VelocityFieldType,
      nullable: true,
      description:
        'The cumulative solution that a VELOCITIES job computed. Null until the job is DONE, and for any other kind of job.',
      resolve: ({ resultId }, _, context) => (resultId === null ? null : resultById(context, resultId)),
    }),
  }),
});

const ID_ARG = builder.args((t) => ({
  id: t.id({ required: true, description: "The job's id, from the mutation that queued it or from `jobs`." }),
}));

builder.queryField('job', (t) =>
  t.field({
    type: JobType,
    nullable: true,
    description: 'One job, by its id. Null if the id is unknown.',
    args: ID_ARG,
    resolve: (_, { id }, { workspace }) => findJob(workspace.db, id),
  }),
);

builder.queryField('jobs', (t) =>
  t.field({
    type: connectionOf(JobType),
    description: 'One page of the jobs, newest first. Jobs that the chain queued by itself are listed for 30 days.',
    args: {
      states: t.arg({
        type: [JobState],
        description: 'Only jobs in one of these states. By default, jobs in every state.',
      }),
      kinds: t.arg({
        type: [JobKind],
        description: 'Only jobs of one of these kinds. By default, jobs of every kind.',
      }),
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
    description:
      'Queues a job that computes a cumulative solution, for work that is too large for the query `velocities`. `Job.velocities` then has the result.',
    args: INPUT_ARG,
    resolve: (_, { input }, context) =>
      mutate(context, (workspace, author) => queueVelocities(workspace, author, { request: toRequest(input) })),
  }),
  retryJob: t.field({
    type: JobType,
    description:
      'Queues a new job with the same input as a job that has failed or was cancelled, and returns the new job. The old job stays on record.',
    args: ID_ARG,
    resolve: async (_, { id }, context) =>
      mutate(context, (workspace, author) => retryQueued(workspace, author, id), await rolesFor(context.workspace, id)),
  }),
  cancelJob: t.field({
    type: JobType,
    description:
      'Stops a job, so that it stores nothing more, and returns it. A job that has already ended stays as it is.',
    args: ID_ARG,
    resolve: async (_, { id }, context) =>
      mutate(context, (workspace) => cancelQueued(workspace, id), await rolesFor(context.workspace, id)),
  }),
}));
