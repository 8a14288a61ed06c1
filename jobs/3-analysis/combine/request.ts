// Validates a combination request, and looks up its networks, frame, curation table and datum stations.

import type { Frame } from '../../../db/frames/frames.js';
import { listNetworks, type Network } from '../../../db/networks/networks.js';
import { holdsIngested } from '../../../db/solutions/combinations.js';
import type { Db } from '../../../db/sql/connect.js';
import { nameKey } from '../../../db/sql/expressions.js';
import type { Station } from '../../../db/stations/stations.js';
import { shapeFor } from '../../../db/stored/shape.js';
import { DensifyError } from '../../../errors/densify-error.js';
import type { HorizontalVertical } from '../../../geodesy/combination/screening.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import {
  DEFAULT_TABLE,
  requireFrame,
  requireNetwork,
  requireNetworks,
  requireTable,
} from '../../1-base/lookup/lookup.js';
import { requireStations } from '../../1-base/lookup/station-refs.js';
import { requireOrdered, validName } from '../../1-base/lookup/user-input.js';
import { COMBINATION_INPUT } from '../../1-base/stored/requests.js';

/** A request for a combination, as the user gives it. */
export interface CombinationRequest {
  readonly networks: readonly string[];
  readonly into: string;
  /**
   * The datum's target is the `global` network's solution. `frame` is the target in a week that has no such solution.
   */
  readonly global?: string;
  readonly frame?: string;
  readonly datumStations?: readonly string[];
  /** The weeks that contain `from` and `to` are combined, and all the weeks between them. */
  readonly from?: Epoch;
  readonly to?: Epoch;
  readonly horizontalLimitMm: number;
  readonly verticalLimitMm: number;
  readonly table: string;
}

export const STORED_COMBINATION_REQUEST = shapeFor<CombinationRequest>(COMBINATION_INPUT);

/** The limits are EUREF's. */
export const COMBINATION_DEFAULTS = { horizontalLimitMm: 5, verticalLimitMm: 10, table: DEFAULT_TABLE };

/** A request with its names looked up. */
export interface ResolvedCombination {
  readonly networks: readonly Network[];
  readonly into: string;
  readonly global?: Network;
  readonly frame?: Frame;
  readonly datumStations?: readonly Station[];
  readonly limits: HorizontalVertical;
  readonly tableId: number;
}

function badInput(message: string): DensifyError {
  return new DensifyError('BAD_USER_INPUT', message);
}

async function checkResultName(db: Db, name: string, used: readonly (Network | undefined)[]): Promise<string> {
  const into = validName('network', name);
  const existing = (await listNetworks(db)).find((network) => nameKey(network.name) === nameKey(into));
  if (existing && used.some((network) => network?.id === existing.id))
    throw badInput(`${existing.name} cannot go into its own combination. Give the result another name.`);
  if (existing && (await holdsIngested(db, existing.id)))
    throw badInput(
      `${existing.name} holds ingested solutions, which a combination would replace. Give the result another name.`,
    );
  return existing?.name ?? into;
}

export async function resolveCombination(db: Db, request: CombinationRequest): Promise<ResolvedCombination> {
  requireOrdered(request.from, request.to);
  const limits = { horizontal: request.horizontalLimitMm / 1000, vertical: request.verticalLimitMm / 1000 };
  if (!(limits.horizontal > 0 && limits.vertical > 0))
    throw badInput('The horizontal and vertical limits must be over 0 mm.');
  if (request.networks.length === 0) throw badInput('networks is empty. Name the networks to combine.');
  // The networks are sorted by name, so that their order in the request does not change the result.
  const networks = (await requireNetworks(db, request.networks)).sort((a, b) =>
    nameKey(a.name) < nameKey(b.name) ? -1 : 1,
  );
  const global = request.global === undefined ? undefined : await requireNetwork(db, request.global);
  const datumStations =
    request.datumStations &&
    (await requireStations(
      db,
      request.datumStations,
      networks.map(({ id }) => id),
    ));
  if (datumStations && [0, 2].includes(datumStations.length))
    throw badInput(
      'datumStations must name one station, or at least three. Leave it out to use all the stations that the target has.',
    );
  return {
    networks,
    into: await checkResultName(db, request.into, [...networks, global]),
    global,
    frame: request.frame === undefined ? undefined : await requireFrame(db, request.frame),
    datumStations,
    limits,
    tableId: (await requireTable(db, request.table)).id,
  };
}
