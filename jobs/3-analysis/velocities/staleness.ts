import { catalogueVersion } from '../../../db/curation/earthquakes.js';
import { findFrame } from '../../../db/frames/frames.js';
import { framesStatedSince } from '../../../db/networks/stated-frames.js';
import type { Dataset } from '../../../db/solutions/dataset.js';
import { datasetsById } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import { stationsByRecord } from '../../../db/stations/stations.js';
import { listed } from '../../../errors/listed.js';
import { printable } from '../../../formats/input/text.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import { extent } from '../../../geodesy/numerics/statistics.js';
import { NOTICEABLE } from '../../../geodesy/stack/datum-events.js';
import { aboutSome } from '../../1-base/notices/making.js';
import { messagesOf, type Notice, notice } from '../../1-base/notices/notice.js';
import { earthquakesFelt } from '../../2-archive/earthquakes/felt.js';
import { chooseDatasets } from '../../2-archive/observations/source.js';
import { nameSolutions } from '../../2-archive/solutions/solution-warnings.js';
import { acceptedJumps } from '../../2-archive/tables/owners.js';
import { periodsOfStations } from '../../2-archive/tables/periods.js';
import type { Provenance, UsedJump, UsedPeriod } from './field.js';
import { usedJumps, usedPeriods } from './provenance.js';

/** The ids of those that have been imported since, and that would change its sigmas or its notices. */
async function newEarthquakes(
  db: Db,
  { request, recordIds }: Provenance,
  solutions: readonly Dataset[],
): Promise<string[]> {
  if (((await catalogueVersion(db)) ?? 0) <= request.asOf) return [];
  const stations = [...(await stationsByRecord(db, recordIds)).values()];
  const { min, max } = extent(solutions.flatMap(({ firstEpoch, lastEpoch }) => [firstEpoch, lastEpoch]));
  const idsAt = async (asOf?: Epoch): Promise<string[]> =>
    [...(await earthquakesFelt(db, stations, asOf)).values()]
      .flat()
      .filter(({ epoch, displacement }) => min < epoch && epoch < max && displacement > NOTICEABLE)
      .map(({ id }) => id);
  const known = new Set(await idsAt(request.asOf));
  return (await idsAt()).filter((id) => !known.has(id));
}

async function changedSolutions(db: Db, provenance: Provenance): Promise<Notice[]> {
  const { networkIds, solutionIds, request } = provenance;
  const { datasets: solutions } = await chooseDatasets(
    db,
    { networks: networkIds.map((id) => ({ id })), from: request.from, to: request.to },
    request.excludeSolutions,
  );
  const [used, current] = [new Set(solutionIds), new Set(solutions.map(({ id }) => id))];
  const goneIds = solutionIds.filter((id) => !current.has(id));
  const gone = await datasetsById(db, goneIds);
  const slots = new Set(gone.map(({ networkId, slot }) => `${networkId} ${slot}`));
  const added = solutions.filter(({ id, networkId, slot }) => !used.has(id) && !slots.has(`${networkId} ${slot}`));
  const before = await framesStatedSince(db, request.asOf);
  const restated = solutions.filter(
    ({ id, statedFrame }) => used.has(id) && before.has(id) && before.get(id) !== statedFrame,
  );
  const earthquakes = await newEarthquakes(db, provenance, solutions);
  return [
    ...(restated.length > 0
      ? [notice('STALE_RESULT', `The stated frame has changed: ${nameSolutions(restated)}.`)]
      : []),
    ...(earthquakes.length > 0
      ? [notice('STALE_RESULT', `The catalogue has new earthquakes within the data: ${listed(earthquakes)}.`)]
      : []),
    ...(added.length > 0 ? [notice('STALE_RESULT', `New solutions: ${nameSolutions(added)}.`)] : []),
    ...(gone.length > 0 ? [notice('STALE_RESULT', `Replaced solutions: ${nameSolutions(gone)}.`)] : []),
  ];
}

/** By what the entries do, so that a changed note makes nothing stale. */
async function changedEntries(db: Db, provenance: Provenance): Promise<Notice[]> {
  const { recordIds, tableId, networkIds } = provenance;
  const byRecord = await stationsByRecord(db, [...recordIds, ...provenance.periods.map(({ recordId }) => recordId)]);
  const stations = [...new Map([...byRecord.values()].map((station) => [station.id, station])).values()];
  const stationOf = new Map(stations.flatMap((station) => station.recordIds.map((id) => [id, station])));
  const changed = <Entry extends UsedJump | UsedPeriod>(
    what: string,
    before: readonly Entry[],
    now: readonly Entry[],
  ): Notice[] => {
    const effect = (entry: UsedJump | UsedPeriod): string =>
      JSON.stringify([
        stationOf.get(entry.recordId)?.id,
        'kind' in entry ? [entry.epoch, entry.kind, entry.cause] : [entry.from, entry.to, entry.networkId],
      ]);
    const [had, has] = [before, now].map((entries) => new Set(entries.map(effect)));
    const differing = [
      ...before.filter((entry) => !has.has(effect(entry))),
      ...now.filter((entry) => !had.has(effect(entry))),
    ];
    return aboutSome(
      'STALE_RESULT',
      `${what} have changed`,
      differing.map(({ recordId }) => ({ code: stationOf.get(recordId)?.code ?? '' })),
    );
  };
  const periods = await periodsOfStations(
    db,
    tableId,
    stations,
    networkIds.map((id) => ({ id })),
  );
  return [
    ...changed('Jumps', provenance.jumps, usedJumps(stations, (await acceptedJumps(db, tableId, stations)).jumps)),
    ...changed('Outlier periods', provenance.periods, usedPeriods(stations, periods)),
  ];
}

/** What has changed since a result was computed that would change it. Empty if nothing has. */
export async function staleNotices(db: Db, provenance: Provenance): Promise<Notice[]> {
  const frame = await findFrame(db, printable(provenance.request.frame));
  const isRevised = frame && frame.id !== provenance.frame?.id;
  return [
    ...(await changedSolutions(db, provenance)),
    ...(await changedEntries(db, provenance)),
    ...(isRevised ? [notice('STALE_RESULT', `The frame ${frame.name} has a new revision.`)] : []),
  ];
}

export async function staleReasons(db: Db, provenance: Provenance): Promise<string[]> {
  return messagesOf(await staleNotices(db, provenance));
}
