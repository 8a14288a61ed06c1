import { pagePositionsOfEach } from '../../db/paging/position-pages.js';
import { type Dataset, toRow } from '../../db/solutions/dataset.js';
import type { Position } from '../../db/solutions/positions.js';
import { datasetByKey, revisionsOf } from '../../db/solutions/solutions.js';
import { printable } from '../../formats/input/text.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import type { Notice } from '../../jobs/1-base/notices/notice.js';
import { warningsOf } from '../../jobs/2-archive/solutions/solution-warnings.js';
import { asPublished } from '../../jobs/3-analysis/align/outcome.js';
import { builder, describedEnum } from '../core/builder.js';
import { defineLoader } from '../core/context.js';
import { byId, networkById, positionsOfSolution } from '../core/loaders.js';
import { addNoticeFields } from '../core/notice.js';
import type { SortKey } from '../core/paged-list.js';
import {
  type Connection,
  connectionOf,
  PAGE_ARGS,
  type PageArgs,
  pageSize,
  readCursor,
  withCursors,
} from '../core/paging.js';
import { NetworkType, SolutionType } from '../core/refs.js';
import { type PlacedStation, recordsOfRefs, STATIONS_ARG, StationPositionType } from './station-position.js';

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

/** Oldest first, as in the archive's lists. */
export function solutionSortKey(dataset: Dataset): SortKey {
  return [toRow(dataset).epoch, dataset.key];
}

function published(position: Position): PlacedStation {
  return { ...position, ...asPublished(position) };
}

const positionsPageOf = defineLoader<Dataset, Connection<PlacedStation>, PageArgs & { recordIds?: readonly number[] }>(
  async ({ db }, solutions, { recordIds, first, after }) => {
    const cursor = readCursor('StationPosition', after, /^\d{1,9}$/);
    const pages = await pagePositionsOfEach(db, solutions, recordIds, pageSize(first), cursor && Number(cursor[0]));
    return pages.map((page) =>
      withCursors('StationPosition', { ...page, items: page.items.map(published) }, ({ entry }) => `${entry}`),
    );
  },
  byId,
);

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
        return positions.map(published);
      },
    }),
    positionsPage: t.field({
      type: connectionOf(StationPositionType),
      description: 'One page of `positions`, in the same order.',
      args: { ...STATIONS_ARG, ...PAGE_ARGS },
      resolve: async (solution, { stations, ...page }, context) =>
        positionsPageOf(context, solution, { ...page, recordIds: await recordsOfRefs(context, stations) }),
    }),
  }),
});
addNoticeFields(SolutionType, 'What validation noticed.', (solution, context) => warningsOfSolution(context, solution));

builder.queryFields((t) => ({
  solution: t.field({
    type: SolutionType,
    nullable: true,
    description: 'Any revision, current or not. Null if unknown.',
    args: { id: t.arg.id({ required: true, description: "The solution's id." }) },
    resolve: (_, { id }, { workspace }) => datasetByKey(workspace.db, printable(id)),
  }),
}));
