// Converts a station series, as read from its file, into the rows that the archive stores.

import type { NewDataset } from '../../../db/ingest/store-dataset.js';
import type { StationSeries } from '../../../formats/series/station-series.js';
import { readerNotices } from '../../1-base/notices/builders.js';

/** A network has one series of each station, so a later file of the station is stored as a revision. */
export function seriesRows(series: StationSeries, contentSha256: string): Omit<NewDataset, 'network' | 'file'> {
  const { code, description, positions } = series;
  const [first, last] = [positions[0].epoch, positions[positions.length - 1].epoch];

  const record = { code, point: '', domes: null, description, xyz: series.xyz, firstEpoch: first };
  return {
    facts: {
      kind: 'series',
      contentSha256,
      slot: `the series of ${code}`,
      middleEpoch: positions[positions.length >> 1].epoch,
      dataStart: first,
      dataEnd: last,

      // A series file has no creation date, so the file whose data ends last counts as the newest revision.
      createdAt: last,

      statedFrame: series.frame,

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
