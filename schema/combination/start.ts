import type { Job } from '../../db/queue/jobs.js';
import type { WeekOutcome } from '../../jobs/3-analysis/combine/combine.js';
import { COMBINATION_DEFAULTS } from '../../jobs/3-analysis/combine/request.js';
import { queueCombination } from '../../jobs/5-automation/queue/queued.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { mutate } from '../core/context.js';
import { solutionById } from '../core/loaders.js';
import { addPagedField } from '../core/paged-list.js';
import { JobType, SolutionType } from '../core/refs.js';

const CombinationInput = builder.inputType('CombinationInput', {
  description: 'What to combine, week by week.',
  fields: (t) => ({
    networks: t.stringList({
      required: true,
      description: "Each gives its weekly solution, or else that week's days.",
    }),
    into: t.string({ required: true, description: 'The network of the results. A new name starts one.' }),
    global: t.string({ description: 'The network whose solution of the same week gives the datum.' }),
    frame: t.string({ description: 'Gives the datum where there is no global solution.' }),
    datumStations: t.stringList({
      description:
        'Three or more for minimum constraints, or one for the translations. By default, all that the target has.',
    }),
    from: t.field({ type: 'Epoch', description: 'An epoch in the first week.' }),
    to: t.field({ type: 'Epoch', description: 'An epoch in the last week.' }),
    horizontalLimitMm: t.float({
      defaultValue: COMBINATION_DEFAULTS.horizontalLimitMm,
      description: 'Of the check between centres.',
    }),
    verticalLimitMm: t.float({
      defaultValue: COMBINATION_DEFAULTS.verticalLimitMm,
      description: 'Of the check between centres.',
    }),
    table: t.string({ defaultValue: COMBINATION_DEFAULTS.table, description: 'Whose accepted outlier periods count.' }),
  }),
});

const OutcomeType = describedEnum('CombinedWeekOutcome', 'What became of a week.', {
  ADDED: 'Its first combination.',
  REVISED: 'Another revision is now the current one.',
  UNCHANGED: 'Its inputs and options are those of the current revision.',
  OUTDATED: 'Stored, but a run that started later has the current revision.',
  FAILED: '`error` says why. An earlier revision stays.',
});

const CombinedWeekType = builder.objectRef<WeekOutcome>('CombinedWeek').implement({
  description: 'One week of a combination job.',
  fields: (t) => ({
    gpsWeek: t.exposeInt('gpsWeek', { description: 'The week.' }),
    outcome: t.field({
      type: OutcomeType,
      description: 'What became of it.',
      resolve: ({ outcome }) => outcome.toUpperCase() as Uppercase<typeof outcome>,
    }),
    solution: t.field({
      type: SolutionType,
      nullable: true,
      description: 'The combination. Null if it failed.',
      resolve: ({ solutionId }, _, context) => (solutionId === null ? null : solutionById(context, solutionId)),
    }),
    error: t.exposeString('error', { nullable: true, description: 'Why it failed.' }),
  }),
});

function weeksOf({ kind, report }: Job): readonly WeekOutcome[] | undefined {
  return kind === 'combination' ? (report as { weeks: WeekOutcome[] } | null)?.weeks : undefined;
}

builder.objectField(JobType, 'combinedWeeks', (t) =>
  t.field({
    type: [CombinedWeekType],
    nullable: true,
    description: 'The result of startCombination, when it is DONE.',
    resolve: weeksOf,
  }),
);

addPagedField(JobType, 'combinedWeeksPage', {
  node: CombinedWeekType,
  description: 'One page of `combinedWeeks`, oldest first. The page is empty where `combinedWeeks` is null.',
  itemsOf: (job) => weeksOf(job) ?? [],
  keyOf: ({ gpsWeek }) => [gpsWeek],
});

builder.mutationField('startCombination', (t) =>
  t.field({
    type: JobType,
    description:
      'Queues the combination of each week. A week is stored as soon as it is done, and stays if the job is cancelled.',
    args: { input: t.arg({ type: CombinationInput, required: true, description: 'The networks and the datum.' }) },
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
