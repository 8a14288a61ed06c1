import { digestOf, sha256 } from '../../../db/files/files.js';
import { type FrameOutcome, findFrame, storeFrame } from '../../../db/frames/frames.js';
import type { Db } from '../../../db/sql/connect.js';
import type { FrameStation } from '../../../formats/frame/frame-file.js';
import { extent, sum } from '../../../geodesy/numerics/statistics.js';
import { guessPublished, requirePublished } from '../../../geodesy/published/names.js';
import { validName } from '../../1-base/lookup/user-input.js';
import { readerNotices } from '../../1-base/notices/builders.js';
import type { Notice } from '../../1-base/notices/notice.js';
import { regroupingWarnings } from '../solutions/regrouping-warnings.js';
import { readFrameFiles } from './read-frame.js';

export interface FrameReport {
  readonly outcome: FrameOutcome;
  readonly realizes: string | null;
  readonly stationCount: number;
  readonly segmentCount: number;
  readonly postSeismicCount: number;
  readonly warnings: readonly Notice[];
}

/**
 * Fills in the data spans that an SSC table does not give. The frame's data is taken to reach from the earliest to the
 * latest discontinuity or reference epoch of any of its stations.
 */
function withDataSpans(stations: readonly FrameStation[]): FrameStation[] {
  const times = stations.flatMap(({ segments }) =>
    segments.flatMap((one) => [one.validFrom, one.validTo, one.referenceEpoch]),
  );
  const { min, max } = extent(times.filter(Number.isFinite));
  return stations.map((station) => ({
    ...station,
    segments: station.segments.map((segment) => ({
      ...segment,
      dataFrom: segment.dataFrom ?? Math.max(min, segment.validFrom),
      dataTo: segment.dataTo ?? Math.min(max, segment.validTo),
    })),
  }));
}

/**
 * Stores a frame from its files. Different content under an existing name becomes a new revision of that frame.
 * `realizes` is the name of the published frame that it realises, or `none`. The default is the frame that the file
 * states or the name suggests, or else the previous revision's. Unchanged content keeps the value that it has.
 */
export async function addFrame(
  db: Db,
  givenName: string,
  path: string,
  postSeismicPath?: string,
  realizes?: string,
  velocityPath?: string,
): Promise<FrameReport> {
  const given = realizes === undefined ? undefined : /^none$/i.test(realizes) ? null : requirePublished(realizes).name;
  const { stations, warnings, statedFrame = '', ...files } = await readFrameFiles(path, postSeismicPath, velocityPath);
  const name = validName('frame', givenName);
  const digests = [files.file, files.postSeismicFile, ...(files.velocityFile ? [files.velocityFile] : [])];
  const contentSha256 = sha256(digests.map((one) => one && digestOf(one)).join());
  const before = await findFrame(db, name);
  const guessed = (guessPublished(statedFrame) ?? guessPublished(name))?.name;
  const kept = before?.contentSha256 === contentSha256 ? before.realizes : (guessed ?? before?.realizes);
  const published = given === undefined ? (kept ?? null) : given;
  const { outcome, regrouped } = await storeFrame(db, {
    ...files,
    name,
    contentSha256,
    realizes: published,
    stations: withDataSpans(stations),
  });
  return {
    outcome,
    realizes: published,
    stationCount: stations.length,
    segmentCount: sum(stations.map(({ segments }) => segments.length)),
    postSeismicCount: stations.filter(({ postSeismic }) => postSeismic.length > 0).length,
    warnings: [...readerNotices(warnings), ...regroupingWarnings(regrouped)],
  };
}
