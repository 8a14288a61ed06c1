// A network's positions of stations near the epoch, brought into the wanted frame where that can be done.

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
import { wayFinder } from '../../2-archive/frames/stated-frames.js';
import { acceptedPeriods, outlierTest } from '../../2-archive/tables/periods.js';
import { alignSolutions } from '../align/align-solutions.js';
import { type AlignmentOutcome, asAligned, FAR_FROM_REFERENCES, isFarFromReferences } from '../align/outcome.js';
import { type AlignmentRequest, resolveAlignment } from '../align/request.js';
import { recordsOf, type Wanted, wayFrom } from './candidate.js';

/** A position in the wanted frame, at its own epoch. */
export interface Placed {
  readonly xyz: Vec3;
  readonly block: Mat3 | null;
  readonly path: readonly string[];
  readonly notices: readonly Notice[];
}

export interface NearbyPosition {
  readonly network: Network;
  readonly solution: Dataset;
  /** As published. */
  readonly position: Position;
  /** Undefined where neither a stated frame nor a default alignment leads to the wanted frame. */
  readonly placed?: Placed;
}

/** How many positions are kept of each station: enough to outvote one blunder. */
export const KEPT = 3;
/** How many positions to read on each side of the epoch where outliers take some of the nearest. */
const FURTHER = 1000;
/** Beside each station's nearest solution, only those so near the epoch are aligned, which bounds the work. */
const ALIGNED_WITHIN = 4 * WEEK;
/** Metres: a smaller earthquake does not make a further solution the better one. */
const SEPARATING = 0.003;

/** Whether an accepted jump or an earthquake of some size lies between the two times. */
export function isSeparated(events: readonly StationEvent[], time: Epoch, epoch: Epoch): boolean {
  return events.some(
    (event) => (event.expected ?? Infinity) > SEPARATING && liesBetween(event.epoch, { from: time, to: time }, epoch),
  );
}

/** For each station, the nearest sound ones. Those on the epoch's side of every event come first. */
async function nearestPositions({ db }: Workspace, network: Network, wanted: Wanted): Promise<Position[][]> {
  const { stations, epoch, tableId, events } = wanted;
  const isOutlier = outlierTest(await acceptedPeriods(db, tableId, recordsOf(stations)));
  const near = await positionsAround(db, network.id, recordsOf(stations), epoch, KEPT);
  const marred = new Set(near.filter((position) => isOutlier(position, network.id)).map(({ stationId }) => stationId));
  const further = await positionsAround(
    db,
    network.id,
    recordsOf(stations.filter(({ id }) => marred.has(id))),
    epoch,
    FURTHER,
  );
  const byStation = groupBy(
    [
      ...near.filter(({ stationId }) => !marred.has(stationId)),
      ...further.filter((one) => !isOutlier(one, network.id)),
    ],
    ({ stationId }) => stationId,
  );
  return stations.map(({ id }, i) =>
    (byStation.get(id) ?? [])
      .map((position) => ({ position, across: Number(isSeparated(events[i], position.dataEpoch, epoch)) }))
      .sort((a, b) => a.across - b.across || Math.abs(a.position.epoch - epoch) - Math.abs(b.position.epoch - epoch))
      .slice(0, KEPT)
      .map(({ position }) => position),
  );
}

/** By solution id. A network that is only a witness is left unaligned if aligning it would fail the request. */
async function alignedSolutions(
  workspace: Workspace,
  network: Network,
  request: AlignmentRequest,
  solutions: ReadonlyMap<number, Dataset>,
  nearest: readonly (readonly Position[])[],
  { epoch, tableId, allows }: Wanted,
): Promise<Map<number, AlignmentOutcome>> {
  const chosen = nearest.flatMap((own) =>
    own.filter((one, k) => k === 0 || Math.abs(one.epoch - epoch) < ALIGNED_WITHIN),
  );
  const items = [...groupBy(chosen, ({ solutionId }) => solutionId)].map(([id, positions]) => ({
    solution: solutions.get(id) as Dataset,
    positions,
  }));
  try {
    const alignment = await resolveAlignment(workspace.db, request, [network.id]);
    const outcomes = await alignSolutions(workspace, alignment, items, { tableId, withSigmas: true });
    return new Map(items.map(({ solution }, i) => [solution.id, outcomes[i]]));
  } catch (error) {
    if (allows(network.name) || !(error instanceof DensifyError)) throw error;
    return new Map();
  }
}

function placeAligned(
  position: Position,
  code: string,
  outcome: AlignmentOutcome | undefined,
  way: Transformation,
): Placed | undefined {
  if (outcome?.kind !== 'aligned' || !outcome.entries.includes(position.entry)) return undefined;
  const { xyz, block } = way.apply(asAligned(outcome, position), position.epoch);
  const far = isFarFromReferences(outcome, position)
    ? [notice('FAR_FROM_REFERENCES', `${FAR_FROM_REFERENCES}.`, [code])]
    : [];
  return { xyz, block, path: way.path, notices: [...outcome.warnings, ...far] };
}

function placePublished({ xyz, epoch, block, hasSigma }: Position, way: Transformation): Placed {
  return { xyz: way.apply({ xyz }, epoch).xyz, block: hasSigma ? block : null, path: way.path, notices: [] };
}

/** For each station, the best first. A solution that states its frame is used as published, and never aligned. */
export async function nearbyPositions(
  workspace: Workspace,
  network: Network,
  alignment: AlignmentRequest | undefined,
  frames: readonly Frame[],
  wanted: Wanted,
): Promise<NearbyPosition[][]> {
  const nearest = await nearestPositions(workspace, network, wanted);
  const ids = new Set(nearest.flatMap((own) => own.map(({ solutionId }) => solutionId)));
  const solutions = new Map((await datasetsById(workspace.db, ids)).map((one) => [one.id, one]));
  const statedOf = ({ solutionId }: Position): string | null => solutions.get(solutionId)?.statedFrame ?? null;
  const names = new Set([...solutions.values()].map(({ statedFrame }) => statedFrame));
  const find = wayFinder(frames);
  const ways = new Map([...names].map((name) => [name, name === null ? undefined : find(name, wanted.frame.name)]));
  const target = frames.find((one) => one.nameKey === nameKey(alignment?.frame ?? ''));
  const fromTarget = target && wayFrom(target, wanted);
  const unstated = nearest.map((own) => own.filter((position) => statedOf(position) === null));
  const outcomes =
    alignment && fromTarget && names.has(null)
      ? await alignedSolutions(workspace, network, alignment, solutions, unstated, wanted)
      : undefined;
  return nearest.map((own, i) =>
    own.map((position) => {
      const way = ways.get(statedOf(position));
      const placed = way
        ? placePublished(position, way)
        : fromTarget && placeAligned(position, wanted.stations[i].code, outcomes?.get(position.solutionId), fromTarget);
      return { network, solution: solutions.get(position.solutionId) as Dataset, position, placed };
    }),
  );
}
