// What a stored file means for the rest of the archive. These warnings are for the ingest's report, and are not kept.

import { listTables } from '../../../db/curation/curation-tables.js';
import type { Dataset } from '../../../db/solutions/dataset.js';
import { type Position, positionsIn } from '../../../db/solutions/positions.js';
import { datasetsById } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import { namesakesIn } from '../../../db/stations/stations.js';
import { listed } from '../../../errors/listed.js';
import { WEEK } from '../../../geodesy/coordinates/epoch.js';
import { codeOfId } from '../../1-base/notices/making.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { loadWayFinder } from '../frames/stated-frames.js';
import { acceptedJumps } from '../tables/owners.js';

/** A network has one series of a station, so a file of some years only would hide the others. */
function doubtSeries(solution: Dataset, rival: Dataset, both: readonly Position[]): Notice[] {
  const [current, hidden] = solution.supersededAt === null ? [solution, rival] : [rival, solution];
  const [kept, lost] = [current, hidden].map(({ id }) => both.filter(({ solutionId }) => solutionId === id).length);
  const isWhole =
    kept >= 0.95 * lost && current.firstEpoch <= hidden.firstEpoch + WEEK && current.statedFrame === hidden.statedFrame;
  return isWhole
    ? []
    : [
        notice(
          'DOUBTFUL_REVISION',
          `Only ${current.fileName} counts as this station's series, and ${hidden.fileName} starts earlier, has more positions or names another frame. Join the files, or ingest them into different networks.`,
          both.map(({ stationId }) => codeOfId(stationId)),
        ),
      ];
}

/** Two producers' files of one week look like revisions once they are in one network, and one would hide the other. */
export async function doubtRevision(db: Db, solution: Dataset, rival: Dataset): Promise<Notice[]> {
  const both = await positionsIn(db, [solution, rival], 'published');
  const shared = solution.stationCount + rival.stationCount - new Set(both.map(({ stationId }) => stationId)).size;
  if (solution.kind === 'series' && shared > 0) return doubtSeries(solution, rival, both);
  const isSameAgency = solution.kind === 'solution' && rival.kind === 'solution' && solution.agency === rival.agency;
  if (isSameAgency && 2 * shared >= Math.max(solution.stationCount, rival.stationCount)) return [];
  return [
    notice(
      'DOUBTFUL_REVISION',
      `It is taken as a revision of ${rival.fileName}, but comes from another agency or has mostly other stations. If both should count, ingest them into different networks; --make-current brings the other one back.`,
    ),
  ];
}

/** A namesake that arrives can leave a list's jumps without a clear owner. */
export async function doubtJumps(db: Db, solution: Dataset): Promise<Notice[]> {
  const stations = await namesakesIn(db, solution);
  if (stations.length === 0) return [];
  const undecided = await Promise.all(
    (await listTables(db)).map(async ({ id }) => [...(await acceptedJumps(db, id, stations)).undecided]),
  );
  return undecided.flat().length === 0
    ? []
    : [
        notice(
          'JUMPS_NOT_APPLIED',
          `Imported jumps act on no station where stations at different places share a code: ${listed(undecided.flat())}. Import the list again with --network.`,
          undecided.flat().map(codeOfId),
        ),
      ];
}

/** A series whose file names a frame keeps it, whatever is stated. */
export async function doubtFrame(db: Db, { id, kind }: Dataset, stated: string): Promise<Notice[]> {
  const own = kind === 'series' ? (await datasetsById(db, [id]))[0].statedFrame : stated;
  if (own === null || own === stated || (await loadWayFinder(db))(own, stated)?.path.length === 1) return [];
  return [notice('FRAME_FROM_FILE', `The file names the frame ${own}, so it is not taken to stand in ${stated}.`)];
}
