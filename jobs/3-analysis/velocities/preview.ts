import type { Db } from '../../../db/sql/connect.js';
import { settledNow } from '../../../db/sql/locks.js';
import type { Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { requireTable } from '../../1-base/lookup/lookup.js';
import type { Control } from '../../1-base/threads/control.js';
import { type Edits, planEdits } from '../../2-archive/tables/edit.js';
import { withOwners } from '../../2-archive/tables/owners.js';
import { estimateVelocities } from './estimate.js';
import type { VelocityField } from './field.js';
import type { VelocityRequest } from './options.js';
import type { FreshResult } from './result.js';

export interface PreviewTask {
  readonly edits: Edits;
  readonly request: VelocityRequest;
  readonly limitSeconds: number;
  readonly control?: Control;
}

export interface Preview {
  /** Those whose entries the edits touch. */
  readonly stations: readonly Station[];
  readonly before: FreshResult<VelocityField>;
  readonly after: FreshResult<VelocityField>;
}

/** Two cumulative solutions, by default of the edited stations: with the table as it is, and as the edits would leave it. */
export async function previewEdits(db: Db, { edits, request, limitSeconds, control }: PreviewTask): Promise<Preview> {
  if (request.asOf !== undefined)
    throw new DensifyError('BAD_USER_INPUT', 'Edits apply to the table as it is now. Leave asOf out.');
  const asOf = await settledNow(db);
  const table = await requireTable(db, request.table);
  const made = { author: 'preview', recordedAt: asOf, reason: null };
  const pending = await planEdits(db, edits, made, (name) => requireTable(db, name));
  const stray = pending.find(({ tableId }) => tableId !== table.id);
  if (stray)
    throw new DensifyError(
      'BAD_USER_INPUT',
      `An edit of ${stray.code} is not in the table ${table.name}, which the velocities use. Give both the same table.`,
    );
  const stations = [
    ...new Map(
      (await withOwners(db, pending)).flatMap((one) => one.stations).map((station) => [station.id, station]),
    ).values(),
  ];
  if (stations.length === 0)
    throw new DensifyError(
      'BAD_USER_INPUT',
      'The edits touch no station of the archive, so there is nothing to preview.',
    );
  const ids = stations.map(({ id }) => id);
  const task = {
    request: { ...request, asOf, stations: [...ids, ...(request.stations ?? [])] },
    limitSeconds,
    control,
    withCovariance: false,
  };
  return {
    stations,
    before: await estimateVelocities(db, task),
    after: await estimateVelocities(db, { ...task, pending }),
  };
}
