import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import { type Applied, applyEarthquakes, retractEarthquakes } from '../../jobs/2-archive/earthquakes/apply.js';
import { withOwners } from '../../jobs/2-archive/tables/owners.js';
import { builder, given } from '../core/builder.js';
import { mutate } from '../core/context.js';
import { REASON_ARG } from '../tables/edit-one.js';
import { JumpEntryType } from '../tables/jump.js';
import { EarthquakeType, FILTER_ARGS } from './catalogue.js';

const AppliedType = builder.objectRef<Applied>('AppliedEarthquake').implement({
  description: "What became of one earthquake's jumps in a table.",
  fields: (t) => ({
    earthquake: t.expose('earthquake', { type: EarthquakeType, description: 'The earthquake.' }),
    jumps: t.field({
      type: [JumpEntryType],
      description: 'The jumps that have changed, in their new versions.',
      resolve: ({ jumps }, _, { workspace }) => withOwners(workspace.db, jumps),
    }),
    jumpCount: t.int({ description: 'How many those are.', resolve: ({ jumps }) => jumps.length }),
    keptCount: t.exposeInt('keptCount', {
      description: 'The stations in its reach whose jump for it had been accepted, rejected or removed already.',
    }),
  }),
});

const EDIT_ARGS = builder.args((t) => ({
  table: t.string({ defaultValue: DEFAULT_TABLE, description: 'The table of jumps.' }),
  dryRun: t.boolean({ defaultValue: false, description: 'Says what would change, and changes nothing.' }),
}));

builder.mutationFields((t) => ({
  applyEarthquakes: t.field({
    type: [AppliedType],
    description:
      "Gives each station within an earthquake's reach an accepted jump, which remembers that earthquake. Applying it again changes nothing.",
    args: {
      ids: t.arg.stringList({ description: "The catalogue's ids. By default, all." }),
      ...FILTER_ARGS,
      ...EDIT_ARGS,
      ...REASON_ARG,
    },
    resolve: (_, args, context) =>
      mutate(context, ({ db }, author) => applyEarthquakes(db, { table: DEFAULT_TABLE, ...given(args), author })),
  }),
  retractEarthquakes: t.field({
    type: [AppliedType],
    description: 'Takes back all the jumps that applyEarthquakes has made for these earthquakes.',
    args: {
      ids: t.arg.stringList({ required: true, description: "The catalogue's ids." }),
      ...EDIT_ARGS,
      ...REASON_ARG,
    },
    resolve: (_, args, context) =>
      mutate(context, ({ db }, author) =>
        retractEarthquakes(db, { table: DEFAULT_TABLE, ...given(args), ids: args.ids, author }),
      ),
  }),
}));
