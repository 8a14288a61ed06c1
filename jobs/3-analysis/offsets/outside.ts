// The displacement field of solutions that need Helmert parameters. Its datum must come from outside the earthquake.

import { listFrames, trajectories } from '../../../db/frames/frames.js';
import { listNetworks, memberships, summarizeNetworks } from '../../../db/networks/networks.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { type HeldField, holdField } from '../../../geodesy/displacement/datum.js';
import { relativeOffsets } from '../../../geodesy/displacement/relative.js';
import { isAtEarthquake, type Offsets, ownOffsets } from '../../../geodesy/displacement/station-offsets.js';
import { median } from '../../../geodesy/numerics/statistics.js';
import { vec3, ZERO } from '../../../geodesy/numerics/vector.js';
import { sharedDisplacement } from '../../../geodesy/stack/datum-events.js';
import type { Estimate } from '../../../geodesy/stack/estimates.js';
import { frameOffset } from '../../../geodesy/stack/frame-offset.js';
import { placeAt } from '../../../geodesy/stack/observations.js';
import { looksSteady } from '../../../geodesy/stack/own-datum.js';
import { type Earthquake, expectedDisplacement, reachKm } from '../../../geodesy/stations/earthquake.js';
import { OFFSET_WINDOW } from '../../../geodesy/trajectory/offset.js';
import { progressOf } from '../../1-base/threads/control.js';
import { distanceOf } from '../../2-archive/earthquakes/catalogue.js';
import { readWindow, type Window, type WindowRequest } from './window.js';

export interface LooseField extends HeldField {
  /** What holds its datum. With NONE, the motion that the stations share is unknown, and the sigmas allow for it. */
  readonly datum: 'DISTANT_STATIONS' | 'NETWORK' | 'FRAME' | 'NONE';
  /** Of that network or frame. */
  readonly source?: string;
  /** Whether the solutions look as if they stand in a frame. */
  readonly isSteady: boolean;
}

type Held = Omit<LooseField, 'isSteady'>;

/** Metres, horizontally. A datum that leaves a typical station this well known needs no rival. */
const GOOD_ENOUGH = 0.005;

function expectedAt(earthquake: Earthquake, station: Station): number {
  return expectedDisplacement({ ...earthquake, distanceKm: distanceOf(earthquake, station) });
}

/** No displacement, give or take what the earthquake is expected to do there. */
function atRest(earthquake: Earthquake, stations: readonly Station[]): Map<string, Estimate> {
  return new Map(
    stations.map((station) => [station.id, { enu: ZERO, sigmaEnu: vec3(() => expectedAt(earthquake, station)) }]),
  );
}

/** Those without a jump that lie beyond its reach. A table that gives the earthquake to some stations clears the others. */
function steadyStations({ input, stations }: Window, earthquake: Earthquake): Station[] {
  const unlisted = input.stations.filter(
    ({ jumps }) => !jumps.some(({ epoch }) => isAtEarthquake(epoch, earthquake.epoch)),
  );
  const isCurated = unlisted.length < input.stations.length;
  return unlisted
    .map(({ id }) => stations.get(id) as Station)
    .filter((station) => isCurated || distanceOf(earthquake, station) > reachKm(earthquake.magnitude));
}

function typicalSigma({ offsets }: HeldField): number {
  return median([...offsets.values()].map(({ sigmaEnu: [east, north] }) => Math.max(east, north)));
}

/** Empty where the solutions cannot be tied together. */
function relativeIn(window: Window, earthquake: Earthquake, { control }: WindowRequest): Offsets {
  const steady = new Set(steadyStations(window, earthquake).map(({ id }) => id));
  try {
    return relativeOffsets(window.input, earthquake.epoch, steady, progressOf(control));
  } catch (error) {
    if (error instanceof DensifyError && error.code === 'CANNOT_STACK') return new Map();
    throw error;
  }
}

/** The networks that share stations with this one, and either stand in a frame or reach beyond any earthquake. */
async function* otherNetworks(
  db: Db,
  request: WindowRequest,
  earthquake: Earthquake,
  stations: readonly Station[],
): AsyncGenerator<[name: string, known: ReadonlyMap<string, Estimate>]> {
  const sharing = new Set(
    (
      await memberships(
        db,
        stations.flatMap(({ recordIds }) => recordIds),
      )
    ).map(({ networkId }) => networkId),
  );
  const others = (await listNetworks(db)).filter(({ id }) => sharing.has(id) && id !== request.network.id);
  const summaries = await summarizeNetworks(
    db,
    others.map(({ id }) => id),
  );
  for (const network of others.filter(
    ({ id, statedFrame }) => statedFrame !== null || summaries.get(id)?.scope === 'GLOBAL',
  )) {
    const window = await readWindow(db, { ...request, network }, OFFSET_WINDOW.near, stations);
    const known = window.isInFrame
      ? ownOffsets(window.input, earthquake.epoch)
      : holdField(relativeIn(window, earthquake, request), atRest(earthquake, steadyStations(window, earthquake)))
          ?.offsets;
    if (known) yield [network.name, known];
  }
}

async function* candidates(
  db: Db,
  request: WindowRequest,
  earthquake: Earthquake,
  window: Window,
  field: Offsets,
): AsyncGenerator<Held> {
  const stations = [...window.stations.values()];
  const byDistant = holdField(field, atRest(earthquake, steadyStations(window, earthquake)));
  if (byDistant) yield { ...byDistant, datum: 'DISTANT_STATIONS' };
  for await (const [source, known] of otherNetworks(db, request, earthquake, stations)) {
    const held = holdField(field, known);
    if (held) yield { ...held, datum: 'NETWORK', source };
  }
  for (const frame of await listFrames(db)) {
    const own = await trajectories(
      db,
      frame.id,
      stations.flatMap(({ recordIds }) => recordIds),
    );
    const known = [...own].flatMap(([id, trajectory]) => {
      const offset = frameOffset(trajectory, earthquake.epoch);
      return offset ? [[id, offset.step] as const] : [];
    });
    // A saved solution may have had the same trouble with this earthquake.
    const held = frame.fileId === null ? undefined : holdField(field, new Map(known));
    if (held) yield { ...held, datum: 'FRAME', source: frame.name };
  }
}

/** In the solutions' own datum if that is steady, and otherwise relative to the stations that have moved least. */
function withoutDatum(window: Window, earthquake: Earthquake, field: Offsets, isSteady: boolean): Held {
  const stations = [...window.stations.values()];
  const found = isSteady
    ? ownOffsets(window.input, earthquake.epoch)
    : holdField(field, atRest(earthquake, stations))?.offsets;
  const typical = sharedDisplacement(stations.map((station) => expectedAt(earthquake, station)));
  const offsets = [...(found ?? [])].map(([id, offset]) => {
    const shared = Math.max(typical, expectedAt(earthquake, window.stations.get(id) as Station));
    return [id, { ...offset, sigmaEnu: vec3((axis) => Math.hypot(offset.sigmaEnu[axis], shared)) }] as const;
  });
  return { offsets: new Map(offsets), holders: [], datum: 'NONE' };
}

/** Takes the first datum that is good enough, or else the one that leaves the smallest sigmas. */
export async function looseField(
  db: Db,
  request: WindowRequest,
  earthquake: Earthquake,
  window: Window,
): Promise<LooseField> {
  const { observations, stations } = window.input;
  const tracks = stations.flatMap(({ rows }) =>
    rows.length > 0 ? [{ rows, xyz: placeAt(observations, rows[0]) }] : [],
  );
  const isSteady = looksSteady(observations, tracks);
  const field = relativeIn(window, earthquake, request);
  let best: Held | undefined;
  for await (const held of candidates(db, request, earthquake, window, field)) {
    if (!best || typicalSigma(held) < typicalSigma(best)) best = held;
    if (typicalSigma(best) < GOOD_ENOUGH) return { ...best, isSteady };
  }
  const unheld = withoutDatum(window, earthquake, field, isSteady);
  return { ...(best && !(typicalSigma(unheld) < typicalSigma(best)) ? best : unheld), isSteady };
}
