// A combination as the SINEX file that the archive keeps of it.

import type { Position } from '../../../db/solutions/positions.js';
import type { Db } from '../../../db/sql/connect.js';
import { type Station, stationsByRecord } from '../../../db/stations/stations.js';
import { listed } from '../../../errors/listed.js';
import type { StationName } from '../../../formats/input/station-name.js';
import { isAgency } from '../../../formats/products/long-name.js';
import type { Product } from '../../../formats/products/product.js';
import { mergeModels } from '../../../formats/sinex/models.js';
import { OWN_AGENCY } from '../../../formats/sinex/write.js';
import type { Combined } from '../../../geodesy/combination/combine.js';
import { type Epoch, gpsWeekStart, SECOND } from '../../../geodesy/coordinates/epoch.js';
import { EQUIPMENT_KINDS, type Equipment } from '../../../geodesy/equipment/equipment.js';
import { disagreements, timelineOf } from '../../../geodesy/equipment/timeline.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { extent } from '../../../geodesy/numerics/statistics.js';
import { freePoint } from '../../../geodesy/stations/identity.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { SOFTWARE } from '../../1-base/workspace/version.js';
import { historyOf, type Stated, statedIn } from '../../2-archive/solutions/stated.js';
import type { Gathered } from './inputs.js';
import type { DatumReport } from './report.js';

export interface CombinedWeek {
  readonly into: string;
  readonly gpsWeek: number;
  /** Of the coordinates. */
  readonly epoch: Epoch;
  readonly created: Epoch;
  readonly gathered: Gathered;
  readonly places: readonly Position[];
  /** In its datum. */
  readonly combined: Pick<Combined, 'xyz' | 'stations'>;
  readonly datum: DatumReport;
}

type Use = ReturnType<Stated['of']> & { readonly networkId: number };

/** Namesakes need point codes of their own. */
function namesOf(stations: readonly Station[]): StationName[] {
  const taken = new Set<string>();
  return stations.map(({ code, points, domes, description }) => {
    const point = freePoint(points, (one) => taken.has(code + one)) as string;
    taken.add(code + point);
    return { code, point, domes, description };
  });
}

/** Of each kind, that of the first centre which states it. The days of one centre follow one another. */
function equipmentOf(uses: readonly Use[]): { equipment: Equipment[]; isDisputed: boolean } {
  const centres = [...groupBy(uses, ({ networkId }) => networkId).values()].map((own) => {
    const items = own.flatMap(({ equipment, start, end }) =>
      equipment.map((item) => ({ ...item, from: item.from ?? start, to: item.to ?? end })),
    );
    return timelineOf([{ items, knownUntil: Infinity }]);
  });
  const equipment = EQUIPMENT_KINDS.flatMap(
    (kind) => centres.map((items) => items.filter((item) => item.kind === kind)).find(({ length }) => length > 0) ?? [],
  );
  const moving = equipment.filter(({ kind }) => kind !== 'RECEIVER');
  return { equipment, isDisputed: uses.some((use) => disagreements(use.equipment, use, moving).length > 0) };
}

export async function productOf(db: Db, week: CombinedWeek): Promise<{ product: Product; warnings: Notice[] }> {
  const { into, gpsWeek, epoch, created, gathered, places, combined, datum } = week;
  const [start, end] = [gpsWeekStart(gpsWeek), gpsWeekStart(gpsWeek + 1) - 30 * SECOND];
  const inputs = gathered.inputs.map(({ solution }) => solution);
  const stated = await statedIn(db, inputs);
  const byRecord = await stationsByRecord(
    db,
    places.map(({ recordId }) => recordId),
  );
  const held = gathered.inputs.map(({ positions }) => new Map(positions.map((one) => [one.stationId, one])));
  const references = new Set(datum.recordIds);
  const stations = namesOf(places.map(({ recordId }) => byRecord.get(recordId) as Station)).map((name, i) => {
    const { stationId, recordId, dataEpoch } = places[i];
    const uses = combined.stations[i].inputs.map((k) => ({
      ...stated[k].of(held[k].get(stationId) as Position),
      networkId: inputs[k].networkId,
    }));
    const { min, max } = extent(uses.flatMap((use) => [use.start, use.end]));
    const span = { solution: '1', start: Math.max(start, min), end: Math.min(end, max), mean: dataEpoch };
    return {
      ...name,
      ...span,
      ...equipmentOf(uses),
      epoch,
      xyz: combined.xyz[i],
      isReference: references.has(recordId),
    };
  });
  const disputed = stations.filter(({ isDisputed }) => isDisputed).map(({ code }) => code);
  // An input's own code would hide that this is a combination of it.
  const isOwnCode = isAgency(into) && !historyOf(inputs).some(({ agency }) => agency === into.toUpperCase());
  return {
    product: {
      agency: isOwnCode ? into.toUpperCase() : OWN_AGENCY,
      title: `${into}: combination of GPS week ${gpsWeek}`,
      software: SOFTWARE,
      datum: datum.name,
      created,
      start,
      end,
      comments: [`Minimum constraints to ${datum.name}, on the stations of constraint code 1.`],
      inputs: historyOf(inputs),
      stations,
      models: mergeModels(stated.map(({ models }) => models)),
    },
    warnings:
      disputed.length > 0
        ? [
            notice(
              'EQUIPMENT_MISMATCH',
              `The inputs state different antennas or eccentricities for ${listed(disputed)}.`,
              disputed,
            ),
          ]
        : [],
  };
}
