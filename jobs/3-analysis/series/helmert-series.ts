// The Helmert parameters from each of a network's solutions to a target, over time, and the trend of their scale.

import type { Network } from '../../../db/networks/networks.js';
import {
  type Dataset,
  type DatasetRow,
  hasSpan,
  requireSolution,
  type Solution,
} from '../../../db/solutions/dataset.js';
import { listDatasets } from '../../../db/solutions/solutions.js';
import { DensifyError } from '../../../errors/densify-error.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import type { Helmert } from '../../../geodesy/coordinates/helmert.js';
import { type ScaleTrend, scaleTrend } from '../../../geodesy/coordinates/scale.js';
import { sum } from '../../../geodesy/numerics/statistics.js';
import type { Vec3 } from '../../../geodesy/numerics/vector.js';
import { requireTable } from '../../1-base/lookup/lookup.js';
import { requireOrdered } from '../../1-base/lookup/user-input.js';
import type { Notice } from '../../1-base/notices/notice.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { mergeByMessage } from '../../2-archive/solutions/solution-warnings.js';
import { alignSolutions } from '../align/align-solutions.js';
import { type AlignmentRequest, resolveAlignment } from '../align/request.js';
import type { SkippedSolution } from './load.js';

export interface HelmertSeriesRequest {
  readonly alignment: AlignmentRequest;
  readonly from?: Epoch;
  readonly to?: Epoch;
  readonly span?: DatasetRow['span'];
  readonly table: string;
}

export interface HelmertPoint {
  readonly solution: Solution;
  readonly helmert: Helmert;
  readonly rmsEnu: Vec3;
  readonly keptCount: number;
  readonly rejectedCount: number;
}

export interface HelmertSeries {
  readonly points: readonly HelmertPoint[];
  readonly skipped: readonly SkippedSolution[];
  readonly trend: ScaleTrend | undefined;
  readonly warnings: readonly Notice[];
}

export async function helmertSeries(
  workspace: Workspace,
  network: Network,
  { from, to, span, table, ...request }: HelmertSeriesRequest,
): Promise<HelmertSeries> {
  const { db } = workspace;
  requireOrdered(from, to);
  if (request.alignment.method !== 'HELMERT')
    throw new DensifyError(
      'BAD_USER_INPUT',
      'A series of Helmert parameters takes the method HELMERT only. Leave the method out.',
    );
  const alignment = await resolveAlignment(db, request.alignment, [network.id]);
  const solutions = (await listDatasets(db, { networkIds: [network.id], from, to })).filter((one) =>
    hasSpan(one, span),
  );
  const outcomes = await alignSolutions(
    workspace,
    alignment,
    solutions.map((solution) => ({ dataset: solution, positions: [] })),
    { tableId: (await requireTable(db, table)).id, withSigmas: false },
  );
  const points: HelmertPoint[] = [];
  const skipped: SkippedSolution[] = [];
  const datasetWarnings: { warning: Notice; dataset: Dataset }[] = [];
  for (const [i, outcome] of outcomes.entries()) {
    const solution = solutions[i];
    if (outcome.kind === 'failed') {
      skipped.push({ solution, reason: outcome.reason });
      continue;
    }
    const { helmert, rmsEnu, rejected, warnings } = outcome;
    const rejectedCount = sum(rejected);
    points.push({
      solution: requireSolution(solution),
      helmert: helmert as Helmert,
      rmsEnu,
      keptCount: rejected.length - rejectedCount,
      rejectedCount,
    });
    datasetWarnings.push(...warnings.map((warning) => ({ warning, dataset: solution })));
  }
  const scales = points.map(({ solution, helmert }) => ({ epoch: solution.epoch, scale: helmert.scale }));
  const trend = alignment.parameters.includes('SCALE') ? scaleTrend(scales) : undefined;
  return { points, skipped, trend, warnings: mergeByMessage(datasetWarnings) };
}
