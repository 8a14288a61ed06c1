import type { Frame } from '../../../db/frames/frames.js';
import { listNetworks, type Network } from '../../../db/networks/networks.js';
import { holdsIngested } from '../../../db/solutions/combinations.js';
import type { Db } from '../../../db/sql/connect.js';
import { nameKey } from '../../../db/sql/expressions.js';
import type { Station } from '../../../db/stations/stations.js';
import { shapeFor } from '../../../db/stored/shape.js';
import { DensifyError } from '../../../errors/densify-error.js';
import type { Limits } from '../../../geodesy/combination/screening.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import {
  DEFAULT_TABLE,
  requireFrame,
  requireNetwork,
  requireNetworks,
  requireTable,
} from '../../1-base/lookup/lookup.js';
import { requireStations } from '../../1-base/lookup/station-refs.js';
import { requireOrdered, validName } from '../../1-base/lookup/user-text.js';
import { COMBINATION_INPUT } from '../../1-base/stored/requests.js';

/** As the user gives it. */
export interface CombinationRequest {
  readonly networks: readonly string[];
  readonly into: string;
  /** The datum's target. The frame serves in a week that the global network lacks. */
  readonly global?: string;
  readonly frame?: string;
  readonly datumStations?: readonly string[];
  /** The weeks that these lie in, and those between. */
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
export interface Recipe {
  readonly networks: readonly Network[];
  readonly into: string;
  readonly global?: Network;
  readonly frame?: Frame;
  readonly datumStations?: readonly Station[];
  readonly limits: Limits;
  readonly tableId: number;
}

function bad(message: string): DensifyError {
  return new DensifyError('BAD_USER_INPUT', message);
}

async function checkedInto(db: Db, name: string, used: readonly (Network | undefined)[]): Promise<string> {
  const into = validName('network', name);
  const existing = (await listNetworks(db)).find((network) => nameKey(network.name) === nameKey(into));
  if (existing && used.some((network) => network?.id === existing.id))
    throw bad(`${existing.name} cannot go into its own combination. Give the result another name.`);
  if (existing && (await holdsIngested(db, existing.id)))
    throw bad(
      `${existing.name} holds ingested solutions, which a combination would replace. Give the result another name.`,
    );
  return existing?.name ?? into;
}

export async function resolveCombination(db: Db, request: CombinationRequest): Promise<Recipe> {
  requireOrdered(request.from, request.to);
  const limits = { horizontal: request.horizontalLimitMm / 1000, vertical: request.verticalLimitMm / 1000 };
  if (!(limits.horizontal > 0 && limits.vertical > 0))
    throw bad('The horizontal and vertical limits must be over 0 mm.');
  if (request.networks.length === 0) throw bad('networks is empty. Name the networks to combine.');
  // By name, so that their order in the request changes nothing.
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
    throw bad('A datum takes one station, or at least three. Without datumStations it takes all that the target has.');
  return {
    networks,
    into: await checkedInto(db, request.into, [...networks, global]),
    global,
    frame: request.frame === undefined ? undefined : await requireFrame(db, request.frame),
    datumStations,
    limits,
    tableId: (await requireTable(db, request.table)).id,
  };
}
