// Reads stations' position histories from the archive, and aligns them if that is asked for.

import { type AverageQuery, averagedHistories } from '../../../db/solutions/averages.js';
import type { Dataset } from '../../../db/solutions/dataset.js';
import { type DatasetRow, hasSpan } from '../../../db/solutions/dataset.js';
import { firstPositions, type Position, publishedPositionsOf } from '../../../db/solutions/positions.js';
import { placeOf, type Station } from '../../../db/stations/stations.js';
import { enuRotation } from '../../../geodesy/coordinates/ellipsoid.js';
import { type Epoch, gpsWeek } from '../../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { rotate, subtract, type Vec3 } from '../../../geodesy/numerics/vector.js';
import { requireNetwork, requireTable } from '../../1-base/lookup/lookup.js';
import { requireOrdered } from '../../1-base/lookup/user-input.js';
import { codeOfId } from '../../1-base/notices/builders.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { currentDatasets } from '../../2-archive/solutions/current-datasets.js';
import { mergeByMessage } from '../../2-archive/solutions/solution-warnings.js';
import { acceptedJumps } from '../../2-archive/tables/owners.js';
import { acceptedPeriods, outlierTest } from '../../2-archive/tables/periods.js';
import { alignSolutions } from '../align/align-solutions.js';
import {
  type AlignmentOutcome,
  asAligned,
  asPublished,
  FAR_FROM_REFERENCES_MESSAGE,
  isFarFromReferences,
  type PositionWithSigmas,
} from '../align/outcome.js';
import { type AlignmentRequest, resolveAlignment } from '../align/request.js';

export interface HistoryRequest {
  readonly network: string;
  readonly from?: Epoch;
  readonly to?: Epoch;
  readonly span?: DatasetRow['span'];
  readonly alignment?: AlignmentRequest;
  /** Has the database average the positions, which it can do only for positions as published. */
  readonly average?: AverageQuery['unit'];
  readonly table: string;
  /**
   * If false, no point has sigmas. Sigmas of aligned positions are costly, since the covariance matrices must be read.
   */
  readonly withSigmas: boolean;
}

export interface HistoryPoint extends PositionWithSigmas {
  readonly epoch: Epoch;
  readonly dataEpoch: Epoch;
  readonly gpsWeek: number;
  readonly enu: Vec3;
  readonly outlier: boolean;
  /** The solution or station series that the point comes from. For a mean, that of its first position. */
  readonly solution: Dataset;
  /** The number of positions that were averaged, or 1. */
  readonly count: number;
}

export interface SkippedSolution {
  readonly solution: Dataset;
  readonly reason: string;
}

export interface PositionHistory {
  readonly station: Station;
  readonly request: HistoryRequest;
  /** The name of the coordinates' frame. Null for solutions as published, in no stated frame. */
  readonly frame: string | null;
  readonly framePath: readonly string[];
  readonly origin: Vec3;
  readonly originEpoch: Epoch;
  readonly points: readonly HistoryPoint[];
  readonly skipped: readonly SkippedSolution[];
  readonly warnings: readonly Notice[];
}

type DatasetOutcomes = ReadonlyMap<number, { readonly dataset: Dataset; readonly outcome?: AlignmentOutcome }>;

function assembleHistory(
  origin: Vec3,
  positions: readonly (Position & { readonly count?: number })[],
  datasetOutcomes: DatasetOutcomes,
  isOutlier: (position: Position) => boolean,
): Pick<PositionHistory, 'origin' | 'points' | 'skipped' | 'warnings'> {
  const rotation = enuRotation(origin);
  const points: HistoryPoint[] = [];
  const skipped = new Map<Dataset, SkippedSolution>();
  const datasetWarnings: { warning: Notice; dataset: Dataset }[] = [];
  for (const position of positions) {
    const source = datasetOutcomes.get(position.solutionId);
    if (!source) continue;
    const { dataset, outcome } = source;
    if (outcome?.kind === 'failed') {
      skipped.set(dataset, { solution: dataset, reason: outcome.reason });
      continue;
    }
    const { xyz, block, sigmaEnu } = outcome ? asAligned(outcome, position) : asPublished(position);
    points.push({
      epoch: position.epoch,
      dataEpoch: position.dataEpoch,
      gpsWeek: dataset.kind === 'series' || position.count ? gpsWeek(position.epoch) : dataset.gpsWeek,
      xyz,
      block,
      sigmaEnu,
      count: position.count ?? 1,
      enu: rotate(rotation, subtract(xyz, origin)),
      outlier: !position.count && isOutlier(position),
      solution: dataset,
    });
    for (const warning of outcome?.warnings ?? []) datasetWarnings.push({ warning, dataset });
    if (outcome && isFarFromReferences(outcome, position))
      datasetWarnings.push({
        warning: notice('FAR_FROM_REFERENCES', `${FAR_FROM_REFERENCES_MESSAGE}.`, [codeOfId(position.stationId)]),
        dataset,
      });
  }
  return { origin, points, skipped: [...skipped.values()], warnings: mergeByMessage(datasetWarnings) };
}

/** Reads the histories of any number of stations with the same few SQL statements, and aligns each solution once. */
export async function loadHistories(
  workspace: Workspace,
  stations: readonly Station[],
  request: HistoryRequest,
): Promise<PositionHistory[]> {
  const { db } = workspace;
  requireOrdered(request.from, request.to);
  const [network, table] = await Promise.all([requireNetwork(db, request.network), requireTable(db, request.table)]);
  const alignment = request.alignment && (await resolveAlignment(db, request.alignment, [network.id]));
  const recordIds = stations.flatMap((station) => station.recordIds);
  const { from, to, span, average } = request;
  const isWhole = from === undefined && to === undefined && !average;
  const columns = { withoutBlocks: !request.withSigmas, withFree: alignment?.removeConstraints };
  const [unaveraged, firstOfEach, periods] = await Promise.all([
    average ? [] : publishedPositionsOf(db, network.id, recordIds, from, to, columns),
    isWhole ? undefined : firstPositions(db, network.id, recordIds),
    acceptedPeriods(db, table.id, recordIds),
  ]);
  const means = async (unit: AverageQuery['unit']): Promise<Position[]> => {
    const { jumps: byStation } = await acceptedJumps(db, table.id, stations);
    const jumps = [...byStation].flatMap(([stationId, ofStation]) =>
      ofStation.map(({ epoch }) => ({ stationId, epoch })),
    );
    const networkPeriods = periods.filter(({ networkId }) => (networkId ?? network.id) === network.id);
    return averagedHistories(db, {
      networkId: network.id,
      recordIds,
      unit,
      from,
      to,
      span,
      periods: networkPeriods,
      jumps,
    });
  };
  const positions = average ? await means(average) : unaveraged;

  const bySolution = groupBy(positions, ({ solutionId }) => solutionId);
  const items = (await currentDatasets(workspace, network, [...bySolution.keys()]))
    .filter((dataset) => hasSpan(dataset, span))
    .map((dataset) => ({ dataset, positions: bySolution.get(dataset.id) ?? [] }));
  const outcomes =
    alignment &&
    (await alignSolutions(workspace, alignment, items, { tableId: table.id, withSigmas: request.withSigmas }));
  const datasetOutcomes = new Map(items.map(({ dataset }, i) => [dataset.id, { dataset, outcome: outcomes?.[i] }]));

  const byStation = groupBy(positions, ({ stationId }) => stationId);
  const origins = firstOfEach ? groupBy(firstOfEach, ({ stationId }) => stationId) : byStation;
  const isOutlier = outlierTest(periods);
  const statedFrameWarnings =
    alignment && network.statedFrame !== null
      ? [
          notice(
            'MOTION_IN_DATUM',
            `${network.name} already stands in ${network.statedFrame}, and an alignment takes out whatever motion its reference stations share. Leave the alignment out, and use inFrame for another frame.`,
          ),
        ]
      : [];
  return stations.map((station) => {
    const first = origins.get(station.id)?.[0];
    const history = assembleHistory(
      first?.xyz ?? placeOf(station),
      byStation.get(station.id) ?? [],
      datasetOutcomes,
      (position) => isOutlier(position, network.id),
    );
    const frame = alignment?.target.name ?? history.points.at(-1)?.solution.statedFrame ?? null;
    return {
      station,
      request,
      frame,
      framePath: [],
      originEpoch: first?.epoch ?? 0,
      ...history,
      warnings: [...history.warnings, ...statedFrameWarnings],
    };
  });
}
