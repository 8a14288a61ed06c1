// Shows what edits of a curation table would do to the velocities, without storing the edits.

import type { Db } from '../../../db/sql/connect.js';
import { settledNow } from '../../../db/sql/locks.js';
import type { Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { requireTable } from '../../1-base/lookup/lookup.js';
import type { TaskControl } from '../../1-base/threads/control.js';
import { planEdits, type TableEdits } from '../../2-archive/tables/edit.js';
import { withOwners } from '../../2-archive/tables/owners.js';
import { estimateVelocities } from './estimate.js';
import type { VelocityField } from './field.js';
import type { VelocityRequest } from './options.js';
import type { FreshResult } from './result.js';

export interface PreviewTask {
  readonly edits: TableEdits;
  readonly request: VelocityRequest;
  readonly limitSeconds: number;
  readonly control?: TaskControl;
}

export interface EditPreview {
  /** The stations whose entries the edits touch. */
  readonly stations: readonly Station[];
  readonly before: FreshResult<VelocityField>;
  readonly after: FreshResult<VelocityField>;
}

/**
 * Computes two cumulative solutions: one with the table as it is, and one with the table as the edits would leave it.
 * Both cover the edited stations, and any that the request names.
 */
export async function previewEdits(
  db: Db,
  { edits, request, limitSeconds, control }: PreviewTask,
): Promise<EditPreview> {
  if (request.asOf !== undefined)
    throw new DensifyError(
      'BAD_USER_INPUT',
      'A preview applies the edits to the current table, so it cannot take asOf. Leave asOf out.',
    );
  const asOf = await settledNow(db);
  const table = await requireTable(db, request.table);
  const authorship = { author: 'preview', recordedAt: asOf, reason: null };
  const pending = await planEdits(db, edits, authorship, (name) => requireTable(db, name));
  const inOtherTable = pending.find(({ tableId }) => tableId !== table.id);
  if (inOtherTable)
    throw new DensifyError(
      'BAD_USER_INPUT',
      `An edit of ${inOtherTable.code} is not in the table ${table.name}, which the velocities use. Use the same table for the edits and the velocities.`,
    );
  const stations = [
    ...new Map(
      (await withOwners(db, pending)).flatMap((owned) => owned.stations).map((station) => [station.id, station]),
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
