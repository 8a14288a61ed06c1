import type { Db } from '../../db/connect.js';
import type { CurationTable } from '../../db/curation-tables.js';
import type { Frame } from '../../db/frames.js';
import { listSolutions, type Solution } from '../../db/solutions.js';
import type { Station } from '../../db/stations.js';
import type { Epoch } from '../../geodesy/epoch.js';
import { DensifyError } from '../../geodesy/error.js';
import { groupBy } from '../../geodesy/group-by.js';
import type { Weighting } from '../../geodesy/weighting.js';
import { requireFrame, requireNetworks, requireTable } from '../lookup.js';
import { nameSolutions } from '../solution-warnings.js';
import { requireStations } from '../station-refs.js';
import { requireOrdered } from '../user-text.js';

/** As the user gives it. Queued jobs store this as JSON. */
export interface VelocityRequest {
  readonly networks: readonly string[];
  readonly stations?: readonly string[];
  readonly frame: string;
  readonly datumStations?: readonly string[];
  readonly from?: Epoch;
  readonly to?: Epoch;
  readonly referenceEpoch?: Epoch;
  readonly weighting: Weighting;
  readonly rejectOutliers: boolean;
  readonly postSeismic: 'FRAME' | 'NONE';
  readonly table: string;
  readonly asOf?: Epoch;
}

/** A request with its names looked up. */
export interface VelocityInputs {
  readonly frame: Frame;
  readonly table: CurationTable;
  readonly solutions: readonly Solution[];
  /** Days of a week that is there too. */
  readonly containedSolutions: readonly Solution[];
  readonly stations?: readonly Station[];
  readonly datumStations?: readonly Station[];
}

function refuseCopies(solutions: readonly Solution[]): void {
  const copies = [...groupBy(solutions, ({ contentSha256 }) => contentSha256).values()].filter(
    (same) => same.length > 1,
  );
  if (copies.length > 0) {
    throw new DensifyError(
      'CANNOT_STACK',
      `The same files are in two of these networks, and would count twice: ${nameSolutions(copies.map(([first]) => first))}. Leave one of the networks out.`,
    );
  }
}

/** Looks everything up, and refuses what can be refused without reading a position. */
export async function resolveVelocities(db: Db, request: VelocityRequest): Promise<VelocityInputs> {
  const { from, to, asOf } = request;
  requireOrdered(from, to);
  const empty = (['networks', 'stations', 'datumStations'] as const).find((name) => request[name]?.length === 0);
  if (empty)
    throw new DensifyError(
      'BAD_USER_INPUT',
      `${empty} is empty. Name at least one${empty === 'networks' ? '' : ', or leave it out'}.`,
    );

  const networkIds = (await requireNetworks(db, request.networks)).map(({ id }) => id);
  const frame = await requireFrame(db, request.frame, asOf);
  const table = await requireTable(db, request.table);
  const stations = request.stations && (await requireStations(db, request.stations, networkIds));
  const datumStations = request.datumStations && (await requireStations(db, request.datumStations, networkIds));

  if (datumStations && datumStations.length < 3) {
    throw new DensifyError(
      'BAD_USER_INPUT',
      `Too few datum stations: datumStations names ${datumStations.length}, and the datum needs at least three that are not in a line.`,
    );
  }

  const all = await listSolutions(db, { networkIds, from, to, asOf });
  if (all.length === 0)
    throw new DensifyError('CANNOT_STACK', 'These networks have no solution for that time. Check from, to and asOf.');
  refuseCopies(all);
  const weekOf = ({ networkId, gpsWeek }: Solution): string => `${networkId} ${gpsWeek}`;
  const weeks = new Set(all.filter(({ span }) => span === 'WEEK').map(weekOf));
  const isContained = (solution: Solution): boolean => solution.span !== 'WEEK' && weeks.has(weekOf(solution));
  return {
    frame,
    table,
    stations,
    datumStations,
    solutions: all.filter((one) => !isContained(one)),
    containedSolutions: all.filter(isContained),
  };
}
