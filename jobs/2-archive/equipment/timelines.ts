// Builds each station's equipment history from site logs, other equipment files and solutions, and warns of solutions
// whose equipment differs from those files.

import type { Dataset } from '../../../db/solutions/dataset.js';
import { type SetupRun, setupRuns, setupsToCheck } from '../../../db/solutions/equipment.js';
import type { Db } from '../../../db/sql/connect.js';
import { equipmentHistoriesOf, type StoredEquipmentHistory } from '../../../db/stations/equipment-histories.js';
import { placeOf, type Station, stationsByRecord, stationsNamed } from '../../../db/stations/stations.js';
import { listed } from '../../../errors/listed.js';
import { DAY } from '../../../geodesy/coordinates/epoch.js';
import type { Equipment } from '../../../geodesy/equipment/equipment.js';
import { type EquipmentHistorySource, timelineOf, withRemounts } from '../../../geodesy/equipment/timeline.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { extent, sum } from '../../../geodesy/numerics/statistics.js';
import { distance } from '../../../geodesy/numerics/vector.js';
import { SAME_DOMES_RADIUS } from '../../../geodesy/stations/identity.js';
import { narrowIfAny } from '../../1-base/lookup/station-refs.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { disagreementWith, SOURCES_BY_TRUST } from './histories.js';

export type EquipmentSource = (typeof SOURCES_BY_TRUST)[number];

export interface SourcedEquipment extends Equipment {
  readonly source: EquipmentSource;
  /** The equipment file that the item comes from. Null if it comes from solutions. */
  readonly fileName: string | null;
  /** The network whose solutions the item comes from. Null if it comes from an equipment file. */
  readonly networkId: number | null;
}

/** This many stations get a warning each, with the details. One further warning names the rest. */
const MOST_DETAILED = 10;

/**
 * Whether an equipment history belongs to this station and not to a namesake. The DOMES number decides if both have
 * one, or if a namesake has the history's number. Otherwise the position decides. A history without a position belongs
 * to the station if no other station has its code; stations that are only in a frame count only if none is in a
 * solution.
 */
export function historyBelongsTo(
  { domes, xyz }: Pick<StoredEquipmentHistory, 'domes' | 'xyz'>,
  station: Station,
  namesakes: readonly Station[],
): boolean {
  if (domes && station.domes) return domes === station.domes;
  if (domes && namesakes.some((other) => other.domes === domes)) return false;
  if (xyz) return distance(xyz, placeOf(station)) < SAME_DOMES_RADIUS;
  return narrowIfAny(namesakes, ({ inSolution }) => inSolution).every(({ id }) => id === station.id);
}

/** For each station, its newest history from each kind of source, with the most trusted source first. */
async function historiesOfStations(db: Db, stations: readonly Station[]): Promise<StoredEquipmentHistory[][]> {
  const byCode = groupBy(await equipmentHistoriesOf(db, new Set(stations.map(({ code }) => code))), ({ code }) => code);
  const namesakes = groupBy(byCode.size > 0 ? await stationsNamed(db, byCode.keys()) : [], ({ code }) => code);
  return stations.map((station) => {
    const stationHistories = byCode
      .get(station.code)
      ?.filter((history) => historyBelongsTo(history, station, namesakes.get(station.code) ?? []));
    return SOURCES_BY_TRUST.flatMap((source) => stationHistories?.find((history) => history.source === source) ?? []);
  });
}

function sourceFromHistory({
  items,
  source,
  fileName,
  preparedAt,
}: StoredEquipmentHistory): EquipmentHistorySource<SourcedEquipment> {
  return {
    items: (source === 'STA' ? items : withRemounts(items)).map((item) => ({
      ...item,
      source,
      fileName,
      networkId: null,
    })),
    knownUntil: preparedAt ?? -Infinity,
  };
}

/**
 * One timeline source for each network, starting with the network that has the most solutions. An item without an
 * installation date starts with the first solution that states it.
 */
function sourcesFromSolutions(runs: readonly SetupRun[]): EquipmentHistorySource<SourcedEquipment>[] {
  const solutionsIn = (networkRuns: readonly SetupRun[]): number =>
    sum(networkRuns.map(({ solutionCount }) => solutionCount));
  return [...groupBy(runs, ({ networkId }) => networkId).values()]
    .sort((a, b) => solutionsIn(b) - solutionsIn(a))
    .map((networkRuns) => ({
      items: networkRuns.flatMap(({ items, start, networkId }) =>
        items.map((item) => ({
          ...item,
          from: item.from ?? start,
          source: 'SOLUTION' as const,
          fileName: null,
          networkId,
        })),
      ),
      knownUntil: extent(networkRuns.map(({ end }) => end)).max - DAY,
    }));
}

/**
 * Each station's equipment, oldest first. All sources are merged, unless `only` selects one kind of source or one
 * network.
 */
export async function timelinesOf(
  db: Db,
  stations: readonly Station[],
  only: { readonly source?: EquipmentSource; readonly networkId?: number } = {},
): Promise<SourcedEquipment[][]> {
  const histories = await historiesOfStations(db, stations);
  const runs = groupBy(
    await setupRuns(
      db,
      stations.flatMap(({ recordIds }) => recordIds),
    ),
    ({ stationId }) => stationId,
  );
  const isWanted = ({ items: [first] }: EquipmentHistorySource<SourcedEquipment>): boolean =>
    first?.source === (only.source ?? first?.source) && first?.networkId === (only.networkId ?? first?.networkId);
  return stations.map(({ id }, i) =>
    timelineOf([...histories[i].map(sourceFromHistory), ...sourcesFromSolutions(runs.get(id) ?? [])].filter(isWanted)),
  );
}

/**
 * For each dataset, warnings about the stations whose equipment differs from their most trusted history. These warnings
 * are not stored, because a site log can be imported after the solution.
 */
export async function equipmentWarnings(db: Db, datasets: readonly Dataset[]): Promise<Notice[][]> {
  const setups = await setupsToCheck(
    db,
    datasets.map(({ id }) => id),
  );
  if (setups.length === 0) return datasets.map(() => []);
  const byRecord = await stationsByRecord(
    db,
    setups.map(({ recordId }) => recordId),
  );
  const stations = setups.map(({ recordId }) => byRecord.get(recordId) as Station);
  const histories = await historiesOfStations(db, stations);
  const byDataset = new Map(
    datasets.map((dataset) => [dataset.id, { dataset, mismatches: new Map<string, string>() }]),
  );
  for (const [i, { items, solutionIds }] of setups.entries()) {
    const [history] = histories[i];
    for (const { dataset, mismatches } of history ? solutionIds.flatMap((id) => byDataset.get(id) ?? []) : []) {
      const message = disagreementWith(history, items, { start: dataset.dataStart, end: dataset.dataEnd });
      if (message) mismatches.set(stations[i].code, message);
    }
  }
  return datasets.map(({ id }) => {
    const mismatches = [...(byDataset.get(id)?.mismatches ?? [])];
    const rest = mismatches.slice(MOST_DETAILED).map(([code]) => code);
    const restNotice =
      rest.length > 0
        ? [
            notice(
              'EQUIPMENT_MISMATCH',
              `The equipment of these stations also disagrees with their site logs or equipment files: ${listed(rest, 100)}.`,
              rest,
            ),
          ]
        : [];
    return [
      ...mismatches.slice(0, MOST_DETAILED).map(([code, text]) => notice('EQUIPMENT_MISMATCH', text, [code])),
      ...restNotice,
    ];
  });
}
