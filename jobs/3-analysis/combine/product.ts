// Describes a combined week for the SINEX file that the archive stores: its station names, data spans and equipment.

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
import {
  inputHistoryOf,
  loadSolutionMetadata,
  type SolutionMetadata,
} from '../../2-archive/solutions/solution-metadata.js';
import type { WeekInputs } from './inputs.js';
import type { DatumReport } from './report.js';

export interface CombinedWeek {
  readonly into: string;
  readonly gpsWeek: number;
  /** The epoch of the coordinates. */
  readonly epoch: Epoch;
  readonly created: Epoch;
  readonly weekInputs: WeekInputs;
  readonly stationPositions: readonly Position[];
  /** The combination after its datum has been applied. */
  readonly combined: Pick<Combined, 'xyz' | 'stations'>;
  readonly datum: DatumReport;
}

/** What one input states about a station: its equipment and the span of its data. */
type StationStatement = ReturnType<SolutionMetadata['of']> & { readonly networkId: number };

/** Names the stations. Stations that share a code get different point codes. */
function namesOf(stations: readonly Station[]): StationName[] {
  const taken = new Set<string>();
  return stations.map(({ code, points, domes, description }) => {
    const point = freePoint(points, (pointCode) => taken.has(code + pointCode)) as string;
    taken.add(code + point);
    return { code, point, domes, description };
  });
}

/**
 * For each kind of equipment, takes what the first centre to state that kind says. A centre's daily solutions are
 * joined into one history. The equipment is disputed if an input disagrees on anything but the receiver.
 */
function equipmentOf(statements: readonly StationStatement[]): { equipment: Equipment[]; isDisputed: boolean } {
  const centres = [...groupBy(statements, ({ networkId }) => networkId).values()].map((ofCentre) => {
    const items = ofCentre.flatMap(({ equipment, start, end }) =>
      equipment.map((item) => ({ ...item, from: item.from ?? start, to: item.to ?? end })),
    );
    return timelineOf([{ items, knownUntil: Infinity }]);
  });
  const equipment = EQUIPMENT_KINDS.flatMap(
    (kind) => centres.map((items) => items.filter((item) => item.kind === kind)).find(({ length }) => length > 0) ?? [],
  );
  const affectingPosition = equipment.filter(({ kind }) => kind !== 'RECEIVER');
  return {
    equipment,
    isDisputed: statements.some(
      (statement) => disagreements(statement.equipment, statement, affectingPosition).length > 0,
    ),
  };
}

export async function productOf(db: Db, week: CombinedWeek): Promise<{ product: Product; warnings: Notice[] }> {
  const { into, gpsWeek, epoch, created, weekInputs, stationPositions, combined, datum } = week;
  const [start, end] = [gpsWeekStart(gpsWeek), gpsWeekStart(gpsWeek + 1) - 30 * SECOND];
  const inputs = weekInputs.inputs.map(({ solution }) => solution);
  const metadata = await loadSolutionMetadata(db, inputs);
  const byRecord = await stationsByRecord(
    db,
    stationPositions.map(({ recordId }) => recordId),
  );
  const positionsByInput = weekInputs.inputs.map(
    ({ positions }) => new Map(positions.map((position) => [position.stationId, position])),
  );
  const references = new Set(datum.recordIds);
  const stations = namesOf(stationPositions.map(({ recordId }) => byRecord.get(recordId) as Station)).map((name, i) => {
    const { stationId, recordId, dataEpoch } = stationPositions[i];
    const statements = combined.stations[i].inputs.map((k) => ({
      ...metadata[k].of(positionsByInput[k].get(stationId) as Position),
      networkId: inputs[k].networkId,
    }));
    const { min, max } = extent(statements.flatMap((statement) => [statement.start, statement.end]));
    const span = { solution: '1', start: Math.max(start, min), end: Math.min(end, max), mean: dataEpoch };
    return {
      ...name,
      ...span,
      ...equipmentOf(statements),
      epoch,
      xyz: combined.xyz[i],
      isReference: references.has(recordId),
    };
  });
  const disputed = stations.filter(({ isDisputed }) => isDisputed).map(({ code }) => code);
  // The result must not take an input's agency code, which would hide that it is a combination of that input.
  const isOwnCode = isAgency(into) && !inputHistoryOf(inputs).some(({ agency }) => agency === into.toUpperCase());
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
      inputs: inputHistoryOf(inputs),
      stations,
      models: mergeModels(metadata.map(({ models }) => models)),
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
