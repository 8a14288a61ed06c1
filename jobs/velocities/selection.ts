import type { Db } from '../../db/connect.js';
import { trajectories } from '../../db/frames.js';
import { type Coverage, coverageIn } from '../../db/positions.js';
import { placeOf, type Station, stationsBySite } from '../../db/stations.js';
import type { Epoch } from '../../geodesy/epoch.js';
import type { Trajectory } from '../../geodesy/frame.js';
import { groupBy } from '../../geodesy/group-by.js';
import type { Jump } from '../../geodesy/jump.js';
import { chooseDatumStations } from '../../geodesy/stack/datum.js';
import { longOnes, spreadOut } from '../../geodesy/stack/spread.js';
import { extent, sum } from '../../geodesy/statistics.js';
import { jumpsOfStations } from '../tables/owners.js';
import type { VelocityInputs, VelocityRequest } from './request.js';

/** The stations of a stack, and what the frame and the table say of them. */
export interface Selection {
  /** Those to report on. */
  readonly asked: readonly Station[];
  readonly datum: readonly Station[];
  /** Both, and the stations that link the networks, as far as the solutions hold them, by id. */
  readonly adjusted: ReadonlyMap<string, Station>;
  readonly observationCount: number;
  readonly frame: ReadonlyMap<string, Trajectory>;
  /** Those of `frame` whose post-seismic motion is taken out of the positions. */
  readonly postSeismic: ReadonlyMap<string, Trajectory>;
  /** The accepted ones. */
  readonly jumps: ReadonlyMap<string, readonly Jump[]>;
  readonly undecidedJumps: ReadonlySet<string>;
}

interface Held {
  readonly station: Station;
  readonly from: Epoch;
  readonly to: Epoch;
  readonly count: number;
}

const LINKS_PER_NETWORK = 12;

/** By station id. */
function byStation(coverage: readonly Coverage[], bySite: ReadonlyMap<number, Station>): Held[] {
  return [...groupBy(coverage, ({ siteId }) => bySite.get(siteId)?.id).values()]
    .map((sites) => {
      const { min, max } = extent(sites.flatMap(({ from, to }) => [from, to]));
      return {
        station: bySite.get(sites[0].siteId) as Station,
        from: min,
        to: max,
        count: sum(sites.map(({ count }) => count)),
      };
    })
    .sort((a, b) => (a.station.id < b.station.id ? -1 : 1));
}

/** For each network, a spread of the stations that it shares with another. A global datum alone would leave a region loose. */
function linkStations(networks: readonly (readonly Held[])[]): Station[] {
  const holders = groupBy(networks.flat(), ({ station }) => station.id);
  return networks.flatMap((own) => {
    const shared = own.filter(({ station }) => holders.get(station.id)?.length !== 1);
    return spreadOut(
      longOnes(shared).map(({ station }) => station),
      placeOf,
      LINKS_PER_NETWORK,
    );
  });
}

export async function selectStations(db: Db, inputs: VelocityInputs, request: VelocityRequest): Promise<Selection> {
  const coverages = await Promise.all(
    [...groupBy(inputs.solutions, ({ networkId }) => networkId).values()].map((own) => coverageIn(db, own)),
  );
  const bySite = await stationsBySite(
    db,
    coverages.flat().map(({ siteId }) => siteId),
  );
  const held = byStation(coverages.flat(), bySite);
  const everyone = held.map(({ station }) => station);

  const frame = await trajectories(
    db,
    inputs.frame.id,
    everyone.flatMap(({ siteIds }) => siteIds),
  );
  const table = await jumpsOfStations(db, inputs.table.id, everyone, request.asOf);
  const jumps = new Map([...table.jumps].map(([id, rows]) => [id, rows.filter(({ status }) => status === 'ACCEPTED')]));
  const defaultDatum = (): Station[] => {
    const candidates = held.flatMap(({ station: { id }, from, to }) => {
      const trajectory = frame.get(id);
      return trajectory ? [{ station: id, from, to, trajectory, jumps: jumps.get(id) ?? [] }] : [];
    });
    const chosen = new Set(chooseDatumStations(candidates));
    return everyone.filter(({ id }) => chosen.has(id));
  };

  const asked = inputs.stations ?? everyone;
  const datum = inputs.datumStations ?? defaultDatum();
  const links = linkStations(coverages.map((coverage) => byStation(coverage, bySite)));
  const needed = new Set([...asked, ...datum, ...links].map(({ id }) => id));
  const adjusted = held.filter(({ station }) => needed.has(station.id));
  return {
    asked,
    datum,
    frame,
    postSeismic: new Map(
      request.postSeismic === 'FRAME' ? [...frame].filter(([, { postSeismic }]) => postSeismic.length > 0) : [],
    ),
    jumps,
    adjusted: new Map(adjusted.map(({ station }) => [station.id, station])),
    observationCount: sum(adjusted.map(({ count }) => count)),
    undecidedJumps: table.undecided,
  };
}
