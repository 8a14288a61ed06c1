import { sql } from 'kysely';
import { extent } from '../../geodesy/numerics/statistics.js';
import type { Db } from '../sql/connect.js';
import { at, isAmong } from '../sql/expressions.js';
import { type Page, pageEach } from '../sql/page.js';
import type { Dataset } from './dataset.js';
import type { CELLS } from './position-rows.js';
import type { Position } from './positions.js';

type PagedPositionRow = Omit<Position, 'xyz' | 'block'> & Record<'x' | 'y' | 'z' | keyof typeof CELLS, number>;

function toPosition({ x, y, z, xx, xy, xz, yy, yz, zz, ...identity }: PagedPositionRow): Position {
  return { ...identity, xyz: [x, y, z], block: [xx, xy, xz, xy, yy, yz, xz, yz, zz] };
}

/** One page of each solution's published positions, by entry. Without `recordIds`, the positions of every station count. */
export async function pagePositionsOfEach(
  db: Db,
  solutions: readonly Dataset[],
  recordIds: readonly number[] | undefined,
  first: number,
  afterEntry: number | undefined,
): Promise<Page<Position>[]> {
  const parentIds = solutions.map(({ id }) => id);
  // The range of epochs lets TimescaleDB skip the chunks of other years.
  const { min, max } = extent(solutions.flatMap(({ firstEpoch, lastEpoch }) => [firstEpoch, lastEpoch]));
  const items = sql`(
    select solution_id as parent_id, solution_id, entry, site_id, station_id, epoch, data_epoch, has_sigma,
      p.x, p.y, p.z, xx, xy, xz, yy, yz, zz
    from station_position p join site on site.id = site_id
    where ${isAmong('solutionId', parentIds)} and epoch between ${at(min)} and ${at(max)}
      and ${recordIds ? isAmong('recordId', recordIds) : sql`true`})`;
  const after = afterEntry === undefined ? undefined : sql`${afterEntry}::integer`;
  const pages = await pageEach<PagedPositionRow>(db, { parentIds, items, order: sql`entry`, after, first });
  return pages.map((page) => ({ ...page, items: page.items.map(toPosition) }));
}
