// How each station has served as a reference.
import type { Network } from '../../../db/networks/networks.js';
import type { Solution } from '../../../db/solutions/dataset.js';
import { positionsOfEach } from '../../../db/solutions/positions.js';
import { listSolutions } from '../../../db/solutions/solutions.js';
import type { Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { type Epoch, YEAR } from '../../../geodesy/coordinates/epoch.js';
import { range } from '../../../geodesy/linalg/matrix.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { rms } from '../../../geodesy/numerics/statistics.js';
import { type Vec3, vec3, vectorAt } from '../../../geodesy/numerics/vector.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { acceptedJumps } from '../../2-archive/tables/owners.js';
import { alignSolutions } from '../align/align-solutions.js';
import type { Alignment } from '../align/request.js';

const DEFAULT_SPAN = 2 * YEAR;
const MOST_SOLUTIONS = 156;
/** A station that none of this share of the solutions, the newest, holds may have stopped. */
const RECENT = 0.1;

export interface TrackRecord {
  readonly station: Station;
  /** Of the solutions: those that hold it, and whose fit keeps it. */
  readonly usedShare: number;
  /** Metres from the target, in those. */
  readonly rmsEnu: Vec3;
  readonly jumpCount: number;
  readonly isRecent: boolean;
}

/** Spread evenly, with the first and the last. */
export async function sampledSolutions(
  { db }: Workspace,
  network: Network,
  from?: Epoch,
  to?: Epoch,
): Promise<Solution[]> {
  const all = await listSolutions(db, { networkIds: [network.id], from, to });
  if (all.length === 0) throw new DensifyError('NOT_FOUND', `${network.name} has no SINEX solution in that time.`);
  const some = all.filter(({ epoch }) => epoch >= (from ?? all[all.length - 1].epoch - DEFAULT_SPAN));
  return some.length <= MOST_SOLUTIONS
    ? some
    : range(MOST_SOLUTIONS).map((i) => some[Math.round((i * (some.length - 1)) / (MOST_SOLUTIONS - 1))]);
}

/** From a fit of each solution on all of `stations`. One that no fit keeps has no record. */
export async function recordsOf(
  workspace: Workspace,
  solutions: readonly Solution[],
  stations: readonly Station[],
  alignment: Alignment,
  tableId: number,
): Promise<{ records: TrackRecord[]; solutionCount: number }> {
  const { db } = workspace;
  const outcomes = await alignSolutions(
    workspace,
    { ...alignment, references: stations.map(({ id, code, recordIds }) => ({ id, code, recordIds })) },
    solutions.map((solution) => ({ solution, positions: [] })),
    { tableId, withSigmas: false },
  );
  const positions = await positionsOfEach(
    db,
    solutions,
    'published',
    stations.flatMap(({ recordIds }) => recordIds),
  );
  const fits = outcomes.flatMap((outcome, i) => (outcome.kind === 'aligned' ? [{ outcome, held: positions[i] }] : []));
  const last = outcomes[outcomes.length - 1];
  if (fits.length === 0 && last.kind === 'failed')
    throw new DensifyError('CANNOT_ALIGN', `No solution can be aligned on these stations. ${last.reason}`);
  const uses = fits.flatMap(({ outcome: { referenceEntries, rejected, residualsEnu }, held }, fit) => {
    const idOf = new Map(held.map(({ entry, stationId }) => [entry, stationId]));
    return [...referenceEntries].flatMap((entry, i) =>
      rejected[i] ? [] : [{ fit, stationId: idOf.get(entry), enu: vectorAt(residualsEnu, i) }],
    );
  });
  const byStation = groupBy(uses, ({ stationId }) => stationId);
  const { jumps } = await acceptedJumps(db, tableId, stations);
  const [start, end] = [solutions[0].dataStart, solutions[solutions.length - 1].dataEnd];
  const records = stations.flatMap((station) => {
    const own = byStation.get(station.id);
    if (!own) return [];
    return {
      station,
      usedShare: new Set(own.map(({ fit }) => fit)).size / fits.length,
      rmsEnu: vec3((axis) => rms(own.map(({ enu }) => enu[axis]))),
      jumpCount: jumps.get(station.id)?.filter(({ epoch }) => start <= epoch && epoch <= end).length ?? 0,
      isRecent: own[own.length - 1].fit >= Math.floor((1 - RECENT) * fits.length),
    };
  });
  return { records, solutionCount: fits.length };
}
