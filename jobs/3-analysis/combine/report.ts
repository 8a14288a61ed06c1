import { combinationReports } from '../../../db/solutions/combinations.js';
import type { Db } from '../../../db/sql/connect.js';
import { shapeFor } from '../../../db/stored/shape.js';
import type { Limits } from '../../../geodesy/combination/screening.js';
import type { Helmert } from '../../../geodesy/coordinates/helmert.js';
import type { Vec3 } from '../../../geodesy/numerics/vector.js';
import type { Notice } from '../../1-base/notices/notice.js';
import { COMBINATION_REPORT } from '../../1-base/stored/combination-report.js';

/** Lengths are in metres. */
export interface CombinationReport {
  readonly limits: Limits;
  readonly inputs: readonly InputReport[];
  /** The networks that gave nothing to this week. */
  readonly missingNetworkIds: readonly number[];
  readonly datum: DatumReport;
  readonly stations: readonly StationReport[];
  readonly rejections: readonly Rejection[];
  readonly warnings: readonly Notice[];
}

export interface InputReport {
  readonly solutionId: number;
  readonly stationCount: number;
  /** From its free coordinates to the combination. */
  readonly helmert: Helmert;
  readonly varianceFactor: number;
  readonly degreesOfFreedom: number;
  /** At the stations that another input has too. Null with none. */
  readonly rmsEnu: Vec3 | null;
  /** Null where it cannot be aligned to the global solution. */
  readonly globalRmsEnu: Vec3 | null;
}

export interface DatumReport {
  readonly source: 'GLOBAL' | 'FRAME' | 'INPUT';
  /** The network's or the frame's. */
  readonly name: string;
  readonly solutionId: number | null;
  readonly recordIds: readonly number[];
  /** The one station that gives the translations. */
  readonly anchorRecordId: number | null;
  readonly rejectedRecordIds: readonly number[];
  /** After a Helmert fit to the target. */
  readonly rmsEnu: Vec3;
}

export interface StationReport {
  readonly recordId: number;
  readonly solutionCount: number;
  readonly centreCount: number;
  /** The largest difference between two of the inputs that count. */
  readonly spread: Limits;
  readonly isOverLimits: boolean;
  readonly isThin: boolean;
}

export interface Rejection {
  readonly recordId: number;
  /** Null where blame is undecidable. */
  readonly solutionId: number | null;
  /** From the mean of the other inputs. Null where it was not left out for a misfit. */
  readonly enu: Vec3 | null;
  readonly reason: string;
}

export const STORED_REPORT = shapeFor<CombinationReport>(COMBINATION_REPORT);

/** Undefined for a solution that was ingested. */
export async function reportsOf(db: Db, solutionIds: readonly number[]): Promise<(CombinationReport | undefined)[]> {
  const reports = await combinationReports(db, solutionIds);
  return solutionIds.map((id) => (reports.has(id) ? STORED_REPORT.read(reports.get(id)) : undefined));
}
