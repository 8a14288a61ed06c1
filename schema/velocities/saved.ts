import { listSaved, type SavedVelocities } from '../../db/velocities/saved-velocities.js';
import { requireSaved } from '../../jobs/1-base/lookup/lookup.js';
import type { VelocityResult } from '../../jobs/3-analysis/velocities/result.js';
import { staleReasons } from '../../jobs/3-analysis/velocities/staleness.js';
import { queueVelocities } from '../../jobs/5-automation/queue/queued.js';
import { builder } from '../core/builder.js';
import { type Context, defineLoader, mutate } from '../core/context.js';
import { itself } from '../core/loaders.js';
import { JobType } from '../core/refs.js';
import { INPUT_ARG, toRequest } from './input.js';
import { resultById, VelocityFieldType } from './refs.js';

const reasonsOf = defineLoader<VelocityResult, string[]>(
  ({ db }, results) => Promise.all(results.map(({ field }) => staleReasons(db, field.provenance))),
  itself,
);

async function whyStale({ resultId }: SavedVelocities, context: Context): Promise<string[]> {
  return reasonsOf(context, await resultById(context, resultId));
}

const SavedType = builder.objectRef<SavedVelocities>('SavedVelocities').implement({
  description:
    'One version of a cumulative solution that was saved under a name. The current version is also the frame of that name.',
  fields: (t) => ({
    name: t.exposeString('name', {
      description: 'The name under which the cumulative solution is saved. Arguments accept it in any letter case.',
    }),
    version: t.exposeInt('version', {
      description:
        'The number of this version, counted from 1. Each save or update adds a version, and the earlier versions are kept.',
    }),
    author: t.exposeString('author', {
      description: 'Who saved this version: the name of a token, or "command line".',
    }),
    savedAt: t.expose('savedAt', {
      type: 'Epoch',
      description: 'The time at which this version was saved, and became the frame of its name.',
    }),
    supersededAt: t.expose('supersededAt', {
      type: 'Epoch',
      nullable: true,
      description: 'The time at which a later version replaced this one. Null for the current version.',
    }),
    stale: t.boolean({
      description: 'True if something that this version was computed from has changed since. `staleReasons` says what.',
      resolve: async (saved, _, context) => (await whyStale(saved, context)).length > 0,
    }),
    staleReasons: t.stringList({
      description:
        'What has changed since this version was computed, such as new or replaced solutions, edits of the curation table or a revised frame. Empty if it is not stale.',
      resolve: (saved, _, context) => whyStale(saved, context),
    }),
    velocities: t.field({
      type: VelocityFieldType,
      description: 'The saved cumulative solution itself, with its provenance.',
      resolve: ({ resultId }, _, context) => resultById(context, resultId),
    }),
  }),
});

const NAME_ARG = builder.args((t) => ({
  name: t.string({ required: true, description: 'The name under which the cumulative solution is saved.' }),
}));

builder.queryFields((t) => ({
  savedVelocities: t.field({
    type: SavedType,
    description: 'One saved cumulative solution, by its name. An unknown name is an error that lists the known names.',
    args: {
      ...NAME_ARG,
      version: t.arg.int({ description: 'The number of the version to return. By default, the current version.' }),
    },
    resolve: (_, { name, version }, { workspace }) => requireSaved(workspace.db, name, version ?? undefined),
  }),
  allSavedVelocities: t.field({
    type: [SavedType],
    description: 'The current version of every saved cumulative solution, ordered by name.',
    resolve: (_, __, { workspace }) => listSaved(workspace.db),
  }),
}));

builder.mutationFields((t) => ({
  saveVelocities: t.field({
    type: JobType,
    description:
      'Queues a job that computes a cumulative solution and saves it under a name. If the name is in use, the result becomes its next version.',
    args: { ...NAME_ARG, ...INPUT_ARG },
    resolve: (_, { name, input }, context) =>
      mutate(context, (workspace, author) =>
        queueVelocities(workspace, author, { request: toRequest(input), saveAs: name }),
      ),
  }),
  updateVelocities: t.field({
    type: JobType,
    description:
      'Queues a job that computes a saved cumulative solution again, with the same input, on the archive as it is now. It reads only what has changed. A solution that is not stale keeps its version.',
    args: NAME_ARG,
    resolve: (_, { name }, context) =>
      mutate(context, (workspace, author) => queueVelocities(workspace, author, { update: name })),
  }),
}));
