import { findJob, type Job } from '../db/jobs.js';
import { cancelQueued, queueVelocities } from '../jobs/queued.js';
import { storedResult } from '../jobs/velocities/result.js';
import { builder, describedEnum } from './builder.js';
import { mutate } from './context.js';
import { INPUT_ARG, toRequest } from './velocities/input.js';
import { VelocityFieldType } from './velocities/refs.js';

const JobState = describedEnum('JobState', 'Where a job stands.', {
  QUEUED: 'Waits for a worker.',
  RUNNING: 'A worker has it.',
  DONE: 'The result is there.',
  FAILED: '`error` says why.',
  CANCELLED: 'Stopped on request.',
});

export const JobType = builder.objectRef<Job>('Job').implement({
  description: 'Queued work. Poll `job(id)` until it has ended.',
  fields: (t) => ({
    id: t.exposeID('id', { description: 'For `job(id)`.' }),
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

builder.mutationFields((t) => ({
  startVelocities: t.field({
    type: JobType,
    description: 'Queues what `velocities` does, for work too large for a request.',
    args: INPUT_ARG,
    resolve: (_, { input }, context) =>
      mutate(context, (workspace, author) => queueVelocities(workspace, author, { request: toRequest(input) })),
  }),
  cancelJob: t.field({
    type: JobType,
    description: 'Stops a job, so that it stores nothing more. One that has ended stays as it is.',
    args: ID_ARG,
    resolve: (_, { id }, context) => mutate(context, (workspace) => cancelQueued(workspace, id)),
  }),
}));
