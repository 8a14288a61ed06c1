// Solutions whose frame is unknown can still show that a source is centimetres off at one station and not at others.

import { type Frame, sharedRecords, trajectories } from '../../../db/frames/frames.js';
import { type Position, positionsAround, positionsOfEach } from '../../../db/solutions/positions.js';
import type { Db } from '../../../db/sql/connect.js';
import { type Epoch, YEAR } from '../../../geodesy/coordinates/epoch.js';
import { positionAt } from '../../../geodesy/coordinates/frame.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { subtract } from '../../../geodesy/numerics/vector.js';
import { commonShift, type Peer } from '../../../geodesy/prediction/common-shift.js';
import type { Transformation } from '../../../geodesy/published/transformation.js';
import { type Candidate, type Wanted, wayFrom } from './candidate.js';
import type { NearbyPosition } from './nearby-positions.js';
import { bearsOn, compare, isContradiction, type Witness } from './witnesses.js';

/** Metres: what the realizations of the ITRF, and the ways of processing into them, differ by in a component. */
const FRAME_SIGMA = 0.01;
/** The most stations of a network that are compared with a frame, to tell what their own frame does. */
const MOST_PEERS = 200;
/** With so many peers, their spread shows what a loose datum does. */
const PEERS_FOR_DATUM = 5;
/** Within this time, a plate-fixed frame drifts from the ITRF by about the rough sigma. */
const PERIOD = YEAR / 2;

/** One of the positions of the station at `place` among the wanted ones. */
interface Suspect extends NearbyPosition {
  readonly place: number;
}

function asWitness({ network, position }: NearbyPosition, way: Transformation): Witness {
  const { epoch, dataEpoch, xyz, block, hasSigma } = position;
  return {
    network: network.name,
    epoch,
    dataEpoch,
    xyz: way.apply({ xyz }, epoch).xyz,
    block: hasSigma ? block : null,
    frameSigma: FRAME_SIGMA,
  };
}

/** For each suspect, a position of about its time from each of the series. Suspects of one period share a reading. */
async function seriesPeers(db: Db, suspects: readonly Suspect[], recordIds: number[]): Promise<Position[][]> {
  const periods = suspects.map(({ position }) => PERIOD * Math.round(position.epoch / PERIOD));
  const byPeriod = new Map<Epoch, Position[]>();
  for (const time of new Set(periods)) {
    const around = await positionsAround(db, suspects[0].network.id, recordIds, time, 1);
    const near = around.filter(({ epoch }) => Math.abs(epoch - time) < PERIOD);
    byPeriod.set(time, [...new Map(near.map((one) => [one.stationId, one])).values()]);
  }
  return periods.map((time) => byPeriod.get(time) ?? []);
}

/** For each suspect, the positions of its solution, or of the other series. */
async function peerPositions(db: Db, suspects: readonly Suspect[], recordIds: number[]): Promise<Position[][]> {
  if (suspects[0].network.kind === 'SERIES') return seriesPeers(db, suspects, recordIds);
  const solutions = [...new Map(suspects.map((one) => [one.solution.id, one.solution])).values()];
  const positions = await positionsOfEach(db, solutions, 'published', recordIds, { withoutBlocks: true });
  const byId = new Map(solutions.map(({ id }, i) => [id, positions[i]]));
  return suspects.map((one) => byId.get(one.solution.id) ?? []);
}

/** Each less the shift that it shares with its peers. All are of one network. */
async function withoutCommonShift(
  db: Db,
  frame: Frame,
  way: Transformation,
  suspects: readonly Suspect[],
): Promise<(Witness | undefined)[]> {
  const recordIds = await sharedRecords(db, frame.id, suspects[0].network.id, MOST_PEERS);
  const [known, others] = await Promise.all([
    trajectories(db, frame.id, recordIds),
    peerPositions(db, suspects, recordIds),
  ]);
  const peerOf = new Map<Position, Peer>();
  for (const position of new Set([...new Set(others)].flat())) {
    const trajectory = known.get(position.stationId);
    const xyz = trajectory && positionAt(trajectory, position.epoch, position.dataEpoch);
    if (xyz) peerOf.set(position, { xyz, difference: subtract(position.xyz, xyz) });
  }
  return suspects.map((suspect, i) => {
    const { position, solution } = suspect;
    const peers = others[i]
      .filter(({ stationId }) => stationId !== position.stationId)
      .flatMap((one) => peerOf.get(one) ?? []);
    // A frame that has a name, but no way to the wanted one, can be any distance from it.
    if (peers.length === 0 && solution.statedFrame !== null) return undefined;
    const { shift, sigma } = commonShift(position.xyz, peers);
    const witness = asWitness(suspect, way);
    // The sigmas of a loose solution are those of its datum, which the peers have taken out.
    const block = peers.length >= PEERS_FOR_DATUM ? null : witness.block;
    return { ...witness, xyz: subtract(witness.xyz, shift), block, frameSigma: Math.hypot(FRAME_SIGMA, sigma) };
  });
}

/**
 * For each station, witnesses to the frame's candidate from positions that could not be placed. They are first taken
 * to stand in the frame's own datum. Only those that then contradict it are compared with their peers.
 */
export async function roughWitnesses(
  db: Db,
  frame: Frame,
  candidates: readonly (Candidate | undefined)[],
  unplaced: readonly (readonly NearbyPosition[])[],
  wanted: Wanted,
): Promise<Witness[][]> {
  const { epoch, events } = wanted;
  const found = unplaced.map((): Witness[] => []);
  const way = wayFrom(frame, wanted);
  if (!way) return found;
  const suspects = candidates.flatMap((candidate, place): Suspect[] => {
    if (!candidate) return [];
    const own = unplaced[place].filter(({ position }) => bearsOn(position.dataEpoch, candidate, events[place], epoch));
    const differs = (one: NearbyPosition): boolean =>
      isContradiction(compare({ ...asWitness(one, way), block: null }, candidate, events[place], epoch));
    return own.some(differs) ? own.map((one) => ({ ...one, place })) : [];
  });
  for (const own of groupBy(suspects, ({ network }) => network.id).values())
    for (const [i, witness] of (await withoutCommonShift(db, frame, way, own)).entries())
      if (witness) found[own[i].place].push(witness);
  return found;
}
