// An earthquake's displacement field in one network.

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
import { aboutSome, codeOfId } from '../../1-base/notices/making.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import type { Control } from '../../1-base/threads/control.js';
import { currentStations, distanceOf, requireEarthquakes } from '../../2-archive/earthquakes/catalogue.js';
import { LOOK_AS_IF_IN_FRAME } from '../velocities/deformation-warnings.js';
import { type LooseField, looseField } from './outside.js';
import { readWindow, type Window, type WindowRequest } from './window.js';

export interface OffsetsTask {
  readonly id: string;
  readonly network: string;
  /** By default, those within twice its reach. */
  readonly stations?: readonly string[];
  readonly table: string;
  /** For a request: larger work is refused. */
  readonly limitSeconds?: number;
  readonly control?: Control;
}

export interface DisplacementField {
  readonly earthquake: Earthquake;
  readonly network: string;
  readonly datum: 'STATED_FRAME' | LooseField['datum'];
  /** By code. */
  readonly stations: readonly (StationOffset & { readonly station: Station })[];
  /** Those that lack data on one side of it. */
  readonly skipped: readonly Station[];
  readonly warnings: readonly Notice[];
}

/** A station whose first point comes later than this has had time for afterslip. */
const LATE = 30 * DAY;

/** In times the earthquake's reach: far enough to show the field die out. */
const FIELD_REACH = 2;

async function stationsAround(db: Db, earthquake: Earthquake, { id }: Network): Promise<Station[]> {
  const limit = FIELD_REACH * reachKm(earthquake.magnitude);
  return (await currentStations(db, id)).filter((station) => distanceOf(earthquake, station) <= limit);
}

/** A station with little data near the earthquake, such as a campaign point, gets a second look further out. */
async function fieldInFrame(
  db: Db,
  request: WindowRequest,
  near: Window,
  wanted: readonly Station[],
): Promise<Offsets> {
  const { dataEpoch } = near.input.observations;
  const rich = near.input.stations.filter(({ rows }) => {
    const before = rows.filter((row) => dataEpoch[row] < request.epoch).length;
    return Math.min(before, rows.length - before) >= OFFSET_WINDOW.fewest;
  });
  const isRich = new Set(rich.map(({ id }) => id));
  const sparse = wanted.filter(({ id }) => !isRich.has(id));
  const far = sparse.length > 0 ? await readWindow(db, request, OFFSET_WINDOW.furthest, sparse) : undefined;
  return new Map([
    ...ownOffsets({ ...near.input, stations: rich }, request.epoch),
    ...(far?.isInFrame ? ownOffsets(far.input, request.epoch) : []),
  ]);
}

function aboutDatum({ datum, source, holders, isSteady }: LooseField): Notice[] {
  const codes = holders.map(codeOfId);
  if (datum === 'NONE') {
    const what = isSteady
      ? `The offsets are those of the solutions' own coordinates, which is right only if their datum did not follow the stations, and the sigmas allow for that. ${LOOK_AS_IF_IN_FRAME}`
      : 'The offsets are relative to the stations that have moved least, and the sigmas allow for the motion that all of them share. Ingest a global network of the same weeks, or load a frame that has offsets for this earthquake.';
    return [
      notice(
        'DATUM_ACROSS_EVENT_UNKNOWN',
        `Too few stations lie beyond this earthquake to hold the datum across it. ${what}`,
      ),
    ];
  }
  const from = {
    DISTANT_STATIONS: 'stations that it has not moved',
    NETWORK: `the network ${source}`,
    FRAME: `the offsets in ${source}`,
  };
  const message = `The datum across the earthquake comes from ${from[datum]}: ${listed(codes)}.${isSteady ? ` ${LOOK_AS_IF_IN_FRAME}` : ''}`;
  return [notice(holders.length < 5 ? 'DATUM_ACROSS_EVENT_WEAK' : 'DATUM_ACROSS_EVENT_FROM_OUTSIDE', message, codes)];
}

function aboutStations(
  { epoch }: Earthquake,
  { stations, skipped }: Pick<DisplacementField, 'stations' | 'skipped'>,
): Notice[] {
  const mixed = stations.filter(({ confusedWith, between }) => confusedWith.length > 0 || between[1] > epoch + LATE);
  return [
    ...aboutSome(
      'OFFSET_INCLUDES_OTHERS',
      'The gap in the data around the earthquake holds another jump or over a month of afterslip, which only the sigmas allow for',
      mixed.map(({ station, between }) => ({ code: station.code, detail: between.map(toIsoDate).join(' to ') })),
    ),
    ...aboutSome('STATION_LEFT_OUT', 'No offset, for want of data on both sides of the earthquake', skipped),
  ];
}

export async function displacementField(db: Db, task: OffsetsTask): Promise<DisplacementField> {
  const [earthquake] = await requireEarthquakes(db, [task.id]);
  const [network, table] = [await requireNetwork(db, task.network), await requireTable(db, task.table)];
  const wanted = task.stations
    ? await requireStations(db, task.stations, [network.id])
    : await stationsAround(db, earthquake, network);
  if (wanted.length === 0)
    throw new DensifyError(
      'NOT_FOUND',
      `No station of ${network.name} lies within ${(FIELD_REACH * reachKm(earthquake.magnitude)).toFixed(0)} km of ${earthquake.id}. Name the stations to have their offsets all the same.`,
    );
  const request = { ...task, network, table, epoch: earthquake.epoch, asOf: await settledNow(db) };
  const near = await readWindow(db, request, OFFSET_WINDOW.near, wanted);
  const loose = near.isInFrame ? undefined : await looseField(db, request, earthquake, near);
  const offsets = loose?.offsets ?? (await fieldInFrame(db, request, near, wanted));
  const inOrder = wanted.toSorted((a, b) => (a.id < b.id ? -1 : 1));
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
      `No station of ${network.name} has usable data on both sides of ${earthquake.id} (${toIsoDate(earthquake.epoch)}).`,
    );
  return {
    earthquake,
    network: network.name,
    datum: loose?.datum ?? 'STATED_FRAME',
    ...found,
    warnings: [...(loose ? aboutDatum(loose) : []), ...aboutStations(earthquake, found)],
  };
}
