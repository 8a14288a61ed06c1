// Validates a velocity request, and looks up its networks, datasets, frame, curation table and stations.

import type { Frame } from '../../../db/frames/frames.js';
import { listDatasets, revisionsOf } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import { settledNow } from '../../../db/sql/locks.js';
import type { Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { quoted } from '../../../formats/input/text.js';
import { stationsNeeded } from '../../../geodesy/coordinates/helmert.js';
import { requireNetworks, requireTable } from '../../1-base/lookup/lookup.js';
import { requireStations } from '../../1-base/lookup/station-refs.js';
import { requireOrdered } from '../../1-base/lookup/user-input.js';
import { chooseDatasets, type ObservationSource } from '../../2-archive/observations/source.js';
import { refuseCopies, refuseSharedInputs } from './double-counting.js';
import { chooseFrame } from './frame-choice.js';
import { modelOptions, type VelocityRequest } from './options.js';

/** A request with its names looked up, on the archive as it stood at one instant. */
export interface VelocityInputs extends ObservationSource {
  readonly request: VelocityRequest & { readonly frame: string };
  /** Undefined where the solutions stand in a frame that is not loaded. */
  readonly frame?: Frame;
  readonly stations?: readonly Station[];
  readonly datumStations?: readonly Station[];
}

/**
 * Metres: the largest radius within which stations may share a velocity. Monuments further apart are not at one site.
 */
const WIDEST_SITE = 10_000;

function validate(request: VelocityRequest): void {
  requireOrdered(request.from, request.to);
  modelOptions(request);
  const empty = (['networks', 'stations', 'datumStations'] as const).find((name) => request[name]?.length === 0);
  if (empty)
    throw new DensifyError(
      'BAD_USER_INPUT',
      `${empty} is empty. Name at least one${empty === 'networks' ? '' : ', or leave it out'}.`,
    );
  if (request.datumStations && request.datumParameters.length === 0)
    throw new DensifyError(
      'BAD_USER_INPUT',
      'datumStations have no effect without datumParameters. Give datumParameters, or leave datumStations out.',
    );
  const radius = request.equalVelocitiesWithinM;
  if (radius !== undefined && !(radius >= 0 && radius <= WIDEST_SITE))
    throw new DensifyError(
      'BAD_USER_INPUT',
      `equalVelocitiesWithinM is ${radius}. Give metres, from 0 to ${WIDEST_SITE}.`,
    );
}

/**
 * Refuses a name that matches no solution, so that a misspelling cannot look like a successful exclusion. The name of a
 * superseded revision is accepted.
 */
async function requireExcluded(db: Db, networkIds: readonly number[], names: readonly string[]): Promise<void> {
  const revisions = await revisionsOf(db, await listDatasets(db, { networkIds }));
  const known = new Set(revisions.flatMap(({ key, fileName }) => [key, fileName]));
  const unknownName = names.find((name) => !known.has(name));
  if (unknownName !== undefined)
    throw new DensifyError(
      'NOT_FOUND',
      `excludeSolutions names ${quoted(unknownName)}, and no solution of these networks has that id or file name. Give a file's name without its folder.`,
    );
}

/** Looks everything up, and refuses what can be refused without reading a position. */
export async function resolveVelocities(db: Db, request: VelocityRequest): Promise<VelocityInputs> {
  validate(request);
  const asOf = Math.min(request.asOf ?? Infinity, await settledNow(db));
  const networks = await requireNetworks(db, request.networks);
  const networkIds = networks.map(({ id }) => id);
  const { from, to } = request;
  const { datasets, containedSolutions } = await chooseDatasets(
    db,
    { networks, from, to, asOf },
    request.excludeSolutions,
  );
  if (request.excludeSolutions?.length) await requireExcluded(db, networkIds, request.excludeSolutions);
  const { name, frame, corrections } = await chooseFrame(db, request, asOf, networks, datasets);
  const table = await requireTable(db, request.table);
  const stations = request.stations && (await requireStations(db, request.stations, networkIds));
  const datumStations = request.datumStations && (await requireStations(db, request.datumStations, networkIds));

  const needed = stationsNeeded(request.datumParameters);
  if (datumStations && datumStations.length < needed) {
    throw new DensifyError(
      'BAD_USER_INPUT',
      `Too few datum stations: datumStations names ${datumStations.length}, and the datum needs at least ${needed === 3 ? 'three that are not in a line' : 'two'}.`,
    );
  }
  if (datasets.length === 0)
    throw new DensifyError('CANNOT_STACK', 'These networks have no solution for that time. Check from, to and asOf.');
  refuseCopies(datasets);
  await refuseSharedInputs(db, datasets);
  return {
    request: { ...request, frame: name },
    from,
    to,
    asOf,
    networks,
    frame,
    corrections,
    table,
    stations,
    datumStations,
    datasets,
    containedSolutions,
  };
}
