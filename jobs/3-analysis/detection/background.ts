// Reads what is known about stations before they are searched: their entries in the curation table, and the earthquakes
// and equipment changes that could explain a jump.

import { earthquakesNear } from '../../../db/curation/earthquakes.js';
import type { JumpRow, PeriodRow } from '../../../db/curation/entries.js';
import type { Network } from '../../../db/networks/networks.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Station } from '../../../db/stations/stations.js';
import type { StationBackground } from '../../../geodesy/detection/network.js';
import { changesIn } from '../../../geodesy/equipment/timeline.js';
import { earthquakeCandidates } from '../../../geodesy/stations/earthquake.js';
import type { KnownEvent } from '../../../geodesy/stations/known-event.js';
import { timelinesOf } from '../../2-archive/equipment/timelines.js';
import { entriesOfStations } from '../../2-archive/tables/owners.js';
import { applicablePeriods } from '../../2-archive/tables/periods.js';
import type { DetectionInputs } from './request.js';

async function knownEventsOf(db: Db, stations: readonly Station[]): Promise<KnownEvent[][]> {
  const [timelines, earthquakes] = [await timelinesOf(db, stations), await earthquakesNear(db, stations)];
  return stations.map((_, i) => [...earthquakeCandidates(earthquakes[i]), ...changesIn(timelines[i])]);
}

/**
 * `excludedPeriods` are the accepted outlier periods, whose positions the search leaves out. Periods that were detected
 * at the end of a series are not among them, because with more data they may prove to be the start of a jump.
 */
export async function backgroundsOf(
  db: Db,
  { request, asOf, table }: Pick<DetectionInputs, 'request' | 'asOf' | 'table'>,
  network: Network,
  stations: readonly Station[],
): Promise<{
  backgrounds: Map<string, StationBackground & { listed: readonly JumpRow[] }>;
  excludedPeriods: Map<string, PeriodRow[]>;
}> {
  const jumps = (await entriesOfStations(db, 'jump', table.id, stations, { asOf })).entries;
  const periods = (await entriesOfStations(db, 'outlierPeriod', table.id, stations, { asOf })).entries;
  const candidates = request.useCandidates ? await knownEventsOf(db, stations) : [];
  const backgrounds = new Map(
    stations.map(({ id }, i) => {
      const ofStation = periods.get(id)?.filter(({ networkId }) => (networkId ?? network.id) === network.id) ?? [];
      const isListed = (epoch: number): boolean =>
        ofStation.some(({ fromEpoch, toEpoch }) => fromEpoch <= epoch && epoch <= toEpoch);
      const listed = jumps.get(id)?.filter(({ status, evidence }) => status === 'ACCEPTED' || !evidence) ?? [];
      return [id, { listed, isListed, candidates: candidates[i] ?? [] }];
    }),
  );
  const notAtEnd = new Map(
    [...periods].map(([id, ofStation]) => [id, ofStation.filter(({ evidence }) => !evidence?.isAtEnd)]),
  );
  return { backgrounds, excludedPeriods: applicablePeriods(notAtEnd, [network]) };
}
