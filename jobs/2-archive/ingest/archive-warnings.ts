// Warnings about how a newly stored file affects the rest of the archive. They appear in the ingest's report, and are
// not stored.

import { listTables } from '../../../db/curation/curation-tables.js';
import type { Dataset } from '../../../db/solutions/dataset.js';
import { type Position, positionsIn } from '../../../db/solutions/positions.js';
import { datasetsById } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import { namesakesIn, placesBeside } from '../../../db/stations/stations.js';
import { listed } from '../../../errors/listed.js';
import { arc } from '../../../geodesy/coordinates/ellipsoid.js';
import { WEEK } from '../../../geodesy/coordinates/epoch.js';
import { extent } from '../../../geodesy/numerics/statistics.js';
import { codeOfId } from '../../1-base/notices/builders.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { loadTransformationFinder } from '../frames/stated-frames.js';
import { acceptedJumps } from '../tables/owners.js';

/**
 * A network has only one current series for each station, so a file that covers only some years would hide the other
 * years. This warns unless the current series has 95% as many positions as the superseded one, starts at most a week
 * later, and is in the same frame.
 */
function seriesRevisionWarnings(dataset: Dataset, other: Dataset, positions: readonly Position[]): Notice[] {
  const [current, superseded] = dataset.supersededAt === null ? [dataset, other] : [other, dataset];
  const [currentCount, supersededCount] = [current, superseded].map(
    ({ id }) => positions.filter(({ solutionId }) => solutionId === id).length,
  );
  const isFullReplacement =
    currentCount >= 0.95 * supersededCount &&
    current.firstEpoch <= superseded.firstEpoch + WEEK &&
    current.statedFrame === superseded.statedFrame;
  return isFullReplacement
    ? []
    : [
        notice(
          'DOUBTFUL_REVISION',
          `A network has one series for each station, so only ${current.fileName} is used, although ${superseded.fileName} starts earlier, has more positions or names another frame. Join the files, or ingest them into different networks.`,
          positions.map(({ stationId }) => codeOfId(stationId)),
        ),
      ];
}

/**
 * Warns if a file may not be meant as a revision of `other`. If two producers' files for the same week are ingested
 * into one network, they look like revisions, and one hides the other.
 */
export async function revisionWarnings(db: Db, dataset: Dataset, other: Dataset): Promise<Notice[]> {
  const positions = await positionsIn(db, [dataset, other], 'published');
  const sharedCount =
    dataset.stationCount + other.stationCount - new Set(positions.map(({ stationId }) => stationId)).size;
  if (dataset.kind === 'series' && sharedCount > 0) return seriesRevisionWarnings(dataset, other, positions);
  const isSameAgency = dataset.kind === 'solution' && other.kind === 'solution' && dataset.agency === other.agency;
  if (isSameAgency && 2 * sharedCount >= Math.max(dataset.stationCount, other.stationCount)) return [];
  return [
    notice(
      'DOUBTFUL_REVISION',
      `This file is taken as a revision of ${other.fileName}, but it comes from another agency or has mostly different stations. To use both files, ingest them into different networks. To make the superseded file current, ingest it again with --make-current.`,
    ),
  ];
}

/**
 * Warns if the dataset has a station that shares its code with another, so that it is unclear which of them an imported
 * jump belongs to.
 */
export async function undecidedJumpWarnings(db: Db, dataset: Dataset): Promise<Notice[]> {
  const stations = await namesakesIn(db, dataset);
  if (stations.length === 0) return [];
  const undecided = await Promise.all(
    (await listTables(db)).map(async ({ id }) => [...(await acceptedJumps(db, id, stations)).undecided]),
  );
  return undecided.flat().length === 0
    ? []
    : [
        notice(
          'JUMPS_NOT_APPLIED',
          `Imported jumps apply to no station, because these stations at different places share a code: ${listed(undecided.flat())}. Import the jump list again with --network, to say which station is meant.`,
          undecided.flat().map(codeOfId),
        ),
      ];
}

/** Warns if a station series keeps the frame that its file names, and that frame is not the stated one. */
export async function statedFrameWarnings(db: Db, { id, kind }: Dataset, stated: string): Promise<Notice[]> {
  const storedFrame = kind === 'series' ? (await datasetsById(db, [id]))[0].statedFrame : stated;
  if (
    storedFrame === null ||
    storedFrame === stated ||
    (await loadTransformationFinder(db))(storedFrame, stated)?.path.length === 1
  )
    return [];
  return [
    notice(
      'FRAME_FROM_FILE',
      `The file names the frame ${storedFrame}. The series keeps that frame, and not the stated frame ${stated}.`,
    ),
  ];
}

/** Metres. A file that is nearer than this to its network can be a new campaign or subnetwork. */
const FAR_FROM_NETWORK = 1000e3;

/**
 * Warns of a solution that shares no station with its network, and lies further from it than the network is wide. A station
 * series never shares a station with the other files of its network, so it is not checked.
 */
export async function foreignFileWarnings(db: Db, dataset: Dataset): Promise<Notice[]> {
  if (dataset.kind === 'series') return [];
  const places = await placesBeside(db, dataset);
  const [own, others] = [places.filter((one) => one.isInDataset), places.filter((one) => one.isElsewhere)];
  if (others.length === 0 || own.some(({ isElsewhere }) => isElsewhere)) return [];
  const gap = extent(own.map((a) => extent(others.map((b) => arc(a.xyz, b.xyz))).min)).min;
  if (gap <= FAR_FROM_NETWORK || others.some((a) => others.some((b) => arc(a.xyz, b.xyz) >= gap))) return [];
  return [
    notice(
      'FAR_FROM_NETWORK',
      `This file shares no station with the rest of its network, and lies ${Math.round(gap / 1000)} km from it. Check that it was meant for this network. If not, leave it out of stacks with excludeSolutions.`,
    ),
  ];
}
