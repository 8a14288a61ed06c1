// Reads stations' positions near the epoch from one network, and brings them into the requested frame if possible. They
// are used both as sources and to check the other sources.

import type { Frame } from '../../../db/frames/frames.js';
import type { Network } from '../../../db/networks/networks.js';
import type { Dataset } from '../../../db/solutions/dataset.js';
import { type Position, positionsAround } from '../../../db/solutions/positions.js';
import { datasetsById } from '../../../db/solutions/solutions.js';
import { nameKey } from '../../../db/sql/expressions.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { type Epoch, WEEK } from '../../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import type { Mat3, Vec3 } from '../../../geodesy/numerics/vector.js';
import { liesBetween } from '../../../geodesy/prediction/basis.js';
import type { StationEvent } from '../../../geodesy/prediction/event-errors.js';
import type { Transformation } from '../../../geodesy/published/transformation.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { transformationFinder } from '../../2-archive/frames/stated-frames.js';
import { acceptedPeriods, outlierTest } from '../../2-archive/tables/periods.js';
import { alignSolutions } from '../align/align-solutions.js';
import {
  type AlignmentOutcome,
  asAligned,
  FAR_FROM_REFERENCES_MESSAGE,
  isFarFromReferences,
} from '../align/outcome.js';
import { type AlignmentRequest, resolveAlignment } from '../align/request.js';
import { type PredictionQuery, recordIdsOfStations, transformationFrom } from './prediction.js';

/** A position in the requested frame, at its own epoch. */
export interface PositionInFrame {
  readonly xyz: Vec3;
  readonly block: Mat3 | null;
  readonly path: readonly string[];
  readonly notices: readonly Notice[];
}

export interface NearbyPosition {
  readonly network: Network;
  readonly dataset: Dataset;
  /** As published. */
  readonly position: Position;
  /** Undefined if neither a stated frame nor a default alignment leads to the requested frame. */
  readonly inFrame?: PositionInFrame;
}

/** How many positions are kept for each station: enough for their median to ignore one blunder. */
export const POSITIONS_PER_CHECK = 3;
/** How many positions to read on each side of the epoch, for a station whose nearest positions include outliers. */
const POSITIONS_PAST_OUTLIERS = 1000;
/** Apart from each station's nearest solution, only solutions this near to the epoch are aligned, to limit the work. */
const ALIGNED_WITHIN = 4 * WEEK;
/** An earthquake with a smaller expected displacement, in metres, is no reason to prefer a more distant solution. */
const SEPARATING_DISPLACEMENT = 0.003;

/** Whether an accepted jump, or an earthquake above `SEPARATING_DISPLACEMENT`, lies between the two times. */
export function isSeparated(events: readonly StationEvent[], time: Epoch, epoch: Epoch): boolean {
  return events.some(
    (event) =>
      (event.expected ?? Infinity) > SEPARATING_DISPLACEMENT &&
      liesBetween(event.epoch, { from: time, to: time }, epoch),
  );
}

/**
 * Each station's nearest positions outside its outlier periods. Those that no event separates from the epoch come
 * first.
 */
async function nearestPositions({ db }: Workspace, network: Network, query: PredictionQuery): Promise<Position[][]> {
  const { stations, epoch, tableId, events } = query;
  const isOutlier = outlierTest(await acceptedPeriods(db, tableId, recordIdsOfStations(stations)));
  const near = await positionsAround(db, network.id, recordIdsOfStations(stations), epoch, POSITIONS_PER_CHECK);
  const withOutliers = new Set(
    near.filter((position) => isOutlier(position, network.id)).map(({ stationId }) => stationId),
  );
  const further = await positionsAround(
    db,
    network.id,
    recordIdsOfStations(stations.filter(({ id }) => withOutliers.has(id))),
    epoch,
    POSITIONS_PAST_OUTLIERS,
  );
  const byStation = groupBy(
    [
      ...near.filter(({ stationId }) => !withOutliers.has(stationId)),
      ...further.filter((one) => !isOutlier(one, network.id)),
    ],
    ({ stationId }) => stationId,
  );
  return stations.map(({ id }, i) =>
    (byStation.get(id) ?? [])
      .map((position) => ({ position, across: Number(isSeparated(events[i], position.dataEpoch, epoch)) }))
      .sort((a, b) => a.across - b.across || Math.abs(a.position.epoch - epoch) - Math.abs(b.position.epoch - epoch))
      .slice(0, POSITIONS_PER_CHECK)
      .map(({ position }) => position),
  );
}

/**
 * Returns the outcomes by solution id. If the network is used only to check other sources, an error in aligning it
 * leaves it unaligned, and does not fail the request.
 */
async function alignedSolutions(
  workspace: Workspace,
  network: Network,
  request: AlignmentRequest,
  datasets: ReadonlyMap<number, Dataset>,
  nearest: readonly (readonly Position[])[],
  { epoch, tableId, allows }: PredictionQuery,
): Promise<Map<number, AlignmentOutcome>> {
  const chosen = nearest.flatMap((ofStation) =>
    ofStation.filter((one, k) => k === 0 || Math.abs(one.epoch - epoch) < ALIGNED_WITHIN),
  );
  const items = [...groupBy(chosen, ({ solutionId }) => solutionId)].map(([id, positions]) => ({
    dataset: datasets.get(id) as Dataset,
    positions,
  }));
  try {
    const alignment = await resolveAlignment(workspace.db, request, [network.id]);
    const outcomes = await alignSolutions(workspace, alignment, items, { tableId, withSigmas: true });
    return new Map(items.map(({ dataset }, i) => [dataset.id, outcomes[i]]));
  } catch (error) {
    if (allows(network.name) || !(error instanceof DensifyError)) throw error;
    return new Map();
  }
}

function alignedInFrame(
  position: Position,
  code: string,
  outcome: AlignmentOutcome | undefined,
  toRequestedFrame: Transformation,
): PositionInFrame | undefined {
  if (outcome?.kind !== 'aligned' || !outcome.entries.includes(position.entry)) return undefined;
  const { xyz, block } = toRequestedFrame.apply(asAligned(outcome, position), position.epoch);
  const far = isFarFromReferences(outcome, position)
    ? [notice('FAR_FROM_REFERENCES', `${FAR_FROM_REFERENCES_MESSAGE}.`, [code])]
    : [];
  return { xyz, block, path: toRequestedFrame.path, notices: [...outcome.warnings, ...far] };
}

function publishedInFrame(
  { xyz, epoch, block, hasSigma }: Position,
  toRequestedFrame: Transformation,
): PositionInFrame {
  return {
    xyz: toRequestedFrame.apply({ xyz }, epoch).xyz,
    block: hasSigma ? block : null,
    path: toRequestedFrame.path,
    notices: [],
  };
}

/**
 * Each station's nearby positions, the best first. A solution with a stated frame is used as published, and never
 * aligned.
 */
export async function nearbyPositions(
  workspace: Workspace,
  network: Network,
  alignment: AlignmentRequest | undefined,
  frames: readonly Frame[],
  query: PredictionQuery,
): Promise<NearbyPosition[][]> {
  const nearest = await nearestPositions(workspace, network, query);
  const ids = new Set(nearest.flatMap((ofStation) => ofStation.map(({ solutionId }) => solutionId)));
  const datasets = new Map((await datasetsById(workspace.db, ids)).map((one) => [one.id, one]));
  const statedOf = ({ solutionId }: Position): string | null => datasets.get(solutionId)?.statedFrame ?? null;
  const names = new Set([...datasets.values()].map(({ statedFrame }) => statedFrame));
  const find = transformationFinder(frames);
  const transformations = new Map(
    [...names].map((name) => [name, name === null ? undefined : find(name, query.frame.name)]),
  );
  const target = frames.find((one) => one.nameKey === nameKey(alignment?.frame ?? ''));
  const fromTarget = target && transformationFrom(target, query);
  const unstated = nearest.map((ofStation) => ofStation.filter((position) => statedOf(position) === null));
  const outcomes =
    alignment && fromTarget && names.has(null)
      ? await alignedSolutions(workspace, network, alignment, datasets, unstated, query)
      : undefined;
  return nearest.map((ofStation, i) =>
    ofStation.map((position) => {
      const toRequestedFrame = transformations.get(statedOf(position));
      const inFrame = toRequestedFrame
        ? publishedInFrame(position, toRequestedFrame)
        : fromTarget &&
          alignedInFrame(position, query.stations[i].code, outcomes?.get(position.solutionId), fromTarget);
      return { network, dataset: datasets.get(position.solutionId) as Dataset, position, inFrame };
    }),
  );
}
