// Converts a solution, as read from a file or made by a combination, into the rows that the archive stores.

import type { NewDataset, SolutionFacts } from '../../../db/ingest/store-dataset.js';
import { packCovariance } from '../../../db/solutions/covariances.js';
import type { StationSolution } from '../../../formats/sinex/solution.js';
import { isGlobal } from '../../../geodesy/combination/tight-datum.js';
import { type Coordinates, stationBlocks } from '../../../geodesy/coordinates/covariance.js';
import { type Epoch, MINUTE } from '../../../geodesy/coordinates/epoch.js';
import { innerBlocks } from '../../../geodesy/coordinates/weighting.js';
import type { Equipment } from '../../../geodesy/equipment/equipment.js';
import { notice } from '../../1-base/notices/notice.js';
import { storedDetailOf } from '../solutions/solution-metadata.js';

function packedMatrix({ covariance }: Coordinates): Uint8Array[] | undefined {
  return covariance.kind === 'full' ? packCovariance(covariance.matrix) : undefined;
}

/**
 * Many producers give the span of the solution's data as an item's installation and removal dates. Such dates are
 * dropped, because they would make the equipment look new every week.
 */
function withoutDataSpanDates(
  item: Equipment,
  ...spans: readonly { start: Epoch | null; end: Epoch | null }[]
): Equipment {
  const isDataSpanEdge = (time: Epoch | null, side: 'start' | 'end'): boolean =>
    spans.some((span) => time !== null && Math.abs(time - (span[side] ?? Infinity)) <= MINUTE);
  return {
    ...item,
    from: isDataSpanEdge(item.from, 'start') ? null : item.from,
    to: isDataSpanEdge(item.to, 'end') ? null : item.to,
  };
}

export function solutionRows(
  solution: StationSolution,
  contentSha256: string,
): Omit<NewDataset, 'network' | 'file' | 'facts'> & { readonly facts: SolutionFacts } {
  const { header, period, published, free } = solution;
  const publishedBlocks = stationBlocks(published.covariance);
  const freeBlocks = free && stationBlocks(free.covariance);
  const freeOrPublished = free ?? published;
  const inner =
    freeOrPublished.covariance.kind === 'full'
      ? innerBlocks(freeOrPublished.xyz, freeOrPublished.covariance)
      : undefined;
  return {
    facts: {
      kind: 'solution',
      contentSha256,
      slot: period.slot,
      span: period.span,
      epoch: period.epoch,
      gpsWeek: period.gpsWeek,
      dataStart: period.start,
      dataEnd: period.end,
      agency: header.agency || null,
      createdAt: header.created,
      isGlobal: isGlobal(published.xyz),
      constraints: solution.constraints,
      statedFrame: null,
      inputs: [...solution.inputs],
      warnings: solution.notices.map(({ code, message, stations }) => notice(code, message, stations)),
    },
    positions: solution.stations.map(({ code, point, domes, description, epoch, dataEpoch, hasSigma }, i) => ({
      epoch,
      dataEpoch,
      hasSigma,
      record: { code, point, domes, description, xyz: published.xyz[i], firstEpoch: epoch },
      published: { xyz: published.xyz[i], block: publishedBlocks[i] },
      free: free && freeBlocks && { xyz: free.xyz[i], block: freeBlocks[i] },
      innerBlock: inner?.[i],
      equipment: solution.equipment[i].map((item) => withoutDataSpanDates(item, period, solution.stations[i])),
    })),
    publishedMatrix: packedMatrix(published),
    freeMatrix: free && packedMatrix(free),
    detail: storedDetailOf(solution),
    earth: solution.earth,
  };
}
