import { type WeekOutcome, weekOutcomesOf } from '../../jobs/3-analysis/combine/combine.js';
import { COMBINATION_DEFAULTS } from '../../jobs/3-analysis/combine/request.js';
import { queueCombination } from '../../jobs/5-automation/queue/queued.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { mutate } from '../core/context.js';
import { solutionById } from '../core/loaders.js';
import { addPagedField } from '../core/paged-list.js';
import { JobType, SolutionType } from '../core/refs.js';

const CombinationInput = builder.inputType('CombinationInput', {
  description: 'The input of a combination: which networks to combine, week by week, and what gives the datum.',
  fields: (t) => ({
    networks: t.stringList({
      required: true,
      description:
        'The names of the networks to combine. Each contributes its weekly solution, or else its daily solutions of that week.',
    }),
    into: t.string({
      required: true,
      description: 'The name of the network that receives the combined solutions. A new name creates a network.',
    }),
    global: t.string({ description: 'The name of a global network. Its solution of the same week gives the datum.' }),
    frame: t.string({
      description: 'The name of a frame that gives the datum for weeks that have no global solution.',
    }),
    datumStations: t.stringList({
      description:
        'The datum stations, each by its code, nine-character name, DOMES number or id. Give three or more for minimum constraints, or a single station to define the translations. By default, all the stations that the target has.',
    }),
    from: t.field({
      type: 'Epoch',
      description: 'An epoch in the first week to combine. By default, there is no limit.',
    }),
    to: t.field({ type: 'Epoch', description: 'An epoch in the last week to combine. By default, there is no limit.' }),
    horizontalLimitMm: t.float({
      defaultValue: COMBINATION_DEFAULTS.horizontalLimitMm,
      description:
        "The horizontal limit, in mm, of the check that compares each station's position between the inputs.",
    }),
    verticalLimitMm: t.float({
      defaultValue: COMBINATION_DEFAULTS.verticalLimitMm,
      description: "The vertical limit, in mm, of the check that compares each station's position between the inputs.",
    }),
    table: t.string({
      defaultValue: COMBINATION_DEFAULTS.table,
      description: 'The name of the curation table whose accepted outlier periods apply.',
    }),
  }),
});

const OutcomeType = describedEnum('CombinedWeekOutcome', 'What a combination job did with one week.', {
  ADDED: 'The week was combined for the first time.',
  REVISED: 'The week had been combined before, and another revision is now the current one.',
  UNCHANGED: 'Nothing changed, because the current revision has the same inputs and options.',
  OUTDATED: 'The combination was stored, but the current revision comes from a run that started later.',
  FAILED: 'The week could not be combined, and `error` says why. Any earlier revision stays current.',
});

const CombinedWeekType = builder.objectRef<WeekOutcome>('CombinedWeek').implement({
  description: 'The outcome of one week in a combination job.',
  fields: (t) => ({
    gpsWeek: t.exposeInt('gpsWeek', { description: 'The number of the GPS week.' }),
    outcome: t.field({
      type: OutcomeType,
      description: 'Whether the week was added, revised, unchanged, outdated or failed.',
      resolve: ({ outcome }) => outcome.toUpperCase() as Uppercase<typeof outcome>,
    }),
    solution: t.field({
      type: SolutionType,
      nullable: true,
      description: "The week's combined solution. Null if the week failed.",
      resolve: ({ solutionId }, _, context) => (solutionId === null ? null : solutionById(context, solutionId)),
    }),
    error: t.exposeString('error', {
      nullable: true,
      description: 'Why the week could not be combined. Null unless it failed.',
    }),
  }),
});

builder.objectField(JobType, 'combinedWeeks', (t) =>
  t.field({
    type: [CombinedWeekType],
    nullable: true,
    description:
      'The outcome of each week of a COMBINATION job. Null until the job is DONE, and for any other kind of job.',
    resolve: weekOutcomesOf,
  }),
);

addPagedField(JobType, 'combinedWeeksPage', {
  node: CombinedWeekType,
  description: 'One page of `combinedWeeks`, oldest first. The page is empty where `combinedWeeks` is null.',
  itemsOf: (job) => weekOutcomesOf(job) ?? [],
  keyOf: ({ gpsWeek }) => [gpsWeek],
});

builder.mutationField('startCombination', (t) =>
  t.field({
    type: JobType,
    description:
      "Queues a job that combines the networks' solutions, week by week. Each week is stored as soon as it is done, and stays if the job is cancelled.",
    args: {
      input: t.arg({
        type: CombinationInput,
        required: true,
        description: 'Which networks to combine, and what gives the datum.',
      }),
    },
    resolve: (_, { input }, context) =>
      mutate(
        context,
        (workspace, author) =>
          queueCombination(workspace, author, {
            ...COMBINATION_DEFAULTS,
            ...given(input),
            networks: input.networks,
            into: input.into,
          }),
        ['ingest'],
      ),
  }),
);
