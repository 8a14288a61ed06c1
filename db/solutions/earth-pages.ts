import { sql } from 'kysely';
import type { EarthEstimate } from '../../geodesy/coordinates/earth-estimate.js';
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import type { Db } from '../sql/connect.js';
import { at, isAmong } from '../sql/expressions.js';
import { type Page, pageEach } from '../sql/page.js';
import type { EarthFilter } from './earth-estimates.js';

export interface EarthCursor {
  readonly epoch: Epoch;
  readonly solutionEpoch: Epoch;
  readonly solutionKey: string;
  readonly label: string;
}

/** One solution's estimates of Earth rotation or of the geocentre, at one epoch and under one label. */
export interface EarthEstimateGroup extends EarthCursor {
  readonly solutionId: number;
  readonly estimates: readonly Omit<EarthEstimate, 'epoch' | 'label'>[];
}

/** One page for each network, of its current solutions' estimates, in the order that `earthEstimates` has. */
export function pageEarthEstimates(
  db: Db,
  networkIds: readonly number[],
  { parameters, from, to, span }: Omit<EarthFilter, 'networkId'>,
  first: number,
  after: EarthCursor | undefined,
): Promise<Page<EarthEstimateGroup>[]> {
  const conditions = [
    isAmong('networkId', networkIds),
    isAmong('parameter', parameters),
    from !== undefined && sql`e.epoch >= ${at(from)}`,
    to !== undefined && sql`e.epoch <= ${at(to)}`,
    span && sql`span = ${span}`,
  ].flatMap((condition) => condition || []);
  const items = sql`(
    select network_id as parent_id, solution.id as solution_id, e.epoch, solution.epoch as solution_epoch,
      solution.key as solution_key, label,
      json_agg(json_build_object('parameter', parameter, 'value', value, 'sigma', sigma, 'isFixed', is_fixed)) as estimates
    from earth_estimate e join solution on solution.id = e.solution_id
    where superseded_at is null and ${sql.join(conditions, sql` and `)}
    group by solution.id, e.epoch, label)`;
  return pageEach(db, {
    parentIds: networkIds,
    items,
    order: sql`epoch, solution_epoch, solution_key, label`,
    after: after && sql`${at(after.epoch)}, ${at(after.solutionEpoch)}, ${after.solutionKey}, ${after.label}`,
    first,
  });
}
