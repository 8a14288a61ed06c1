// Tells whether a stored cumulative solution is stale, by comparing its provenance with the current archive.

import { earthquakeCatalogueVersion } from '../../../db/curation/earthquakes.js';
import { findFrame } from '../../../db/frames/frames.js';
import { framesStatedSince } from '../../../db/networks/stated-frames.js';
import type { Dataset } from '../../../db/solutions/dataset.js';
import { datasetsById } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import { type Station, stationsByRecord } from '../../../db/stations/stations.js';
import { listed } from '../../../errors/listed.js';
import { printable } from '../../../formats/input/text.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { extent } from '../../../geodesy/numerics/statistics.js';
import { NOTICEABLE_DISPLACEMENT } from '../../../geodesy/stack/datum-events.js';
import { noticeAboutStations } from '../../1-base/notices/builders.js';
import { messagesOf, type Notice, notice } from '../../1-base/notices/notice.js';
import { earthquakesAffecting } from '../../2-archive/earthquakes/affecting.js';
import { chooseDatasets } from '../../2-archive/observations/source.js';
import { listDatasetNames } from '../../2-archive/solutions/solution-warnings.js';
import { acceptedJumps } from '../../2-archive/tables/owners.js';
import { periodsOfStations } from '../../2-archive/tables/periods.js';
import type { Provenance, UsedJump, UsedPeriod } from './field.js';
import { usedJumps, usedPeriods } from './provenance.js';

/**
 * The ids of the earthquakes that were imported after the result was computed, and that would change its sigmas or
 * notices.
 */
async function newEarthquakes(
  db: Db,
  { request }: Provenance,
  stations: readonly Station[],
  datasets: readonly Dataset[],
): Promise<string[]> {
  if (((await earthquakeCatalogueVersion(db)) ?? 0) <= request.asOf) return [];

  const { min, max } = extent(datasets.flatMap(({ firstEpoch, lastEpoch }) => [firstEpoch, lastEpoch]));
  const idsAt = async (asOf?: Epoch): Promise<string[]> =>
    [...(await earthquakesAffecting(db, stations, asOf)).values()]
      .flat()
      .filter(({ epoch, displacement }) => min < epoch && epoch < max && displacement > NOTICEABLE_DISPLACEMENT)
      .map(({ id }) => id);
  const known = new Set(await idsAt(request.asOf));
  return (await idsAt()).filter((id) => !known.has(id));
}

async function changedDatasets(db: Db, provenance: Provenance, stations: readonly Station[]): Promise<Notice[]> {
  const { networkIds, solutionIds, request } = provenance;
  const { datasets } = await chooseDatasets(
    db,
    { networks: networkIds.map((id) => ({ id })), from: request.from, to: request.to },
    request.excludeSolutions,
  );
  const [used, current] = [new Set(solutionIds), new Set(datasets.map(({ id }) => id))];
  const replacedIds = solutionIds.filter((id) => !current.has(id));
  const replaced = await datasetsById(db, replacedIds);
  const replacedSlots = new Set(replaced.map(({ networkId, slot }) => `${networkId} ${slot}`));
  const added = datasets.filter(
    ({ id, networkId, slot }) => !used.has(id) && !replacedSlots.has(`${networkId} ${slot}`),
  );
  const earlierFrames = await framesStatedSince(db, request.asOf);
  const restated = datasets.filter(
    ({ id, statedFrame }) => used.has(id) && earlierFrames.has(id) && earlierFrames.get(id) !== statedFrame,
  );
  const earthquakes = await newEarthquakes(db, provenance, stations, datasets);
  return [
    ...(restated.length > 0
      ? [notice('STALE_RESULT', `The stated frame has changed: ${listDatasetNames(restated)}.`)]
      : []),
    ...(earthquakes.length > 0
      ? [
          notice(
            'STALE_RESULT',
            `The catalogue has new earthquakes within the span of the data: ${listed(earthquakes)}.`,
          ),
        ]
      : []),
    ...(added.length > 0 ? [notice('STALE_RESULT', `New solutions: ${listDatasetNames(added)}.`)] : []),
    ...(replaced.length > 0 ? [notice('STALE_RESULT', `Replaced solutions: ${listDatasetNames(replaced)}.`)] : []),
  ];
}

/** Compares entries by their effect on the stack, so that a changed note does not make a result stale. */
async function changedEntries(
  db: Db,
  provenance: Provenance,
  byRecord: ReadonlyMap<number, Station>,
): Promise<Notice[]> {
  const { tableId, networkIds } = provenance;
  const stations = [...new Map([...byRecord.values()].map((station) => [station.id, station])).values()];
  const stationOf = new Map(stations.flatMap((station) => station.recordIds.map((id) => [id, station])));
  const changed = <Entry extends UsedJump | UsedPeriod>(
    entryKind: string,
    before: readonly Entry[],
    now: readonly Entry[],
  ): Notice[] => {
    const effect = (entry: UsedJump | UsedPeriod): string =>
      JSON.stringify([
        stationOf.get(entry.recordId)?.id,
        'kind' in entry ? [entry.epoch, entry.kind, entry.cause] : [entry.from, entry.to, entry.networkId],
      ]);
    const [effectsBefore, effectsNow] = [before, now].map((entries) => new Set(entries.map(effect)));
    const differing = [
      ...before.filter((entry) => !effectsNow.has(effect(entry))),
      ...now.filter((entry) => !effectsBefore.has(effect(entry))),
    ];
    return noticeAboutStations(
      'STALE_RESULT',
      `${entryKind} have changed`,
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

/** `stations` has today's station for each of the result's stations, so one that is there twice has come from a merge. */
function mergedStations(stations: readonly Station[]): Notice[] {
  const byStation = groupBy(stations, ({ id }) => id);
  const merged = [...byStation.values()].flatMap((same) => (same.length > 1 ? [same[0]] : []));
  return noticeAboutStations('STALE_RESULT', 'Stations that the result holds apart have since been merged', merged);
}

/** One notice for each kind of change in the archive that would alter the result. Empty if the result is up to date. */
export async function staleNotices(db: Db, provenance: Provenance): Promise<Notice[]> {
  const frame = await findFrame(db, printable(provenance.request.frame));
  const isRevised = frame && frame.id !== provenance.frame?.id;
  const { recordIds, periods } = provenance;
  const byRecord = await stationsByRecord(db, [...recordIds, ...periods.map(({ recordId }) => recordId)]);
  const stations = recordIds.flatMap((id) => byRecord.get(id) ?? []);
  return [
    ...(await changedDatasets(db, provenance, stations)),
    ...(await changedEntries(db, provenance, byRecord)),
    ...mergedStations(stations),
    ...(isRevised ? [notice('STALE_RESULT', `The frame ${frame.name} has a new revision.`)] : []),
  ];
}

export async function staleReasons(db: Db, provenance: Provenance): Promise<string[]> {
  return messagesOf(await staleNotices(db, provenance));
}
