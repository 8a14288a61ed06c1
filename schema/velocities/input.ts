import { findJob, type Job } from '../db/jobs.js';
import { DEFAULT_TABLE } from '../jobs/lookup.js';
import { queueVelocities } from '../jobs/queued.js';
import type { VelocityField } from '../jobs/velocities/field.js';
import type { VelocityRequest } from '../jobs/velocities/request.js';
import { WeightingType } from './alignment-input.js';
import { builder, describedEnum, given } from './builder.js';
import { mutate } from './context.js';
import { VelocityFieldType } from './velocity-field.js';

const PostSeismicSource = describedEnum('PostSeismicSource', 'Where post-seismic motion comes from.', {
  FRAME: "The frame's models are taken out of the positions, so velocities compare with the frame's.",
  NONE: 'Every stretch is fitted by a line.',
});

const DEFAULTS = { weighting: 'FULL', rejectOutliers: true, postSeismic: 'FRAME', table: DEFAULT_TABLE } as const;

const VelocityInput = builder.inputType('VelocityInput', {
  description: 'What to stack, and into which frame.',
  fields: (t) => ({
    networks: t.stringList({ required: true, description: 'Whose solutions are stacked.' }),
    stations: t.stringList({
      description: 'By default, every station of the networks. The datum stations always join the adjustment.',
    }),
    frame: t.string({ required: true, description: 'The loaded frame that gives the datum.' }),
    datumStations: t.stringList({
      description: 'By default, a well-spread set of the stations shared with the frame.',
    }),
    from: t.field({ type: 'Epoch', description: 'The earliest solution epoch, included.' }),
    to: t.field({ type: 'Epoch', description: 'The latest solution epoch, included.' }),
    referenceEpoch: t.field({ type: 'Epoch', description: 'By default, the middle of the data.' }),
    weighting: t.field({
      type: WeightingType,
      defaultValue: DEFAULTS.weighting,
      description: "Of each solution's free coordinates.",
    }),
    rejectOutliers: t.boolean({
      defaultValue: DEFAULTS.rejectOutliers,
      description:
        "Leave out positions that misfit their station's trajectory, and datum stations that misfit the frame.",
    }),
    postSeismic: t.field({
      type: PostSeismicSource,
      defaultValue: DEFAULTS.postSeismic,
      description: 'How motion after earthquakes is modelled.',
    }),
    table: t.string({
      defaultValue: DEFAULTS.table,
      description: 'The table whose accepted jumps and outlier periods count.',
    }),
    asOf: t.field({ type: 'Epoch', description: 'Use the solutions, frame and tables as they stood then.' }),
  }),
});

function toRequest(input: typeof VelocityInput.$inferInput): VelocityRequest {
  return { ...DEFAULTS, ...given(input), networks: input.networks, frame: input.frame };
}

const JobState = describedEnum('JobState', 'Where a job stands.', {
  QUEUED: 'Waits for a worker.',
  RUNNING: 'A worker has it.',
  DONE: 'The result is there.',
  FAILED: '`error` says why.',
  CANCELLED: 'Stopped on request.',
});

const JobType = builder.objectRef<Job>('Job').implement({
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
      description: 'The result, when it is DONE.',
      resolve: ({ result }) => result as VelocityField | null,
    }),
  }),
});

const INPUT_ARG = builder.args((t) => ({
  input: t.field({ type: VelocityInput, required: true, description: 'What to stack, and into which frame.' }),
}));

builder.queryFields((t) => ({
  velocities: t.field({
    type: VelocityFieldType,
    description:
      'A cumulative solution over any station set. Work too large for one request is refused with a pointer to startVelocities.',
    args: INPUT_ARG,
    resolve: (_, { input }, { workspace, requestSeconds }) =>
      workspace.threads.run('velocities', { request: toRequest(input), limitSeconds: requestSeconds }),
  }),
  job: t.field({
    type: JobType,
    nullable: true,
    description: 'A queued job. Null if unknown.',
    args: { id: t.arg.id({ required: true, description: 'From the mutation that started it.' }) },
    resolve: (_, { id }, { workspace }) => findJob(workspace.db, id),
  }),
}));

builder.mutationField('startVelocities', (t) =>
  t.field({
    type: JobType,
    description: 'Queues what `velocities` does, for work too large for a request.',
    args: INPUT_ARG,
    resolve: (_, { input }, context) =>
      mutate(context, (workspace, author) => queueVelocities(workspace, author, toRequest(input))),
  }),
);
