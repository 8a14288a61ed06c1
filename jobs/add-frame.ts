import type { Db } from '../db/connect.js';
import { sha256 } from '../db/files.js';
import { type FrameOutcome, storeFrame } from '../db/frames.js';
import { inFile } from '../formats/file-error.js';
import { withPostSeismic } from '../formats/frame/frame-file.js';
import { readPostSeismic } from '../formats/frame/post-seismic.js';
import { readFrame } from '../formats/frame/read.js';
import { sum } from '../geodesy/statistics.js';
import { readUserFile } from './read-file.js';
import { validName } from './user-text.js';

export interface FrameReport {
  readonly outcome: FrameOutcome;
  readonly stationCount: number;
  readonly segmentCount: number;
  readonly postSeismicCount: number;
  readonly warnings: readonly string[];
}

/** Other content under a name in use becomes a new revision of that frame. */
export async function addFrame(db: Db, name: string, path: string, postSeismicPath?: string): Promise<FrameReport> {
  const file = await readUserFile(path);
  const postSeismicFile = postSeismicPath === undefined ? undefined : await readUserFile(postSeismicPath);
  const linear = inFile(path, () => readFrame(file.bytes));
  const { stations, warnings } = postSeismicFile
    ? inFile(`${postSeismicPath}`, () => withPostSeismic(linear, readPostSeismic(postSeismicFile.bytes)))
    : linear;
  const contentSha256 = sha256([file, postSeismicFile].map((one) => one && sha256(one.bytes)).join());
  return {
    outcome: await storeFrame(db, { name: validName('frame', name), file, postSeismicFile, contentSha256, stations }),
    stationCount: stations.length,
    segmentCount: sum(stations.map(({ segments }) => segments.length)),
    postSeismicCount: stations.filter(({ postSeismic }) => postSeismic.length > 0).length,
    warnings,
  };
}
