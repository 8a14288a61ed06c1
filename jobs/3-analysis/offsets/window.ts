// Reads a network's positions in a time window around an earthquake.

import type { CurationTable } from '../../../db/curation/curation-tables.js';
import type { Network } from '../../../db/networks/networks.js';
import type { Dataset } from '../../../db/solutions/dataset.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import { NO_PROGRESS } from '../../../geodesy/numerics/progress.js';
import { rowsClearOfEarthquakes } from '../../../geodesy/stack/earthquake-rows.js';
import type { StackInput } from '../../../geodesy/stack/input.js';
import { type TaskControl, tryReserve } from '../../1-base/threads/control.js';
import { earthquakesAffecting } from '../../2-archive/earthquakes/affecting.js';
import { observationsOf } from '../../2-archive/observations/columns.js';
import { coveragesOf, observedStations, positionCount } from '../../2-archive/observations/coverage.js';
import { allStandInFrame, openSource } from '../../2-archive/observations/source.js';
import { LINEAR_MODEL, type StationFacts, stackInput } from '../../2-archive/observations/stack-input.js';
import { acceptedJumps } from '../../2-archive/tables/owners.js';
import { periodsOfStations } from '../../2-archive/tables/periods.js';

export interface WindowRequest {
  readonly network: Network;
  readonly table: CurationTable;
  readonly epoch: Epoch;
  readonly asOf: Epoch;
  readonly limitSeconds?: number;
  readonly control?: TaskControl;
}

export interface EarthquakeWindow {
  /** Each station's rows are oldest first, and none of them holds data from both sides of the earthquake. */
  readonly input: StackInput;
  readonly stations: ReadonlyMap<string, Station>;
  readonly isInFrame: boolean;
}

/** A rough cost. It is a constant, so that whether a request is refused does not depend on the machine. */
const SECONDS_PER_POSITION = 1.5e-4;

function withoutRowsAcrossEarthquake(input: StackInput, datasets: readonly Dataset[], event: Epoch): StackInput {
  const { dataEpoch } = input.observations;
  const clearOfEarthquakes = rowsClearOfEarthquakes(input.observations, datasets);
  const stations = input.stations.map((station) => ({
    ...station,
    rows: clearOfEarthquakes(station.rows, [event]).toSorted((a, b) => dataEpoch[a] - dataEpoch[b]),
  }));
  return { ...input, stations };
}

/**
 * Reads the positions up to `halfWidth` before and after the earthquake. If the solutions stand in a frame, only the
 * `requested` stations are read. Otherwise all are, since the Helmert parameters need them.
 */
export async function readWindow(
  db: Db,
  request: WindowRequest,
  halfWidth: number,
  requested: readonly Station[],
): Promise<EarthquakeWindow> {
  const { network, table, epoch, asOf, control, limitSeconds } = request;
  const source = await openSource(db, {
    networks: [network],
    from: epoch - halfWidth,
    to: epoch + halfWidth,
    asOf,
    table,
  });
  const isInFrame = allStandInFrame(source);
  const requestedIds = new Set(requested.map(({ id }) => id));
  const { all } = await observedStations(db, await coveragesOf(db, source));
  const observed = isInFrame ? all.filter(({ station }) => requestedIds.has(station.id)) : all;
  const stations = observed.map(({ station }) => station);
  if (!tryReserve(control, positionCount(observed) * SECONDS_PER_POSITION, limitSeconds))
    throw new DensifyError(
      'TOO_LARGE',
      `The offsets of ${stations.length} stations are too much work for one request. Name fewer stations, or use \`densify earthquakes offsets\`.`,
    );
  const { jumps } = await acceptedJumps(db, table.id, stations, source);
  const periods = await periodsOfStations(db, table.id, stations, [network], source);
  const earthquakes = await earthquakesAffecting(db, stations, asOf);
  const facts = stations.map(
    (station): StationFacts => ({
      station,
      periods: periods.get(station.id) ?? [],
      jumps: jumps.get(station.id) ?? [],
      known: [],
      earthquakes: earthquakes.get(station.id),
      isDatum: false,
    }),
  );
  const observations = await observationsOf(db, source, observed, NO_PROGRESS);
  return {
    input: withoutRowsAcrossEarthquake(stackInput(source, facts, observations, LINEAR_MODEL), source.datasets, epoch),
    stations: new Map(stations.map((station) => [station.id, station])),
    isInFrame,
  };
}
