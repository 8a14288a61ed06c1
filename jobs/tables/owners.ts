import type { Db } from '../../db/connect.js';
import { type JumpRow, jumpsOfCodes } from '../../db/jumps.js';
import { heldSites } from '../../db/sites.js';
import { placeOf, type Station, stationsNamed } from '../../db/stations.js';
import type { Epoch } from '../../geodesy/epoch.js';
import { groupBy } from '../../geodesy/group-by.js';
import { SAME_PLACE_RADIUS } from '../../geodesy/identity.js';
import { distance } from '../../geodesy/vector.js';
import { preferring } from '../station-refs.js';

export interface Owners {
  /** More than one only for stations at the same place, as when a DOMES number was corrected. */
  readonly stations: readonly Station[];
  /** The stations that it may mean, when they are at different places. It then acts on none. */
  readonly undecided: readonly Station[];
}

/**
 * Whose entry this is. A discontinuity list gives only a code and a point code. Producers disagree on point codes,
 * so a differing one matters only if the list also has entries under the station's own.
 */
export function ownersOf(
  entry: Pick<JumpRow, 'point' | 'siteId'>,
  namesakes: readonly Station[],
  sameCode: readonly Pick<JumpRow, 'point'>[],
): Owners {
  const { point, siteId } = entry;
  if (siteId !== null) return { stations: namesakes.filter(({ siteIds }) => siteIds.includes(siteId)), undecided: [] };
  const hasPoint = ({ points }: Station): boolean => points.includes(point);
  const hasOwnEntries = ({ points }: Station): boolean => sameCode.some((other) => points.includes(other.point));
  const possible = preferring(namesakes, ({ inSolution }) => inSolution).filter(
    (station) => !point || hasPoint(station) || !hasOwnEntries(station),
  );
  const stations = preferring(possible, hasPoint);
  const together = stations.every((station) => distance(placeOf(station), placeOf(stations[0])) < SAME_PLACE_RADIUS);
  return together ? { stations, undecided: [] } : { stations: [], undecided: stations };
}

/** By code. Where several stations share one, what counts is which of them the solutions held at `asOf`, and under which point codes. */
async function namesakesAt(db: Db, codes: Iterable<string>, asOf?: Epoch): Promise<Map<string, Station[]>> {
  const byCode = groupBy(await stationsNamed(db, codes), ({ code }) => code);
  const shared = [...byCode].filter(([, stations]) => stations.length > 1);
  if (shared.length === 0) return byCode;
  const sites = await heldSites(
    db,
    shared.flatMap(([, stations]) => stations.flatMap(({ siteIds }) => siteIds)),
    asOf,
  );
  for (const [code, stations] of shared) {
    const asThen = (station: Station): Station => {
      const held = sites.filter(({ id }) => station.siteIds.includes(id));
      return {
        ...station,
        inSolution: held.length > 0,
        points: held.length > 0 ? held.map(({ point }) => point).filter(Boolean) : station.points,
      };
    };
    byCode.set(code, stations.map(asThen));
  }
  return byCode;
}

export interface StationJumps {
  /** By station id, oldest first, of any status. */
  readonly jumps: ReadonlyMap<string, readonly JumpRow[]>;
  /** The ids of stations that an entry may mean, and that it does not act on. */
  readonly undecided: ReadonlySet<string>;
}

export async function jumpsOfStations(
  db: Db,
  tableId: number,
  stations: readonly Station[],
  asOf?: Epoch,
): Promise<StationJumps> {
  const codes = new Set(stations.map(({ code }) => code));
  const namesakes = await namesakesAt(db, codes, asOf);
  const jumps = new Map<string, JumpRow[]>(stations.map(({ id }) => [id, []]));
  const undecided = new Set<string>();
  for (const [code, rows] of groupBy(await jumpsOfCodes(db, tableId, codes, asOf), (row) => row.code)) {
    for (const row of rows) {
      const owners = ownersOf(row, namesakes.get(code) ?? [], rows);
      for (const { id } of owners.stations) jumps.get(id)?.push(row);
      if (row.status === 'ACCEPTED') for (const { id } of owners.undecided) undecided.add(id);
    }
  }
  return { jumps, undecided };
}

/** The jumps that act. */
export async function acceptedJumps(
  db: Db,
  tableId: number,
  stations: readonly Station[],
  asOf?: Epoch,
): Promise<StationJumps> {
  const { jumps, undecided } = await jumpsOfStations(db, tableId, stations, asOf);
  return {
    jumps: new Map([...jumps].map(([id, rows]) => [id, rows.filter(({ status }) => status === 'ACCEPTED')])),
    undecided,
  };
}
