import { listSaved, type SavedVelocities } from '../../db/velocities/saved-velocities.js';
import { requireSaved } from '../../jobs/1-base/lookup/lookup.js';
import { type Result, storedResult } from '../../jobs/3-analysis/velocities/result.js';
import { staleReasons } from '../../jobs/3-analysis/velocities/staleness.js';
import { queueVelocities } from '../../jobs/5-automation/queue/queued.js';
import { builder } from '../core/builder.js';
import { type Context, defineLoader, mutate } from '../core/context.js';
import { itself } from '../core/loaders.js';
import { JobType } from '../core/refs.js';
import { INPUT_ARG, toRequest } from './input.js';
import { VelocityFieldType } from './refs.js';

const resultOf = defineLoader<number, Result>(
  ({ db }, ids) => Promise.all(ids.map((id) => storedResult(db, id))),
  itself,
);

const reasonsOf = defineLoader<Result, string[]>(
  ({ db }, results) => Promise.all(results.map(({ field }) => staleReasons(db, field.provenance))),
  itself,
);

async function whyStale({ resultId }: SavedVelocities, context: Context): Promise<string[]> {
  return reasonsOf(context, await resultOf(context, resultId));
}

const SavedType = builder.objectRef<SavedVelocities>('SavedVelocities').implement({
  description:
    'One version of a cumulative solution that was saved under a name. The current version is also the frame of that name.',
  fields: (t) => ({
    name: t.exposeString('name', { description: 'Arguments take it in any letter case.' }),
    version: t.exposeInt('version', {
      description: 'From 1. Each save or update adds one, and the earlier ones stay.',
    }),
    author: t.exposeString('author', { description: 'The name of the token, or "command line".' }),
    savedAt: t.expose('savedAt', { type: 'Epoch', description: 'From when it has been the frame of its name.' }),
    supersededAt: t.expose('supersededAt', {
      type: 'Epoch',
      nullable: true,
      description: 'Null for the current version.',
    }),
    stale: t.boolean({
      description: 'Something that it was made from has changed.',
      resolve: async (saved, _, context) => (await whyStale(saved, context)).length > 0,
    }),
    staleReasons: t.stringList({
      description: 'New or replaced solutions, table edits, a revised frame.',
      resolve: (saved, _, context) => whyStale(saved, context),
    }),
    velocities: t.field({
      type: VelocityFieldType,
      description: 'The solution, with its provenance.',
      resolve: ({ resultId }, _, context) => resultOf(context, resultId),
    }),
  }),
});

const NAME_ARG = builder.args((t) => ({
  name: t.string({ required: true, description: "The saved solution's name." }),
}));

builder.queryFields((t) => ({
  savedVelocities: t.field({
    type: SavedType,
    description: 'A saved cumulative solution. An unknown name is an error that lists the known ones.',
    args: { ...NAME_ARG, version: t.arg.int({ description: 'By default, the current one.' }) },
    resolve: (_, { name, version }, { workspace }) => requireSaved(workspace.db, name, version ?? undefined),
  }),
  allSavedVelocities: t.field({
    type: [SavedType],
    description: 'The current version of each, by name.',
    resolve: (_, __, { workspace }) => listSaved(workspace.db),
  }),
}));

builder.mutationFields((t) => ({
  saveVelocities: t.field({
    type: JobType,
    description: 'Queues a cumulative solution, to be saved under a name. A name in use gets a new version.',
    args: { ...NAME_ARG, ...INPUT_ARG },
    resolve: (_, { name, input }, context) =>
      mutate(context, (workspace, author) =>
        queueVelocities(workspace, author, { request: toRequest(input), saveAs: name }),
      ),
  }),
  updateVelocities: t.field({
    type: JobType,
    description:
      "Queues a saved solution's input on the archive as it is now, reading only what has changed. One that is not stale keeps its version.",
    args: NAME_ARG,
    resolve: (_, { name }, context) =>
      mutate(context, (workspace, author) => queueVelocities(workspace, author, { update: name })),
  }),
}));
