// The report that is stored with each combined week. summary.ts writes it as text.

import { combinationReports } from '../../../db/solutions/combinations.js';
import type { Db } from '../../../db/sql/connect.js';
import { shapeFor } from '../../../db/stored/shape.js';
import type { HorizontalVertical } from '../../../geodesy/combination/screening.js';
import type { Helmert } from '../../../geodesy/coordinates/helmert.js';
import type { Vec3 } from '../../../geodesy/numerics/vector.js';
import type { Notice } from '../../1-base/notices/notice.js';
import { COMBINATION_REPORT } from '../../1-base/stored/combination-report.js';

/** Lengths are in metres. */
export interface CombinationReport {
  readonly limits: HorizontalVertical;
  readonly inputs: readonly InputReport[];
  /** The networks that gave nothing to this week. */
  readonly missingNetworkIds: readonly number[];
  readonly datum: DatumReport;
  readonly stations: readonly StationReport[];
  readonly rejections: readonly StationRejection[];
  readonly warnings: readonly Notice[];
}

export interface InputReport {
  readonly solutionId: number;
  readonly stationCount: number;
  /** The transformation from the input's unconstrained coordinates to the combination. */
  readonly helmert: Helmert;
  readonly varianceFactor: number;
  readonly degreesOfFreedom: number;
  /**
   * The RMS against the combination, at the stations that another input also has. Null if those are too few for a fit.
   */
  readonly rmsEnu: Vec3 | null;
  /** The RMS against the global solution. Null if the input cannot be aligned to that solution. */
  readonly globalRmsEnu: Vec3 | null;
}

export interface DatumReport {
  readonly source: 'GLOBAL' | 'FRAME' | 'INPUT';
  /** The name of the target network or frame. */
  readonly name: string;
  readonly solutionId: number | null;
  readonly recordIds: readonly number[];
  /** The station that alone gives the translations, if the request names a single datum station. */
  readonly anchorRecordId: number | null;
  readonly rejectedRecordIds: readonly number[];
  /** The RMS of the datum stations after a Helmert fit to the target. */
  readonly rmsEnu: Vec3;
}

export interface StationReport {
  readonly recordId: number;
  readonly solutionCount: number;
  readonly centreCount: number;
  /** The largest difference between any two of the inputs that are used for this station. */
  readonly spread: HorizontalVertical;
  readonly isOverLimits: boolean;
  /** Whether the station is in fewer centres, or on fewer days, than is wanted. */
  readonly isThin: boolean;
}

export interface StationRejection {
  readonly recordId: number;
  /** The input from which the station was rejected. Null if two inputs disagree and neither can be blamed. */
  readonly solutionId: number | null;
  /**
   * The difference from the mean of the other inputs. Null if the station was left out for a reason other than a
   * misfit.
   */
  readonly enu: Vec3 | null;
  readonly reason: string;
}

export const STORED_REPORT = shapeFor<CombinationReport>(COMBINATION_REPORT);

/** Returns each solution's report, or undefined for a solution that was ingested and not combined here. */
export async function reportsOf(db: Db, solutionIds: readonly number[]): Promise<(CombinationReport | undefined)[]> {
  const reports = await combinationReports(db, solutionIds);
  return solutionIds.map((id) => (reports.has(id) ? STORED_REPORT.read(reports.get(id)) : undefined));
}
