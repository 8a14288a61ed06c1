// Computes realistic sigmas for a result's stations, from noise models that are fitted to their residuals.

import type { Db } from '../../../db/sql/connect.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { range } from '../../../geodesy/linalg/matrix.js';
import type { Progress } from '../../../geodesy/numerics/progress.js';
import { sum } from '../../../geodesy/numerics/statistics.js';
import { propagateUncertainties } from '../../../geodesy/stack/error-propagation.js';
import { ownUncertainty, type Uncertainty } from '../../../geodesy/stack/uncertainty.js';
import { progressOf, type TaskControl, tryReserve } from '../../1-base/threads/control.js';
import { noiseSeconds } from './cost.js';
import type { FittedMotion } from './field.js';
import { type FreshResult, residualReader, type VelocityResult } from './result.js';

export interface UncertaintyTask {
  readonly result: VelocityResult<FittedMotion>;
  /** Indices into the field's stations. */
  readonly stationIndices: readonly number[];
  readonly limitSeconds?: number;
  readonly control?: TaskControl;
}

/**
 * Returns the uncertainty of each of the task's stations. That depends on the noise of the datum stations too, and of
 * any station that shares a velocity with either, so their noise is also fitted.
 */
export async function computeUncertainties(
  db: Db,
  { result, stationIndices, limitSeconds, control }: UncertaintyTask,
  progress: Progress = progressOf(control),
): Promise<(Uncertainty | null)[]> {
  const { stations, frameFit, datumParameters, allStandInFrame, hasSeveralNetworks } = result.field;
  const datumResiduals = datumParameters.length > 0 ? frameFit.residuals.filter(({ role }) => role === 'DATUM') : [];
  const blocks = new Set(
    [...stationIndices, ...datumResiduals.map(({ station }) => station)].flatMap((index) => stations[index].xyzBlocks),
  );
  const needed = range(stations.length).filter((index) => stations[index].xyzBlocks.some((block) => blocks.has(block)));
  if (!tryReserve(control, noiseSeconds(sum(needed.map((index) => stations[index].observationCount))), limitSeconds)) {
    throw new DensifyError(
      'TOO_LARGE',
      `The noise models of ${needed.length} stations are too much work for one request. Send the input to startVelocities with realisticSigmas: true, or ask for fewer stations.`,
    );
  }
  const residualsAt = await residualReader(db, result, needed);
  const ownUncertainties = needed.map((index, done) => {
    progress(done / needed.length);
    return ownUncertainty(stations[index], residualsAt(index), allStandInFrame && stations.length > 1);
  });
  const indexInNeeded = new Map(needed.map((index, i) => [index, i]));
  const uncertainties = propagateUncertainties(
    needed.map((index) => stations[index]),
    ownUncertainties,
    {
      parameters: datumParameters,
      hasSeveralNetworks,
      datumSegments: datumResiduals.map(({ station, segment }) => ({
        station: indexInNeeded.get(station) as number,
        segment,
      })),
      network: allStandInFrame ? [] : stations.map(({ segments }) => segments[0].xyz),
    },
  );
  return stationIndices.map((index) => uncertainties[indexInNeeded.get(index) as number]);
}

/** Returns the result with the uncertainties of the stations that were asked for. */
export async function withUncertainties<Field extends FittedMotion>(
  db: Db,
  result: FreshResult<Field>,
  progress: Progress,
): Promise<FreshResult<Field>> {
  const { field } = result;
  const uncertainties = await computeUncertainties(db, { result, stationIndices: range(field.askedCount) }, progress);
  return {
    ...result,
    field: { ...field, stations: field.stations.map((station, i) => ({ ...station, uncertainty: uncertainties[i] })) },
  };
}
