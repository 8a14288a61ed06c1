// A station's equipment through time, from its logs and its solutions.

import type { Dataset } from '../../../db/solutions/dataset.js';
import { type SetupRun, setupRuns, setupsToCheck } from '../../../db/solutions/equipment.js';
import type { Db } from '../../../db/sql/connect.js';
import { type History, historiesOf } from '../../../db/stations/equipment-histories.js';
import { placeOf, type Station, stationsByRecord, stationsNamed } from '../../../db/stations/stations.js';
import { listed } from '../../../errors/listed.js';
import { DAY } from '../../../geodesy/coordinates/epoch.js';
import type { Equipment } from '../../../geodesy/equipment/equipment.js';
import { type Source, timelineOf, withRemounts } from '../../../geodesy/equipment/timeline.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { extent, sum } from '../../../geodesy/numerics/statistics.js';
import { distance } from '../../../geodesy/numerics/vector.js';
import { SAME_DOMES_RADIUS } from '../../../geodesy/stations/identity.js';
import { preferring } from '../../1-base/lookup/station-refs.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { disagreementWith, SOURCES } from './histories.js';

export type EquipmentSource = (typeof SOURCES)[number];

export interface SourcedEquipment extends Equipment {
  readonly source: EquipmentSource;
  /** One of the two. */
  readonly fileName: string | null;
  readonly networkId: number | null;
}

/** More stations than this are only named. */
const MOST_DETAILED = 10;

/** By the DOMES number where both have one; else by the place; else if no other station has the code. */
export function isAbout(
  { domes, xyz }: Pick<History, 'domes' | 'xyz'>,
  station: Station,
  namesakes: readonly Station[],
): boolean {
  if (domes && station.domes) return domes === station.domes;
  if (domes && namesakes.some((other) => other.domes === domes)) return false;
  if (xyz) return distance(xyz, placeOf(station)) < SAME_DOMES_RADIUS;
  return preferring(namesakes, ({ inSolution }) => inSolution).every(({ id }) => id === station.id);
}

/** For each station, the newest of each source, the most trusted first. */
async function historiesAbout(db: Db, stations: readonly Station[]): Promise<History[][]> {
  const byCode = groupBy(await historiesOf(db, new Set(stations.map(({ code }) => code))), ({ code }) => code);
  const namesakes = groupBy(byCode.size > 0 ? await stationsNamed(db, byCode.keys()) : [], ({ code }) => code);
  return stations.map((station) => {
    const own = byCode
      .get(station.code)
      ?.filter((history) => isAbout(history, station, namesakes.get(station.code) ?? []));
    return SOURCES.flatMap((source) => own?.find((history) => history.source === source) ?? []);
  });
}

function ofHistory({ items, source, fileName, preparedAt }: History): Source<SourcedEquipment> {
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

/** One for each network, that with the most solutions first. An item without a start of its own starts where it is first seen. */
function ofSolutions(runs: readonly SetupRun[]): Source<SourcedEquipment>[] {
  const count = (own: readonly SetupRun[]): number => sum(own.map(({ solutionCount }) => solutionCount));
  return [...groupBy(runs, ({ networkId }) => networkId).values()]
    .sort((a, b) => count(b) - count(a))
    .map((own) => ({
      items: own.flatMap(({ items, start, networkId }) =>
        items.map((item) => ({
          ...item,
          from: item.from ?? start,
          source: 'SOLUTION' as const,
          fileName: null,
          networkId,
        })),
      ),
      knownUntil: extent(own.map(({ end }) => end)).max - DAY,
    }));
}

/** For each station, oldest first. By default, of all sources together. */
export async function timelinesOf(
  db: Db,
  stations: readonly Station[],
  only: { readonly source?: EquipmentSource; readonly networkId?: number } = {},
): Promise<SourcedEquipment[][]> {
  const histories = await historiesAbout(db, stations);
  const runs = groupBy(
    await setupRuns(
      db,
      stations.flatMap(({ recordIds }) => recordIds),
    ),
    ({ stationId }) => stationId,
  );
  const isWanted = ({ items: [first] }: Source<SourcedEquipment>): boolean =>
    first?.source === (only.source ?? first?.source) && first?.networkId === (only.networkId ?? first?.networkId);
  return stations.map(({ id }, i) =>
    timelineOf([...histories[i].map(ofHistory), ...ofSolutions(runs.get(id) ?? [])].filter(isWanted)),
  );
}

/** Where each solution's equipment is not that of its station's most trusted history. A log can come later, so these are not stored. */
export async function equipmentWarnings(db: Db, solutions: readonly Dataset[]): Promise<Notice[][]> {
  const setups = await setupsToCheck(
    db,
    solutions.map(({ id }) => id),
  );
  if (setups.length === 0) return solutions.map(() => []);
  const byRecord = await stationsByRecord(
    db,
    setups.map(({ recordId }) => recordId),
  );
  const stations = setups.map(({ recordId }) => byRecord.get(recordId) as Station);
  const histories = await historiesAbout(db, stations);
  const found = new Map(solutions.map((solution) => [solution.id, { solution, faults: new Map<string, string>() }]));
  for (const [i, { items, solutionIds }] of setups.entries()) {
    const [history] = histories[i];
    for (const { solution, faults } of history ? solutionIds.flatMap((id) => found.get(id) ?? []) : []) {
      const message = disagreementWith(history, items, { start: solution.dataStart, end: solution.dataEnd });
      if (message) faults.set(stations[i].code, message);
    }
  }
  return solutions.map(({ id }) => {
    const faults = [...(found.get(id)?.faults ?? [])];
    const rest = faults.slice(MOST_DETAILED).map(([code]) => code);
    const more =
      rest.length > 0
        ? [notice('EQUIPMENT_MISMATCH', `More stations disagree with their logs: ${listed(rest, 100)}.`, rest)]
        : [];
    return [
      ...faults.slice(0, MOST_DETAILED).map(([code, text]) => notice('EQUIPMENT_MISMATCH', text, [code])),
      ...more,
    ];
  });
}
