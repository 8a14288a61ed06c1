// The paged lists of solutions: the archive's and a network's.
import { type Dataset, toRow } from '../../db/solutions/dataset.js';
import {
  type DatasetCursor,
  type DatasetPageFilter,
  pageDatasets,
  pageDatasetsOfEach,
} from '../../db/solutions/solutions.js';
import type { Page } from '../../db/sql/page.js';
import { requireNetwork } from '../../jobs/1-base/lookup/lookup.js';
import { requireOrdered } from '../../jobs/1-base/lookup/user-input.js';
import { builder, given } from '../core/builder.js';
import { defineLoader } from '../core/context.js';
import { itself } from '../core/loaders.js';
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
import { SolutionSpan } from './solution.js';

const FILTER_ARGS = builder.args((t) => ({
  from: t.field({
    type: 'Epoch',
    description:
      'Only solutions whose epoch is this or later, and station series that end then or later. By default, there is no limit.',
  }),
  to: t.field({
    type: 'Epoch',
    description:
      'Only solutions whose epoch is this or earlier, and station series that start then or earlier. By default, there is no limit.',
  }),
  span: t.field({ type: SolutionSpan, description: 'Only solutions of this span. By default, those of every span.' }),
  asOf: t.field({
    type: 'Epoch',
    description: 'List the revisions that were current at this time. By default, those that are current now.',
  }),
}));

function cursorOf(after: PageArgs['after']): DatasetCursor | undefined {
  const match = readCursor('Solution', after, /^(-?\d{1,13}) (\w+)$/);
  return match && { epoch: Number(match[1]), key: match[2] };
}

function toConnection(page: Page<Dataset>): Connection<Dataset> {
  return withCursors('Solution', page, (dataset) => `${toRow(dataset).epoch} ${dataset.key}`);
}

const solutionsOfNetwork = defineLoader<number, Connection<Dataset>, DatasetPageFilter & PageArgs>(
  async ({ db }, networkIds, { first, after, ...filter }) => {
    requireOrdered(filter.from, filter.to);
    return (await pageDatasetsOfEach(db, networkIds, filter, pageSize(first), cursorOf(after))).map(toConnection);
  },
  itself,
);

builder.objectField(NetworkType, 'solutions', (t) =>
  t.field({
    type: connectionOf(SolutionType),
    description: "One page of the network's solutions or station series, oldest first, each in its current revision.",
    args: { ...FILTER_ARGS, ...PAGE_ARGS },
    resolve: ({ id }, args, context) => solutionsOfNetwork(context, id, given(args)),
  }),
);

builder.queryField('solutions', (t) =>
  t.field({
    type: connectionOf(SolutionType),
    description: "One page of the archive's solutions and station series, oldest first, each in its current revision.",
    args: {
      network: t.arg.string({
        description: 'Only the solutions of the network with this name. By default, those of every network.',
      }),
      ...FILTER_ARGS,
      ...PAGE_ARGS,
    },
    resolve: async (_, args, { workspace: { db } }) => {
      const { network, first, after, ...filter } = given(args);
      requireOrdered(filter.from, filter.to);
      const networkIds = network === undefined ? undefined : [(await requireNetwork(db, network)).id];
      return toConnection(await pageDatasets(db, { ...filter, networkIds }, pageSize(first), cursorOf(after)));
    },
  }),
);
