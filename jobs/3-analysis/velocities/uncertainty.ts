import type { Db } from '../../../db/sql/connect.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { range } from '../../../geodesy/linalg/matrix.js';
import type { Progress } from '../../../geodesy/numerics/progress.js';
import { sum } from '../../../geodesy/numerics/statistics.js';
import { inStack } from '../../../geodesy/stack/carried-errors.js';
import { ownUncertainty, type Uncertainty } from '../../../geodesy/stack/uncertainty.js';
import { afford, type Control, progressOf } from '../../1-base/threads/control.js';
import { noiseSeconds } from './cost.js';
import type { Fitted } from './field.js';
import { type FreshResult, type Result, residualReader } from './result.js';

export interface UncertaintyTask {
  readonly result: Result<Fitted>;
  /** Places in the field's stations. */
  readonly places: readonly number[];
  readonly limitSeconds?: number;
  readonly control?: Control;
}

/** Fits the noise of these stations, of the datum stations, and of those that share a velocity with either. */
export async function computeUncertainties(
  db: Db,
  { result, places, limitSeconds, control }: UncertaintyTask,
  progress: Progress = progressOf(control),
): Promise<(Uncertainty | null)[]> {
  const { stations, frameFit, datumParameters, allStandInFrame, hasSeveralNetworks } = result.field;
  const ties = datumParameters.length > 0 ? frameFit.residuals.filter(({ role }) => role === 'DATUM') : [];
  const threes = new Set([...places, ...ties.map(({ station }) => station)].flatMap((place) => stations[place].threes));
  const needed = range(stations.length).filter((place) => stations[place].threes.some((three) => threes.has(three)));
  if (!afford(control, noiseSeconds(sum(needed.map((place) => stations[place].observationCount))), limitSeconds)) {
    throw new DensifyError(
      'TOO_LARGE',
      `The noise models of ${needed.length} stations are too much work for one request. Send the input to startVelocities with realisticSigmas: true, or ask for fewer stations.`,
    );
  }
  const residualsAt = await residualReader(db, result, needed);
  const own = needed.map((place, done) => {
    progress(done / needed.length);
    return ownUncertainty(stations[place], residualsAt(place), allStandInFrame && stations.length > 1);
  });
  const at = new Map(needed.map((place, i) => [place, i]));
  const found = inStack(
    needed.map((place) => stations[place]),
    own,
    {
      parameters: datumParameters,
      hasSeveralNetworks,
      ties: ties.map(({ station, segment }) => ({ station: at.get(station) as number, segment })),
      network: allStandInFrame ? [] : stations.map(({ segments }) => segments[0].xyz),
    },
  );
  return places.map((place) => found[at.get(place) as number]);
}

/** With those of the stations that were asked for. */
export async function withUncertainties<Field extends Fitted>(
  db: Db,
  result: FreshResult<Field>,
  progress: Progress,
): Promise<FreshResult<Field>> {
  const { field } = result;
  const found = await computeUncertainties(db, { result, places: range(field.askedCount) }, progress);
  return {
    ...result,
    field: { ...field, stations: field.stations.map((station, i) => ({ ...station, uncertainty: found[i] })) },
  };
}
