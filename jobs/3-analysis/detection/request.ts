// Validates a detection request, and looks up its networks, stations, frame and curation table.

import { type CurationTable, findTable, NO_TABLE } from '../../../db/curation/curation-tables.js';
import type { Frame } from '../../../db/frames/frames.js';
import { listNetworks, type Network } from '../../../db/networks/networks.js';
import type { Db } from '../../../db/sql/connect.js';
import { settledNow } from '../../../db/sql/locks.js';
import type { Station } from '../../../db/stations/stations.js';
import { shapeFor } from '../../../db/stored/shape.js';
import { DensifyError } from '../../../errors/densify-error.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import { requireFrame, requireNetworks } from '../../1-base/lookup/lookup.js';
import { requireStations } from '../../1-base/lookup/station-refs.js';
import { requireOrdered, validName } from '../../1-base/lookup/user-input.js';
import { DETECTION_INPUT } from '../../1-base/stored/requests.js';

/** A request for a detection, as the user gives it. */
export interface DetectionRequest {
  /** By default, every network and every station is searched. */
  readonly networks?: readonly string[];
  readonly stations?: readonly string[];
  /**
   * The frame whose post-seismic models are used. By default, the frame that has the most such models for each network.
   */
  readonly frame?: string;
  readonly from?: Epoch;
  readonly to?: Epoch;
  readonly table: string;
  /** Whether equipment changes and earthquakes are used as likely epochs and causes of jumps. */
  readonly useCandidates: boolean;
  readonly dryRun: boolean;
}

export const STORED_DETECTION_REQUEST = shapeFor<DetectionRequest>(DETECTION_INPUT);

/** A request with its names looked up, on the archive as it stood at one instant. */
export interface DetectionInputs {
  readonly request: DetectionRequest;
  readonly asOf: Epoch;
  readonly networks: readonly Network[];
  readonly stations?: readonly Station[];
  readonly frame?: Frame;
  readonly table: CurationTable;
}

export async function resolveDetection(db: Db, request: DetectionRequest): Promise<DetectionInputs> {
  requireOrdered(request.from, request.to);
  const empty = (['networks', 'stations'] as const).find((name) => request[name]?.length === 0);
  if (empty) throw new DensifyError('BAD_USER_INPUT', `${empty} is empty. Name at least one, or leave it out.`);
  const asOf = await settledNow(db);
  const networks = request.networks ? await requireNetworks(db, request.networks) : await listNetworks(db);
  if (networks.length === 0)
    throw new DensifyError('NOT_FOUND', 'The archive has no solutions yet. Run `densify ingest`.');
  const ids = networks.map(({ id }) => id);
  const name = validName('table', request.table);
  return {
    request,
    asOf,
    networks,
    stations: request.stations && (await requireStations(db, request.stations, ids)),
    frame: request.frame === undefined ? undefined : await requireFrame(db, request.frame, asOf),
    table: (await findTable(db, name)) ?? { id: NO_TABLE, name },
  };
}
