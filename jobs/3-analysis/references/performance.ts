// Measures how well each station performs as a reference station, by aligning a sample of the network's solutions.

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
/** The newest solutions, as a fraction of all. A station that none of their alignments uses may have stopped. */
const RECENT_SHARE = 0.1;

export interface ReferencePerformance {
  readonly station: Station;
  /** The fraction of the aligned solutions that contain the station and do not reject it. */
  readonly usedShare: number;
  /** The RMS of its residuals from the target in those solutions, in metres. */
  readonly rmsEnu: Vec3;
  readonly jumpCount: number;
  readonly isRecent: boolean;
}

/** At most `MOST_SOLUTIONS` solutions, spread evenly over the period, including its first and its last. */
export async function sampledSolutions(
  { db }: Workspace,
  network: Network,
  from?: Epoch,
  to?: Epoch,
): Promise<Solution[]> {
  const all = await listSolutions(db, { networkIds: [network.id], from, to });
  if (all.length === 0)
    throw new DensifyError(
      'NOT_FOUND',
      `${network.name} has no SINEX solution in that time. Check the network, from and to.`,
    );
  const inPeriod = all.filter(({ epoch }) => epoch >= (from ?? all[all.length - 1].epoch - DEFAULT_SPAN));
  return inPeriod.length <= MOST_SOLUTIONS
    ? inPeriod
    : range(MOST_SOLUTIONS).map((i) => inPeriod[Math.round((i * (inPeriod.length - 1)) / (MOST_SOLUTIONS - 1))]);
}

/**
 * Aligns each solution with all of `stations` as reference stations. A station that no alignment uses is left out of
 * the result.
 */
export async function measurePerformance(
  workspace: Workspace,
  solutions: readonly Solution[],
  stations: readonly Station[],
  alignment: Alignment,
  tableId: number,
): Promise<{ performances: ReferencePerformance[]; solutionCount: number }> {
  const { db } = workspace;
  const outcomes = await alignSolutions(
    workspace,
    { ...alignment, references: stations.map(({ id, code, recordIds }) => ({ id, code, recordIds })) },
    solutions.map((solution) => ({ dataset: solution, positions: [] })),
    { tableId, withSigmas: false },
  );
  const positions = await positionsOfEach(
    db,
    solutions,
    'published',
    stations.flatMap(({ recordIds }) => recordIds),
  );
  const fits = outcomes.flatMap((outcome, i) =>
    outcome.kind === 'aligned' ? [{ outcome, stationPositions: positions[i] }] : [],
  );
  const last = outcomes[outcomes.length - 1];
  if (fits.length === 0 && last.kind === 'failed')
    throw new DensifyError(
      'CANNOT_ALIGN',
      `No solution can be aligned with these stations as references. ${last.reason}`,
    );
  const uses = fits.flatMap(({ outcome: { referenceEntries, rejected, residualsEnu }, stationPositions }, fit) => {
    const idOf = new Map(stationPositions.map(({ entry, stationId }) => [entry, stationId]));
    return [...referenceEntries].flatMap((entry, i) =>
      rejected[i] ? [] : [{ fit, stationId: idOf.get(entry), enu: vectorAt(residualsEnu, i) }],
    );
  });
  const byStation = groupBy(uses, ({ stationId }) => stationId);
  const { jumps } = await acceptedJumps(db, tableId, stations);
  const [start, end] = [solutions[0].dataStart, solutions[solutions.length - 1].dataEnd];
  const performances = stations.flatMap((station) => {
    const stationUses = byStation.get(station.id);
    if (!stationUses) return [];
    return {
      station,
      usedShare: new Set(stationUses.map(({ fit }) => fit)).size / fits.length,
      rmsEnu: vec3((axis) => rms(stationUses.map(({ enu }) => enu[axis]))),
      jumpCount: jumps.get(station.id)?.filter(({ epoch }) => start <= epoch && epoch <= end).length ?? 0,
      isRecent: stationUses[stationUses.length - 1].fit >= Math.floor((1 - RECENT_SHARE) * fits.length),
    };
  });
  return { performances, solutionCount: fits.length };
}
