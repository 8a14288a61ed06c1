import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import { applyEarthquakes, type EarthquakeJumps, retractEarthquakes } from '../../jobs/2-archive/earthquakes/apply.js';
import { withOwners } from '../../jobs/2-archive/tables/owners.js';
import { builder, given } from '../core/builder.js';
import { mutate } from '../core/context.js';
import { REASON_ARG } from '../tables/edit-one.js';
import { JumpEntryType } from '../tables/jump.js';
import { EarthquakeType, FILTER_ARGS } from './catalogue.js';

const AppliedType = builder.objectRef<EarthquakeJumps>('AppliedEarthquake').implement({
  description: "How one earthquake's jumps in a curation table were changed.",
  fields: (t) => ({
    earthquake: t.expose('earthquake', {
      type: EarthquakeType,
      description: 'The earthquake that was applied or retracted.',
    }),
    jumps: t.field({
      type: [JumpEntryType],
      description: 'The jumps that were added, changed or removed, in their new versions.',
      resolve: ({ jumps }, _, { workspace }) => withOwners(workspace.db, jumps),
    }),
    jumpCount: t.int({ description: 'The number of jumps in `jumps`.', resolve: ({ jumps }) => jumps.length }),
    keptCount: t.exposeInt('keptCount', {
      description:
        "The number of stations within the earthquake's reach that were left as they are, because their jump for it had already been accepted, rejected or removed.",
    }),
  }),
});

const EDIT_ARGS = builder.args((t) => ({
  table: t.string({ defaultValue: DEFAULT_TABLE, description: 'The name of the curation table that holds the jumps.' }),
  dryRun: t.boolean({
    defaultValue: false,
    description: 'If true, the answer shows what would change, and nothing is stored.',
  }),
}));

builder.mutationFields((t) => ({
  applyEarthquakes: t.field({
    type: [AppliedType],
    description:
      "Gives each station within an earthquake's reach an accepted jump, which records the earthquake's id. Applying the same earthquake again changes nothing.",
    args: {
      ids: t.arg.stringList({
        description: "The catalogue's ids of the earthquakes to apply. By default, all earthquakes.",
      }),
      ...FILTER_ARGS,
      ...EDIT_ARGS,
      ...REASON_ARG,
    },
    resolve: (_, args, context) =>
      mutate(context, ({ db }, author) => applyEarthquakes(db, { table: DEFAULT_TABLE, ...given(args), author })),
  }),
  retractEarthquakes: t.field({
    type: [AppliedType],
    description:
      'Removes all the jumps that `applyEarthquakes` made for these earthquakes. A jump that the detector had proposed becomes a proposal again.',
    args: {
      ids: t.arg.stringList({ required: true, description: "The catalogue's ids of the earthquakes to retract." }),
      ...EDIT_ARGS,
      ...REASON_ARG,
    },
    resolve: (_, args, context) =>
      mutate(context, ({ db }, author) =>
        retractEarthquakes(db, { table: DEFAULT_TABLE, ...given(args), ids: args.ids, author }),
      ),
  }),
}));
