// The coseismic offsets of one network's stations in one earthquake. See docs/methods/earthquakes.md.

import type { Network } from '../../../db/networks/networks.js';
import type { Db } from '../../../db/sql/connect.js';
import { settledNow } from '../../../db/sql/locks.js';
import type { Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { listed } from '../../../errors/listed.js';
import { DAY, toIsoDate } from '../../../geodesy/coordinates/epoch.js';
import { type Offsets, ownOffsets, type StationOffset } from '../../../geodesy/displacement/station-offsets.js';
import { type Earthquake, reachKm } from '../../../geodesy/stations/earthquake.js';
import { OFFSET_WINDOW } from '../../../geodesy/trajectory/offset.js';
import { requireNetwork, requireTable } from '../../1-base/lookup/lookup.js';
import { requireStations } from '../../1-base/lookup/station-refs.js';
import { codeOfId, noticeAboutStations } from '../../1-base/notices/builders.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import type { TaskControl } from '../../1-base/threads/control.js';
import { currentStations, epicentralDistanceKm, requireEarthquakes } from '../../2-archive/earthquakes/catalogue.js';
import { LOOK_AS_IF_IN_FRAME } from '../velocities/deformation-warnings.js';
import { type FieldWithDatum, fieldWithOutsideDatum } from './outside-datum.js';
import { type EarthquakeWindow, readWindow, type WindowRequest } from './window.js';

export interface OffsetsTask {
  readonly id: string;
  readonly network: string;
  /** By default, the stations within twice the earthquake's reach. */
  readonly stations?: readonly string[];
  readonly table: string;
  /** Work that is estimated to take longer than this is refused. It is set for API requests. */
  readonly limitSeconds?: number;
  readonly control?: TaskControl;
}

export interface DisplacementField {
  readonly earthquake: Earthquake;
  readonly network: string;
  readonly datum: 'STATED_FRAME' | FieldWithDatum['datum'];
  /** Sorted by station id, which starts with the code. */
  readonly stations: readonly (StationOffset & { readonly station: Station })[];
  /** The stations that lack data on one side of the earthquake. */
  readonly skipped: readonly Station[];
  readonly warnings: readonly Notice[];
}

/**
 * If a station's first position after the earthquake comes later than this, its offset gets a warning about afterslip.
 */
const LONG_GAP = 30 * DAY;

/** The default radius as a multiple of the earthquake's reach. It is far enough to show the displacements die out. */
const FIELD_REACH = 2;

async function stationsAround(db: Db, earthquake: Earthquake, { id }: Network): Promise<Station[]> {
  const limit = FIELD_REACH * reachKm(earthquake.magnitude);
  return (await currentStations(db, id)).filter((station) => epicentralDistanceKm(earthquake, station) <= limit);
}

/**
 * The offsets from solutions that stand in a frame. A station with little data near the time of the earthquake, such as
 * a campaign point, is read again with a longer time window.
 */
async function fieldInFrame(
  db: Db,
  request: WindowRequest,
  shortWindow: EarthquakeWindow,
  requested: readonly Station[],
): Promise<Offsets> {
  const { dataEpoch } = shortWindow.input.observations;
  const wellObserved = shortWindow.input.stations.filter(({ rows }) => {
    const before = rows.filter((row) => dataEpoch[row] < request.epoch).length;
    return Math.min(before, rows.length - before) >= OFFSET_WINDOW.fewest;
  });
  const wellObservedIds = new Set(wellObserved.map(({ id }) => id));
  const sparse = requested.filter(({ id }) => !wellObservedIds.has(id));
  const longWindow = sparse.length > 0 ? await readWindow(db, request, OFFSET_WINDOW.furthest, sparse) : undefined;
  return new Map([
    ...ownOffsets({ ...shortWindow.input, stations: wellObserved }, request.epoch),
    ...(longWindow?.isInFrame ? ownOffsets(longWindow.input, request.epoch) : []),
  ]);
}

function datumNotices({ datum, source, holders, isSteady }: FieldWithDatum): Notice[] {
  const codes = holders.map(codeOfId);
  if (datum === 'NONE') {
    const what = isSteady
      ? `The offsets are taken from the solutions' own coordinates. They are right only if the solutions' datum did not move with the stations, and the sigmas allow for that error. ${LOOK_AS_IF_IN_FRAME}`
      : 'The offsets are relative to the stations that have moved least, and the sigmas allow for the motion that all of them share. Ingest a global network of the same weeks, or load a frame that has offsets for this earthquake.';
    return [
      notice(
        'DATUM_ACROSS_EVENT_UNKNOWN',
        `Too few stations lie beyond the reach of this earthquake to define the datum across it. ${what}`,
      ),
    ];
  }
  const from = {
    DISTANT_STATIONS: 'stations that the earthquake has not moved',
    NETWORK: `the network ${source}`,
    FRAME: `the offsets in ${source}`,
  };
  const message = `The datum across the earthquake comes from ${from[datum]}: ${listed(codes)}.${isSteady ? ` ${LOOK_AS_IF_IN_FRAME}` : ''}`;
  return [notice(holders.length < 5 ? 'DATUM_ACROSS_EVENT_WEAK' : 'DATUM_ACROSS_EVENT_FROM_OUTSIDE', message, codes)];
}

function stationNotices(
  { epoch }: Earthquake,
  { stations, skipped }: Pick<DisplacementField, 'stations' | 'skipped'>,
): Notice[] {
  const mixed = stations.filter(
    ({ confusedWith, between }) => confusedWith.length > 0 || between[1] > epoch + LONG_GAP,
  );
  return [
    ...noticeAboutStations(
      'OFFSET_INCLUDES_OTHERS',
      'Another jump, or over a month of afterslip, falls in the data gap around the earthquake. The offsets of these stations include it, and their sigmas allow for it',
      mixed.map(({ station, between }) => ({ code: station.code, detail: between.map(toIsoDate).join(' to ') })),
    ),
    ...noticeAboutStations(
      'STATION_LEFT_OUT',
      'These stations have no offset, because they lack data before or after the earthquake',
      skipped,
    ),
  ];
}

export async function displacementField(db: Db, task: OffsetsTask): Promise<DisplacementField> {
  const [earthquake] = await requireEarthquakes(db, [task.id]);
  const [network, table] = [await requireNetwork(db, task.network), await requireTable(db, task.table)];
  const requested = task.stations
    ? await requireStations(db, task.stations, [network.id])
    : await stationsAround(db, earthquake, network);
  if (requested.length === 0)
    throw new DensifyError(
      'NOT_FOUND',
      `No station of ${network.name} lies within ${(FIELD_REACH * reachKm(earthquake.magnitude)).toFixed(0)} km of ${earthquake.id}. To get the offsets of more distant stations, name them.`,
    );
  const request = { ...task, network, table, epoch: earthquake.epoch, asOf: await settledNow(db) };
  const shortWindow = await readWindow(db, request, OFFSET_WINDOW.near, requested);
  const withDatum = shortWindow.isInFrame
    ? undefined
    : await fieldWithOutsideDatum(db, request, earthquake, shortWindow);
  const offsets = withDatum?.offsets ?? (await fieldInFrame(db, request, shortWindow, requested));
  const inOrder = requested.toSorted((a, b) => (a.id < b.id ? -1 : 1));
  const found = {
    stations: inOrder.flatMap((station) => {
      const offset = offsets.get(station.id);
      return offset ? [{ ...offset, station }] : [];
    }),
    skipped: inOrder.filter(({ id }) => !offsets.has(id)),
  };
  if (found.stations.length === 0)
    throw new DensifyError(
      'NOT_FOUND',
      `No station of ${network.name} has usable data on both sides of ${earthquake.id} (${toIsoDate(earthquake.epoch)}). Ingest data from before and after it, or choose another network.`,
    );
  return {
    earthquake,
    network: network.name,
    datum: withDatum?.datum ?? 'STATED_FRAME',
    ...found,
    warnings: [...(withDatum ? datumNotices(withDatum) : []), ...stationNotices(earthquake, found)],
  };
}
