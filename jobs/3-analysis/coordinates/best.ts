// The `coordinates` query: the best coordinates of stations at an epoch, for a client that need not know the geodesy.
// Every source predicts each station's position (sources.ts), and one prediction is chosen (choose-source.ts). See
// docs/methods/coordinates.md.

import { type Frame, listFrames } from '../../../db/frames/frames.js';
import { listNetworks } from '../../../db/networks/networks.js';
import { nameKey } from '../../../db/sql/expressions.js';
import type { Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { printable, quoted } from '../../../formats/input/text.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import { type EpochSpan, isSpanKnown } from '../../../geodesy/prediction/basis.js';
import { findPublished, requirePublished } from '../../../geodesy/published/names.js';
import { requireTable } from '../../1-base/lookup/lookup.js';
import { ambiguousStationError, stationsMatching } from '../../1-base/lookup/station-refs.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import type { AssessedPrediction } from './assess.js';
import { chooseBest } from './choose-source.js';
import { stationEvents } from './events.js';
import type { PredictionQuery } from './prediction.js';
import { predictionsOf } from './sources.js';

export interface CoordinatesRequest {
  readonly stations: readonly string[];
  readonly epoch: Epoch;
  readonly frame: string;
  /** Names of frames, saved solutions and networks. By default, all. */
  readonly sources?: readonly string[];
  readonly table: string;
}

export interface BestCoordinates extends AssessedPrediction {
  readonly frame: string;
}

export interface StationCoordinates {
  readonly ref: string;
  readonly station?: Station;
  readonly best?: BestCoordinates;
  readonly problem?: string;
}

const MOST_STATIONS = 10_000;

/** Undefined where the source does not say what its data spans. */
export function knownDataSpan({ basis }: BestCoordinates): EpochSpan | undefined {
  return isSpanKnown(basis) ? basis.data : undefined;
}

function requestedFrameOf(name: string, frames: readonly Frame[]): PredictionQuery['frame'] {
  const loaded = findPublished(name) ? undefined : frames.find((frame) => frame.nameKey === nameKey(printable(name)));
  if (loaded?.realizes === null) return { name: loaded.name, isPublished: false };
  return { name: requirePublished(loaded?.realizes ?? name).name, isPublished: true };
}

function sourceFilter(
  sources: readonly string[] | undefined,
  known: readonly { name: string }[],
): PredictionQuery['allows'] {
  const keys = sources?.map((name) => nameKey(printable(name)));
  const unknownName = sources?.find((_, i) => !known.some(({ name }) => nameKey(name) === keys?.[i]));
  if (unknownName !== undefined)
    throw new DensifyError('NOT_FOUND', `There is no frame, saved solution or network named ${quoted(unknownName)}.`);
  return (name) => keys?.includes(nameKey(name)) ?? true;
}

/**
 * Returns a result for each station that the request names, in the same order. A station without coordinates gets a
 * `problem` that says why, and does not fail the others.
 */
export async function bestCoordinates(
  workspace: Workspace,
  request: CoordinatesRequest,
): Promise<StationCoordinates[]> {
  const { db } = workspace;
  const { epoch, stations: refs } = request;
  if (refs.length > MOST_STATIONS)
    throw new DensifyError(
      'TOO_LARGE',
      `One query takes at most ${MOST_STATIONS} stations. Split the list over several queries.`,
    );
  const [frames, networks, table] = await Promise.all([
    listFrames(db),
    listNetworks(db),
    requireTable(db, request.table),
  ]);
  const [frame, allows] = [
    requestedFrameOf(request.frame, frames),
    sourceFilter(request.sources, [...frames, ...networks]),
  ];
  const matches = await stationsMatching(db, refs);
  const stations = [...new Map(matches.filter((some) => some.length === 1).map(([one]) => [one.id, one])).values()];
  const events = await stationEvents(db, table.id, stations);
  const query = { epoch, frame, allows, stations, events, tableId: table.id };
  const predictions = await predictionsOf(workspace, frames, networks, query);

  const indexById = new Map(stations.map(({ id }, i) => [id, i]));
  return refs.map((ref, k) => {
    if (matches[k].length !== 1)
      return {
        ref,
        problem:
          matches[k].length === 0
            ? 'No solution or frame holds this station.'
            : ambiguousStationError(ref, matches[k]).message,
      };
    const [station] = matches[k];
    const found = chooseBest(predictions[indexById.get(station.id) as number], station.code);
    if (found) return { ref, station, best: { ...found, frame: frame.name } };
    return {
      ref,
      station,
      problem: `No frame, saved solution or network gives this station in ${frame.name}. A network needs a stated frame, or a default alignment that works on the station's nearest solution.`,
    };
  });
}
