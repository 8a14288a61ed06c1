import type { NewSolution, SolutionFacts } from '../../../db/ingest/store-solution.js';
import { packCovariance } from '../../../db/solutions/covariances.js';
import type { StationSolution } from '../../../formats/sinex/solution.js';
import { isGlobal } from '../../../geodesy/combination/health.js';
import { type Coordinates, stationBlocks } from '../../../geodesy/coordinates/covariance.js';
import { type Epoch, MINUTE } from '../../../geodesy/coordinates/epoch.js';
import { innerBlocks } from '../../../geodesy/coordinates/weighting.js';
import type { Equipment } from '../../../geodesy/equipment/equipment.js';
import { notice } from '../../1-base/notices/notice.js';
import { detailOf } from '../solutions/stated.js';

function packed({ covariance }: Coordinates): Uint8Array[] | undefined {
  return covariance.kind === 'full' ? packCovariance(covariance.matrix) : undefined;
}

/** Many producers give the span of the data in the place of an item's own, which would make each week's look new. */
function withoutOwnSpan(item: Equipment, ...spans: readonly { start: Epoch | null; end: Epoch | null }[]): Equipment {
  const isEdge = (time: Epoch | null, side: 'start' | 'end'): boolean =>
    spans.some((span) => time !== null && Math.abs(time - (span[side] ?? Infinity)) <= MINUTE);
  return { ...item, from: isEdge(item.from, 'start') ? null : item.from, to: isEdge(item.to, 'end') ? null : item.to };
}

export function solutionRows(
  solution: StationSolution,
  contentSha256: string,
): Omit<NewSolution, 'network' | 'file' | 'facts'> & { readonly facts: SolutionFacts } {
  const { header, period, published, free } = solution;
  const publishedBlocks = stationBlocks(published.covariance);
  const freeBlocks = free && stationBlocks(free.covariance);
  const best = free ?? published;
  const inner = best.covariance.kind === 'full' ? innerBlocks(best.xyz, best.covariance) : undefined;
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
      equipment: solution.equipment[i].map((item) => withoutOwnSpan(item, period, solution.stations[i])),
    })),
    publishedMatrix: packed(published),
    freeMatrix: free && packed(free),
    detail: detailOf(solution),
    earth: solution.earth,
  };
}
