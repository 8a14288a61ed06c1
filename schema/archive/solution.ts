import { type Dataset, toRow } from '../../db/solutions/dataset.js';
import { pagePositionsOfEach } from '../../db/solutions/position-pages.js';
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

export const SolutionSpan = describedEnum('SolutionSpan', "The length of time that a solution's data covers.", {
  DAY: 'One day of data, or three days centred on that day.',
  WEEK: 'One GPS week of data.',
  OTHER: 'Any other length, such as a session of a few hours or a campaign of more than ten days.',
  SERIES: "Not a solution but a station series: one station's positions at many epochs, from a series file.",
});

const ConstraintState = describedEnum('ConstraintState', "What became of a solution's constraints at ingest.", {
  REMOVED: 'The constraints were removed, and the free solution is stored beside the published one.',
  NONE: 'Nothing was removed, because the file states no constraints or has no matrix from which to remove them.',
  KEPT: 'The constraints could not be removed. Every result that uses the solution carries a warning.',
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
  description:
    "One revision of a network's solution for a day or a week, from a SINEX or STACOV file or from a combination. This type also shows a station series, which holds one station's positions at many epochs and has the `span` SERIES.",
  fields: (t) => ({
    id: t.exposeID('key', {
      description: "The id of this revision. It is derived from the network's name and the file's content.",
    }),
    network: t.field({
      type: NetworkType,
      description: 'The network that the solution belongs to.',
      resolve: ({ networkId }, _, context) => networkById(context, networkId),
    }),
    epoch: t.field({
      type: 'Epoch',
      description:
        "The solution's epoch. It is the median of its stations' reference epochs, unless that lies half a day or more from the median of their mean data epochs, which is then used. For a station series, it is the epoch of the middle position, and serves only to order lists.",
      resolve: (one) => toRow(one).epoch,
    }),
    gpsWeek: t.int({
      description:
        "The GPS week that contains the median of the stations' mean data epochs. For a station series, it is only the week of the middle position.",
      resolve: (one) => toRow(one).gpsWeek,
    }),
    span: t.field({
      type: SolutionSpan,
      resolve: (one) => toRow(one).span,
      description:
        "The length of time that the solution covers, judged from the data span in its file's header. It is always SERIES for a station series.",
    }),
    fileName: t.exposeString('fileName', {
      nullable: true,
      description: "The name of the solution's file, without its folder. Null if no file is stored for the solution.",
    }),
    statedFrame: t.exposeString('statedFrame', {
      nullable: true,
      description:
        'The frame in which the coordinates stand: the one that a series file gives in its header or its name, or else the one that a user has stated for the network. Null if neither is known.',
    }),
    stationCount: t.exposeInt('stationCount', {
      description:
        'The number of stations in the solution. A station with two solution numbers counts once. It is 1 for a station series.',
    }),
    constraints: t.field({
      type: ConstraintState,
      resolve: (one) => toRow(one).constraints,
      description: "Whether the producer's constraints were removed at ingest. It is always NONE for a station series.",
    }),
    revision: t.exposeInt('revision', {
      description:
        'The number of this revision among those of the same day, week or station series. Revisions count from 1, in the order of their arrival.',
    }),
    ingestedAt: t.expose('ingestedAt', {
      type: 'Epoch',
      description: 'The time at which this revision was stored in the archive.',
    }),
    supersededAt: t.expose('supersededAt', {
      type: 'Epoch',
      nullable: true,
      description: 'The time at which another revision last replaced this one. Null for the current revision.',
    }),
    revisions: t.field({
      type: [SolutionType],
      description:
        'Every revision of the same day, week or station series, including this one, in the order of their arrival.',
      resolve: (solution, _, context) => revisionsOfSolution(context, solution),
    }),
    positions: t.field({
      type: [StationPositionType],
      description:
        "The stations' positions as published, without any alignment, in the order of the file. For a station series, these are its one station's positions at all epochs.",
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
addNoticeFields(
  SolutionType,
  'Warnings about the solution: the more serious problems that its checks have found. `validation` makes every check.',
  (solution, context) => warningsOfSolution(context, solution),
);

builder.queryFields((t) => ({
  solution: t.field({
    type: SolutionType,
    nullable: true,
    description:
      'One solution or station series by its id, whether or not it is the current revision. Null if the id is unknown.',
    args: { id: t.arg.id({ required: true, description: 'The value of `Solution.id`.' }) },
    resolve: (_, { id }, { workspace }) => datasetByKey(workspace.db, printable(id)),
  }),
}));
