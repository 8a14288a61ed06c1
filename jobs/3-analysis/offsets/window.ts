// Reads a network's positions around an earthquake.

import type { CurationTable } from '../../../db/curation/curation-tables.js';
import type { Network } from '../../../db/networks/networks.js';
import type { Solution } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import { UNHEARD } from '../../../geodesy/numerics/progress.js';
import { sum } from '../../../geodesy/numerics/statistics.js';
import type { StackInput } from '../../../geodesy/stack/input.js';
import { unmixedRows } from '../../../geodesy/stack/mixed-rows.js';
import { afford, type Control } from '../../1-base/threads/control.js';
import { VELOCITY_DEFAULTS } from '../velocities/options.js';
import { placeSolutions } from '../velocities/placement.js';
import { usedPeriods } from '../velocities/provenance.js';
import { coveragesOf, observationsOf } from '../velocities/reading.js';
import { solutionsFor, type VelocityInputs } from '../velocities/request.js';
import { selectStations } from '../velocities/selection.js';
import { stackInput } from '../velocities/stack-input.js';

export interface WindowRequest {
  readonly network: Network;
  readonly table: CurationTable;
  readonly epoch: Epoch;
  readonly asOf: Epoch;
  readonly limitSeconds?: number;
  readonly control?: Control;
}

export interface Window {
  /** Each station's rows are oldest first, and none of them holds data from both sides of the earthquake. */
  readonly input: StackInput;
  readonly stations: ReadonlyMap<string, Station>;
  readonly isInFrame: boolean;
}

/** A rough rate, the same on every machine. */
const SECONDS_PER_POSITION = 1.5e-4;

function withoutMixed(input: StackInput, solutions: readonly Solution[], event: Epoch): StackInput {
  const { dataEpoch } = input.observations;
  const unmixed = unmixedRows(input.observations, solutions);
  const stations = input.stations.map((station) => ({
    ...station,
    rows: unmixed(station.rows, [event]).toSorted((a, b) => dataEpoch[a] - dataEpoch[b]),
  }));
  return { ...input, stations };
}

/** Within `reach` of the earthquake. Of solutions that stand in a frame, only the `wanted` stations are read. */
export async function readWindow(
  db: Db,
  request: WindowRequest,
  reach: number,
  wanted: readonly Station[],
): Promise<Window> {
  const { network, table, epoch, asOf, control, limitSeconds } = request;
  const span = { from: epoch - reach, to: epoch + reach };
  const found = await solutionsFor(db, [network], { ...span, asOf });
  const placement = await placeSolutions(db, found.solutions);
  const isInFrame = placement.inFrame.size === found.solutions.length;
  const inputs: VelocityInputs = {
    request: { ...VELOCITY_DEFAULTS, networks: [network.name], frame: '', ...span },
    asOf,
    networks: [network],
    table,
    placement,
    stations: isInFrame ? wanted : undefined,
    ...found,
  };
  const selection = await selectStations(db, inputs, await coveragesOf(db, inputs));
  const stations = selection.adjusted.map(({ station }) => station);
  const count = sum(selection.adjusted.map((held) => held.count));
  if (!afford(control, count * SECONDS_PER_POSITION, limitSeconds))
    throw new DensifyError(
      'TOO_LARGE',
      `The offsets of ${stations.length} stations are too much work for one request. Name fewer stations, or use \`densify earthquakes offsets\`.`,
    );
  const recordIds = stations.flatMap((station) => station.recordIds);
  const observations = await observationsOf(db, inputs, recordIds, count, UNHEARD);
  const periods = await usedPeriods(db, table.id, stations, [network.id], inputs);
  return {
    input: withoutMixed(stackInput(inputs, selection, observations, periods), found.solutions, epoch),
    stations: new Map(stations.map((station) => [station.id, station])),
    isInFrame,
  };
}
