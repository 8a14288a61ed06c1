// Coseismic offsets from solutions that need Helmert parameters. Those parameters absorb the motion that the stations
// share, so the datum must come from outside the area that the earthquake moved: from distant stations, another network
// or a frame. See "The datum across an earthquake" in docs/methods/earthquakes.md.

import { listFrames, trajectories } from '../../../db/frames/frames.js';
import { listNetworks, memberships, summarizeNetworks } from '../../../db/networks/networks.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { type AlignedField, alignField } from '../../../geodesy/displacement/datum.js';
import { relativeOffsets } from '../../../geodesy/displacement/relative.js';
import { isAtEarthquake, type Offsets, ownOffsets } from '../../../geodesy/displacement/station-offsets.js';
import { median } from '../../../geodesy/numerics/statistics.js';
import { vec3, ZERO } from '../../../geodesy/numerics/vector.js';
import { sharedDisplacement } from '../../../geodesy/stack/datum-events.js';
import type { EnuEstimate } from '../../../geodesy/stack/estimates.js';
import { frameOffset } from '../../../geodesy/stack/frame-offset.js';
import { xyzAt } from '../../../geodesy/stack/observations.js';
import { looksSteady } from '../../../geodesy/stack/own-datum.js';
import { type Earthquake, expectedDisplacement, reachKm } from '../../../geodesy/stations/earthquake.js';
import { OFFSET_WINDOW } from '../../../geodesy/trajectory/offset.js';
import { progressOf } from '../../1-base/threads/control.js';
import { epicentralDistanceKm } from '../../2-archive/earthquakes/catalogue.js';
import { type EarthquakeWindow, readWindow, type WindowRequest } from './window.js';

export interface FieldWithDatum extends AlignedField {
  /**
   * Where the datum comes from. With NONE, the motion that the stations share is unknown, and the sigmas allow for it.
   */
  readonly datum: 'DISTANT_STATIONS' | 'NETWORK' | 'FRAME' | 'NONE';
  /** The name of the network or frame that gives the datum. */
  readonly source?: string;
  /** Whether the solutions look as if they stand in a frame. */
  readonly isSteady: boolean;
}

type DatumOption = Omit<FieldWithDatum, 'isSteady'>;

/** If a datum gives the median station a horizontal sigma below this, in metres, no other datum is tried. */
const SUFFICIENT_SIGMA = 0.005;

function expectedAt(earthquake: Earthquake, station: Station): number {
  return expectedDisplacement({ ...earthquake, distanceKm: epicentralDistanceKm(earthquake, station) });
}

/** Offsets of zero, each with the station's expected displacement as its sigma. */
function zeroOffsets(earthquake: Earthquake, stations: readonly Station[]): Map<string, EnuEstimate> {
  return new Map(
    stations.map((station) => [station.id, { enu: ZERO, sigmaEnu: vec3(() => expectedAt(earthquake, station)) }]),
  );
}

/**
 * The stations that the earthquake is taken not to have moved. If the curation table gives some stations a jump at the
 * earthquake, these are all the others. Otherwise they are the stations beyond its reach.
 */
function unmovedStations({ input, stations }: EarthquakeWindow, earthquake: Earthquake): Station[] {
  const unlisted = input.stations.filter(
    ({ jumps }) => !jumps.some(({ epoch }) => isAtEarthquake(epoch, earthquake.epoch)),
  );
  const isCurated = unlisted.length < input.stations.length;
  return unlisted
    .map(({ id }) => stations.get(id) as Station)
    .filter((station) => isCurated || epicentralDistanceKm(earthquake, station) > reachKm(earthquake.magnitude));
}

function typicalSigma({ offsets }: AlignedField): number {
  return median([...offsets.values()].map(({ sigmaEnu: [east, north] }) => Math.max(east, north)));
}

/** The stations' offsets relative to each other. Empty if the solutions cannot be tied together. */
function relativeOffsetsIn(window: EarthquakeWindow, earthquake: Earthquake, { control }: WindowRequest): Offsets {
  const unmoved = new Set(unmovedStations(window, earthquake).map(({ id }) => id));
  try {
    return relativeOffsets(window.input, earthquake.epoch, unmoved, progressOf(control));
  } catch (error) {
    if (error instanceof DensifyError && error.code === 'CANNOT_STACK') return new Map();
    throw error;
  }
}

/** Yields the offsets in each other network that shares stations with this one, and is global or has a stated frame. */
async function* offsetsInOtherNetworks(
  db: Db,
  request: WindowRequest,
  earthquake: Earthquake,
  stations: readonly Station[],
): AsyncGenerator<[name: string, known: ReadonlyMap<string, EnuEstimate>]> {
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
      : alignField(
          relativeOffsetsIn(window, earthquake, request),
          zeroOffsets(earthquake, unmovedStations(window, earthquake)),
        )?.offsets;
    if (known) yield [network.name, known];
  }
}

/** Yields the offsets in each datum that is available, in order of preference. */
async function* datumOptions(
  db: Db,
  request: WindowRequest,
  earthquake: Earthquake,
  window: EarthquakeWindow,
  field: Offsets,
): AsyncGenerator<DatumOption> {
  const stations = [...window.stations.values()];
  const byDistant = alignField(field, zeroOffsets(earthquake, unmovedStations(window, earthquake)));
  if (byDistant) yield { ...byDistant, datum: 'DISTANT_STATIONS' };
  for await (const [source, known] of offsetsInOtherNetworks(db, request, earthquake, stations)) {
    const aligned = alignField(field, known);
    if (aligned) yield { ...aligned, datum: 'NETWORK', source };
  }
  for (const frame of await listFrames(db)) {
    const frameTrajectories = await trajectories(
      db,
      frame.id,
      stations.flatMap(({ recordIds }) => recordIds),
    );
    const known = [...frameTrajectories].flatMap(([id, trajectory]) => {
      const offset = frameOffset(trajectory, earthquake.epoch);
      return offset ? [[id, offset.step] as const] : [];
    });
    // A saved solution (which has no file) is not used, since it may have lacked a datum across this earthquake too.
    const aligned = frame.fileId === null ? undefined : alignField(field, new Map(known));
    if (aligned) yield { ...aligned, datum: 'FRAME', source: frame.name };
  }
}

/**
 * The fallback when nothing gives a datum. The offsets are in the solutions' own datum if that is steady, and otherwise
 * relative to the stations that moved least. The expected displacement is added in quadrature to the sigmas.
 */
function withoutDatum(
  window: EarthquakeWindow,
  earthquake: Earthquake,
  field: Offsets,
  isSteady: boolean,
): DatumOption {
  const stations = [...window.stations.values()];
  const found = isSteady
    ? ownOffsets(window.input, earthquake.epoch)
    : alignField(field, zeroOffsets(earthquake, stations))?.offsets;
  const typical = sharedDisplacement(stations.map((station) => expectedAt(earthquake, station)));
  const offsets = [...(found ?? [])].map(([id, offset]) => {
    const shared = Math.max(typical, expectedAt(earthquake, window.stations.get(id) as Station));
    return [id, { ...offset, sigmaEnu: vec3((axis) => Math.hypot(offset.sigmaEnu[axis], shared)) }] as const;
  });
  return { offsets: new Map(offsets), holders: [], datum: 'NONE' };
}

/** Takes the first datum that is good enough, or else the one that leaves the smallest sigmas. */
export async function fieldWithOutsideDatum(
  db: Db,
  request: WindowRequest,
  earthquake: Earthquake,
  window: EarthquakeWindow,
): Promise<FieldWithDatum> {
  const { observations, stations } = window.input;
  const observed = stations.flatMap(({ rows }) =>
    rows.length > 0 ? [{ rows, xyz: xyzAt(observations, rows[0]) }] : [],
  );
  const isSteady = looksSteady(observations, observed);
  const field = relativeOffsetsIn(window, earthquake, request);
  let best: DatumOption | undefined;
  for await (const aligned of datumOptions(db, request, earthquake, window, field)) {
    if (!best || typicalSigma(aligned) < typicalSigma(best)) best = aligned;
    if (typicalSigma(best) < SUFFICIENT_SIGMA) return { ...best, isSteady };
  }
  const fallback = withoutDatum(window, earthquake, field, isSteady);
  return { ...(best && !(typicalSigma(fallback) < typicalSigma(best)) ? best : fallback), isSteady };
}
