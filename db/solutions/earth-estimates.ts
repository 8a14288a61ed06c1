// The Earth rotation parameters and geocentre coordinates that solutions have estimated.
import type { EarthEstimate, EarthParameter } from '../../geodesy/coordinates/earth-estimate.js';
import { type Epoch, toIso } from '../../geodesy/coordinates/epoch.js';
import type { Db } from '../sql/connect.js';
import { at, insertRows, isAmong } from '../sql/expressions.js';
import type { DatasetRow } from './dataset.js';

export function insertEarthEstimates(db: Db, solutionId: number, estimates: readonly EarthEstimate[]): Promise<void> {
  return insertRows(
    db,
    'earth_estimate',
    estimates.map(({ epoch, isFixed, ...rest }) => ({
      ...rest,
      solution_id: solutionId,
      epoch: toIso(epoch),
      is_fixed: isFixed,
    })),
  );
}

export interface EarthFilter {
  readonly networkId: number;
  readonly parameters: readonly EarthParameter[];
  readonly from?: Epoch;
  readonly to?: Epoch;
  readonly span?: DatasetRow['span'];
}

/** The estimates in a network's current solutions, oldest first. */
export function earthEstimates(
  db: Db,
  { networkId, parameters, from, to, span }: EarthFilter,
): Promise<(EarthEstimate & { solutionId: number })[]> {
  let query = db
    .selectFrom('earthEstimate as e')
    .innerJoin('solution', 'solution.id', 'e.solutionId')
    .selectAll('e')
    .where('networkId', '=', networkId)
    .where('supersededAt', 'is', null)
    .where(isAmong('parameter', parameters));
  if (from !== undefined) query = query.where('e.epoch', '>=', at(from));
  if (to !== undefined) query = query.where('e.epoch', '<=', at(to));
  if (span) query = query.where('span', '=', span);
  return query.orderBy('e.epoch').orderBy('solution.epoch').orderBy('solution.key').orderBy('label').execute();
}
