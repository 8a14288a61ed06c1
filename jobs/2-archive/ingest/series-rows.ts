import type { NewSolution } from '../../../db/ingest/store-solution.js';
import type { StationSeries } from '../../../formats/series/read.js';
import { gpsWeek } from '../../../geodesy/coordinates/epoch.js';
import { readerNotices } from '../../1-base/notices/making.js';

/** A station's series is one solution with many epochs. A later file of the station is a revision of it. */
export function seriesRows(series: StationSeries, contentSha256: string): Omit<NewSolution, 'network' | 'file'> {
  const { code, description, positions } = series;
  const [first, last] = [positions[0].epoch, positions[positions.length - 1].epoch];
  const epoch = positions[positions.length >> 1].epoch;
  const record = { code, point: '', domes: null, description, xyz: series.xyz, firstEpoch: first };
  return {
    facts: {
      contentSha256,
      slot: `the series of ${code}`,
      span: 'SERIES',
      epoch,
      gpsWeek: gpsWeek(epoch),
      dataStart: first,
      dataEnd: last,
      agency: null,
      // These files have no date of their own. The one that reaches furthest is the newest.
      createdAt: last,
      isGlobal: false,
      constraints: 'NONE',
      statedFrame: series.frame,
      inputs: [],
      warnings: readerNotices(series.warnings, [code]),
    },
    positions: positions.map(({ epoch: at, xyz, block, hasSigma }) => ({
      epoch: at,
      dataEpoch: at,
      hasSigma,
      record,
      published: { xyz, block },
    })),
  };
}
