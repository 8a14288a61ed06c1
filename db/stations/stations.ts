// Finds, filters and pages stations. records.ts derives them from the station records.
import { type RawBuilder, type Selectable, type SelectQueryBuilder, type SqlBool, sql } from 'kysely';
import type { Vec3 } from '../../geodesy/numerics/vector.js';
import type { Dataset } from '../solutions/dataset.js';
import type { Db } from '../sql/connect.js';
import { at, isAmong } from '../sql/expressions.js';
import { type Page, pageCounts, pageEach, toPage } from '../sql/page.js';
import type { Tables } from '../sql/tables.js';

export type Station = Selectable<Tables['station']>;

/** A region in degrees. If `west` is greater than `east`, the box crosses the 180th meridian. */
export interface Box {
  readonly west: number;
  readonly south: number;
  readonly east: number;
  readonly north: number;
}

export interface StationFilter {
  readonly ids?: readonly string[];
  readonly networkId?: number;
  readonly search?: string;
  /** The ids of stations that count as found by `search`, even if their text does not contain it. */
  readonly searchIds?: readonly string[];
  /** Its longitudes must be from -180 to 180. */
  readonly box?: Box;
  /**
   * Whether to include the stations that are in no current solution or station series, such as those only in a frame.
   */
  readonly includeFrameOnly: boolean;
}

/** The station's approximate position, as X, Y and Z in metres. */
export function placeOf({ x, y, z }: Station): Vec3 {
  return [x, y, z];
}

/** The stations that have one of these codes or one of these DOMES numbers. */
export function stationsNamed(db: Db, codes: Iterable<string>, domes: Iterable<string> = []): Promise<Station[]> {
  return db
    .selectFrom('station')
    .selectAll()
    .where((eb) => eb.or([isAmong('code', codes), isAmong('domes', domes)]))
    .orderBy('id')
    .execute();
}

export async function stationsByRecord(db: Db, recordIds: Iterable<number>): Promise<Map<number, Station>> {
  const rows = await db
    .selectFrom('stationRecord')
    .innerJoin('station', 'station.id', 'stationRecord.stationId')
    .selectAll('station')
    .select('stationRecord.id as recordId')
    .where(isAmong('stationRecord.id', recordIds))
    .execute();
  return new Map(rows.map(({ recordId, ...station }) => [recordId, station]));
}

/** The stations of this solution that share their code with another station of a current solution. */
export function namesakesIn(db: Db, { id, firstEpoch, lastEpoch }: Dataset): Promise<Station[]> {
  return db
    .selectFrom('station')
    .selectAll()
    .where(
      sql<SqlBool>`id in (select station_id from station_position join site on site.id = site_id where solution_id = ${id} and epoch between ${at(firstEpoch)} and ${at(lastEpoch)})`,
    )
    .where(
      sql<SqlBool>`exists (select from station other where other.code = station.code and other.id <> station.id and other.in_solution)`,
    )
    .execute();
}

/** The places of a dataset's stations and of its network's stations, and whether each is in the dataset, in another current dataset of the network, or in both. */
export async function placesBeside(
  db: Db,
  { id, networkId, firstEpoch, lastEpoch }: Dataset,
): Promise<{ xyz: Vec3; isInDataset: boolean; isElsewhere: boolean }[]> {
  // A current dataset is itself among those that network_site counts.
  const { rows } = await sql<{ xyz: Vec3; isInDataset: boolean; isElsewhere: boolean }>`
    with own as (
      select distinct site_id, (select (superseded_at is null)::integer from solution where id = ${id}) as own_count
      from station_position where solution_id = ${id} and epoch between ${at(firstEpoch)} and ${at(lastEpoch)})
    select array[station.x, station.y, station.z] as xyz, bool_or(own_count is not null) as is_in_dataset,
      bool_or(coalesce(solution_count, 0) > coalesce(own_count, 0)) as is_elsewhere
    from own full join (select * from network_site where network_id = ${networkId} and solution_count > 0) held using (site_id)
      join site on site.id = site_id join station on station.id = station_id
    group by station.id`.execute(db);
  return rows;
}

/** The stations whose code and DOMES number another station also has, at a position more than 1 km away. */
export function contestedStations(db: Db): Promise<Station[]> {
  return db.selectFrom('station').selectAll().where('contested', '=', true).orderBy('id').execute();
}

function isInNetwork(networkId: number): RawBuilder<SqlBool> {
  return sql`exists (select from network_site where site_id = any(station.site_ids) and network_id = ${networkId} and solution_count > 0)`;
}

/** The nearest stations of the current solutions. Distance is the angle at the geocentre, so a station's height does not count. */
export function stationsNear(db: Db, [x, y, z]: Vec3, count: number, networkId?: number): Promise<Station[]> {
  const query = db.selectFrom('station').selectAll().where('inSolution', '=', true);
  const radius = Math.hypot(x, y, z);
  const squaredDifference = (axis: string, value: number): RawBuilder<number> =>
    sql`(${sql.ref(axis)} / sqrt(x * x + y * y + z * z) - ${value / radius}) ^ 2`;
  return (networkId === undefined ? query : query.where(isInNetwork(networkId)))
    .orderBy(sql`${squaredDifference('x', x)} + ${squaredDifference('y', y)} + ${squaredDifference('z', z)}`)
    .orderBy('id')
    .limit(count)
    .execute();
}

function matching(db: Db, filter: StationFilter): SelectQueryBuilder<Tables, 'station', object> {
  const { ids, networkId, search, box } = filter;
  let query = db.selectFrom('station');
  if (!filter.includeFrameOnly) query = query.where('inSolution', '=', true);
  if (ids) query = query.where(isAmong('id', ids));
  if (networkId !== undefined) query = query.where(isInNetwork(networkId));
  if (search)
    query = query.where(
      sql<SqlBool>`(strpos(lower(concat_ws(' ', id, description) collate "default"), lower(${search})) > 0 or ${isAmong('id', filter.searchIds ?? [])})`,
    );
  if (box) {
    query = query.where((eb) => {
      const sides = [eb('longitudeDeg', '>=', box.west), eb('longitudeDeg', '<=', box.east)];
      return eb.and([
        eb.between('latitudeDeg', box.south, box.north),
        box.west > box.east ? eb.or(sides) : eb.and(sides),
      ]);
    });
  }
  return query;
}

export async function pageStations(
  db: Db,
  filter: StationFilter,
  first: number,
  afterId: string | undefined,
): Promise<Page<Station>> {
  const query = matching(db, filter);
  const isAfter = sql<SqlBool>`id > ${afterId ?? ''}`;
  const [rows, counts] = await Promise.all([
    query
      .selectAll()
      .where(isAfter)
      .orderBy('id')
      .limit(first + 1)
      .execute(),
    query.select(pageCounts(isAfter)).executeTakeFirstOrThrow(),
  ]);
  return toPage(rows, first, counts);
}

/** The stations of a network's current solutions, or those of one revision of a frame. */
export type StationSet = 'network' | 'frame';

/** One page for each of the networks or frames with these ids. A frame's stations count even if no solution has them. */
export function pageStationsOfEach(
  db: Db,
  set: StationSet,
  parentIds: readonly number[],
  filter: StationFilter,
  first: number,
  afterId: string | undefined,
): Promise<Page<Station>[]> {
  const records =
    set === 'network'
      ? sql`select network_id as parent_id, site_id from network_site where solution_count > 0`
      : sql`select frame_id as parent_id, site_id from frame_station`;
  const items = sql`(
    select parent_id, wanted.* from ${matching(db, { ...filter, includeFrameOnly: true }).selectAll()} as wanted join (
      select distinct parent_id, station_id from (${records}) as record join site on site.id = site_id
      where ${isAmong('parentId', parentIds)}
    ) as member on station_id = wanted.id)`;
  return pageEach(db, {
    parentIds,
    items,
    order: sql`id`,
    after: afterId === undefined ? undefined : sql`${afterId}`,
    first,
  });
}
