import { type Dataset, toRow } from '../../db/solutions/dataset.js';
import { datasetByKey, pageDatasets, revisionsOf } from '../../db/solutions/solutions.js';
import { printable } from '../../formats/input/text.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { requireNetwork } from '../../jobs/1-base/lookup/lookup.js';
import { requireOrdered } from '../../jobs/1-base/lookup/user-text.js';
import type { Notice } from '../../jobs/1-base/notices/notice.js';
import { warningsOf } from '../../jobs/2-archive/solutions/solution-warnings.js';
import { asPublished } from '../../jobs/3-analysis/align/outcome.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { defineLoader } from '../core/context.js';
import { byId, networkById, positionsOfSolution } from '../core/loaders.js';
import { addNoticeFields } from '../core/notice.js';
import { connectionOf, PAGE_ARGS, pageSize, readCursor } from '../core/paging.js';
import { NetworkType, SolutionType } from '../core/refs.js';
import { recordsOfRefs, STATIONS_ARG, StationPositionType } from './station-position.js';

export const SolutionSpan = describedEnum('SolutionSpan', 'How much data a solution covers.', {
  DAY: 'One day, or three centred on it.',
  WEEK: 'One GPS week.',
  OTHER: 'A session of hours, or a campaign of more than ten days.',
  SERIES: "One station's positions at many epochs, from a series file.",
});

const ConstraintState = describedEnum('ConstraintState', "What became of a solution's constraints at ingest.", {
  REMOVED: 'The free solution is stored beside the published one.',
  NONE: 'The file states none, or has no matrix from which to remove them.',
  KEPT: 'They could not be removed. Every result that uses the solution warns of it.',
});

const warningsOfSolution = defineLoader<Dataset, Notice[]>(({ db }, solutions) => warningsOf(db, solutions), byId);

const revisionsOfSolution = defineLoader<Dataset, Dataset[]>(async ({ db }, solutions) => {
  const slotOf = ({ networkId, slot }: Dataset): string => `${networkId} ${slot}`;
  const bySlot = groupBy(
    (await revisionsOf(db, solutions)).sort((a, b) => a.revision - b.revision),
    slotOf,
  );
  return solutions.map((solution) => bySlot.get(slotOf(solution)) ?? []);
}, byId);

SolutionType.implement({
  description: "One revision of one network's week or day: one SINEX file. Or of one station's series.",
  fields: (t) => ({
    id: t.exposeID('key', { description: "From the network's name and the file's content." }),
    network: t.field({
      type: NetworkType,
      description: 'The network that it was ingested into.',
      resolve: ({ networkId }, _, context) => networkById(context, networkId),
    }),
    epoch: t.field({
      type: 'Epoch',
      description: 'The mean epoch of its stations.',
      resolve: (one) => toRow(one).epoch,
    }),
    gpsWeek: t.int({ description: 'That of the mean epoch.', resolve: (one) => toRow(one).gpsWeek }),
    span: t.field({
      type: SolutionSpan,
      resolve: (one) => toRow(one).span,
      description: "From the header's data span.",
    }),
    fileName: t.exposeString('fileName', { nullable: true, description: 'Without its folder.' }),
    statedFrame: t.exposeString('statedFrame', {
      nullable: true,
      description:
        "The frame that it stands in: as a series names it in its header or its file's name, or else as a user has stated.",
    }),
    stationCount: t.exposeInt('stationCount', { description: 'A station with two solution numbers counts once.' }),
    constraints: t.field({
      type: ConstraintState,
      resolve: (one) => toRow(one).constraints,
      description: 'Whether they were removed.',
    }),
    revision: t.exposeInt('revision', { description: 'From 1, in the order of arrival.' }),
    ingestedAt: t.expose('ingestedAt', { type: 'Epoch', description: 'When it arrived.' }),
    supersededAt: t.expose('supersededAt', {
      type: 'Epoch',
      nullable: true,
      description: 'When another revision last took its place. Null for the current one.',
    }),
    revisions: t.field({
      type: [SolutionType],
      description: 'Every revision of this week or day, this one included.',
      resolve: (solution, _, context) => revisionsOfSolution(context, solution),
    }),
    positions: t.field({
      type: [StationPositionType],
      description: 'As published.',
      args: STATIONS_ARG,
      resolve: async (solution, { stations }, context) => {
        const positions = await positionsOfSolution(context, solution, {
          recordIds: await recordsOfRefs(context, stations),
        });
        return positions.map((position) => ({ ...position, ...asPublished(position) }));
      },
    }),
  }),
});
addNoticeFields(SolutionType, 'What validation noticed.', (solution, context) => warningsOfSolution(context, solution));

const SolutionConnection = connectionOf(SolutionType, (one) => `${toRow(one).epoch} ${one.key}`);

builder.queryFields((t) => ({
  solution: t.field({
    type: SolutionType,
    nullable: true,
    description: 'Any revision, current or not. Null if unknown.',
    args: { id: t.arg.id({ required: true, description: "The solution's id." }) },
    resolve: (_, { id }, { workspace }) => datasetByKey(workspace.db, printable(id)),
  }),
  solutions: t.field({
    type: SolutionConnection,
    description: 'The current revision of each solution, oldest first.',
    args: {
      network: t.arg.string({ description: 'By default, every network.' }),
      from: t.arg({ type: 'Epoch', description: 'The earliest epoch, included.' }),
      to: t.arg({ type: 'Epoch', description: 'The latest epoch, included.' }),
      asOf: t.arg({ type: 'Epoch', description: 'The revisions that were current then.' }),
      ...PAGE_ARGS,
    },
    resolve: async (_, args, { workspace: { db } }) => {
      const { network, from, to, asOf, first, after } = given(args);
      requireOrdered(from, to);
      const networkIds = network === undefined ? undefined : [(await requireNetwork(db, network)).id];
      const cursor = after ? readCursor('Solution', after, /^(-?\d{1,13}) (\w+)$/) : undefined;
      return pageDatasets(
        db,
        { networkIds, from, to, asOf },
        pageSize(first),
        cursor && { epoch: Number(cursor[1]), key: cursor[2] },
      );
    },
  }),
}));
