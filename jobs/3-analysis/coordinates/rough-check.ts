// Checks a frame's predictions roughly, against solutions whose own frame is unknown. Such solutions can still show
// that the frame is centimetres off at one station and not at its peers, the other stations of the network. See
// "Solutions in an unknown frame" in docs/methods/coordinates.md.

import { type Frame, sharedRecords, trajectories } from '../../../db/frames/frames.js';
import { type Position, positionsAround, positionsOfEach } from '../../../db/solutions/positions.js';
import type { Db } from '../../../db/sql/connect.js';
import { type Epoch, YEAR } from '../../../geodesy/coordinates/epoch.js';
import { positionAt } from '../../../geodesy/coordinates/frame.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { subtract } from '../../../geodesy/numerics/vector.js';
import { commonShift, type PeerDifference } from '../../../geodesy/prediction/common-shift.js';
import type { Transformation } from '../../../geodesy/published/transformation.js';
import type { NearbyPosition } from './nearby-positions.js';
import { type Prediction, type PredictionQuery, transformationFrom } from './prediction.js';
import { type CheckPosition, compare, isContradiction, isRelevant } from './solution-check.js';

/** How much realizations of the ITRF, and ways of processing into them, differ in one component, in metres. */
const FRAME_SIGMA = 0.01;
/** The most stations of a network that are compared with a frame, to find the shift between the two. */
const MOST_PEERS = 200;
/** With at least this many peers, their spread measures the effect of a loose datum. */
const PEERS_FOR_DATUM = 5;
/** Within this time, a plate-fixed frame drifts from the ITRF by about `FRAME_SIGMA`. */
const PERIOD = YEAR / 2;

/** A position of a station whose solutions seem to contradict the frame. */
interface DisputedPosition extends NearbyPosition {
  /** The station's index among the query's stations. */
  readonly stationIndex: number;
}

function roughCheckPositionOf({ network, position }: NearbyPosition, toRequestedFrame: Transformation): CheckPosition {
  const { epoch, dataEpoch, xyz, block, hasSigma } = position;
  return {
    network: network.name,
    epoch,
    dataEpoch,
    xyz: toRequestedFrame.apply({ xyz }, epoch).xyz,
    block: hasSigma ? block : null,
    frameSigma: FRAME_SIGMA,
  };
}

/**
 * For each disputed position, one position of about the same time from each of the network's station series. Disputed
 * positions in the same period share one read from the database.
 */
async function seriesPeers(db: Db, disputed: readonly DisputedPosition[], recordIds: number[]): Promise<Position[][]> {
  const periods = disputed.map(({ position }) => PERIOD * Math.round(position.epoch / PERIOD));
  const byPeriod = new Map<Epoch, Position[]>();
  for (const time of new Set(periods)) {
    const around = await positionsAround(db, disputed[0].network.id, recordIds, time, 1);
    const near = around.filter(({ epoch }) => Math.abs(epoch - time) < PERIOD);
    byPeriod.set(time, [...new Map(near.map((one) => [one.stationId, one])).values()]);
  }
  return periods.map((time) => byPeriod.get(time) ?? []);
}

/** For each disputed position, its peers' positions: from the same solution, or from the network's station series. */
async function peerPositions(
  db: Db,
  disputed: readonly DisputedPosition[],
  recordIds: number[],
): Promise<Position[][]> {
  if (disputed[0].network.kind === 'SERIES') return seriesPeers(db, disputed, recordIds);
  const datasets = [...new Map(disputed.map((one) => [one.dataset.id, one.dataset])).values()];
  const positions = await positionsOfEach(db, datasets, 'published', recordIds, { withoutBlocks: true });
  const byId = new Map(datasets.map(({ id }, i) => [id, positions[i]]));
  return disputed.map((one) => byId.get(one.dataset.id) ?? []);
}

/** Subtracts from each position the shift from the frame that it shares with its peers. All must be of one network. */
async function withoutCommonShift(
  db: Db,
  frame: Frame,
  toRequestedFrame: Transformation,
  disputed: readonly DisputedPosition[],
): Promise<(CheckPosition | undefined)[]> {
  const recordIds = await sharedRecords(db, frame.id, disputed[0].network.id, MOST_PEERS);
  const [frameTrajectories, others] = await Promise.all([
    trajectories(db, frame.id, recordIds),
    peerPositions(db, disputed, recordIds),
  ]);
  const peerOf = new Map<Position, PeerDifference>();
  for (const position of new Set([...new Set(others)].flat())) {
    const trajectory = frameTrajectories.get(position.stationId);
    const xyz = trajectory && positionAt(trajectory, position.epoch, position.dataEpoch);
    if (xyz) peerOf.set(position, { xyz, difference: subtract(position.xyz, xyz) });
  }
  return disputed.map((nearby, i) => {
    const { position, dataset } = nearby;
    const peers = others[i]
      .filter(({ stationId }) => stationId !== position.stationId)
      .flatMap((one) => peerOf.get(one) ?? []);
    // A stated frame with no transformation to the requested frame can be any distance from it, so peers are essential.
    if (peers.length === 0 && dataset.statedFrame !== null) return undefined;
    const { shift, sigma } = commonShift(position.xyz, peers);
    const checkPosition = roughCheckPositionOf(nearby, toRequestedFrame);
    // A loose solution's sigmas are mostly those of its datum, which subtracting the peers' shift has removed.
    const block = peers.length >= PEERS_FOR_DATUM ? null : checkPosition.block;
    return {
      ...checkPosition,
      xyz: subtract(checkPosition.xyz, shift),
      block,
      frameSigma: Math.hypot(FRAME_SIGMA, sigma),
    };
  });
}

/**
 * For each station, check positions made from the positions that could not be brought into the requested frame. They
 * are first assumed to be in the source frame's datum. Only if one then contradicts the prediction are the station's
 * positions corrected by their peers, and returned.
 */
export async function roughCheckPositions(
  db: Db,
  frame: Frame,
  predictions: readonly (Prediction | undefined)[],
  inUnknownFrame: readonly (readonly NearbyPosition[])[],
  query: PredictionQuery,
): Promise<CheckPosition[][]> {
  const { epoch, events } = query;
  const found = inUnknownFrame.map((): CheckPosition[] => []);
  const toRequestedFrame = transformationFrom(frame, query);
  if (!toRequestedFrame) return found;
  const disputed = predictions.flatMap((prediction, stationIndex): DisputedPosition[] => {
    if (!prediction) return [];
    const group = inUnknownFrame[stationIndex].filter(({ position }) =>
      isRelevant(position.dataEpoch, prediction, events[stationIndex], epoch),
    );
    const differs = (one: NearbyPosition): boolean =>
      isContradiction(
        compare(
          { ...roughCheckPositionOf(one, toRequestedFrame), block: null },
          prediction,
          events[stationIndex],
          epoch,
        ),
      );
    return group.some(differs) ? group.map((one) => ({ ...one, stationIndex })) : [];
  });
  for (const group of groupBy(disputed, ({ network }) => network.id).values())
    for (const [i, checkPosition] of (await withoutCommonShift(db, frame, toRequestedFrame, group)).entries())
      if (checkPosition) found[group[i].stationIndex].push(checkPosition);
  return found;
}
