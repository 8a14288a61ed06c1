// The positions of a stack: from the archive, or as far as it has them from an earlier run's state.

import { type Coverage, coverageIn, readObservations } from '../../../db/solutions/observations.js';
import { type Solution, solutionsById } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import type { Progress } from '../../../geodesy/numerics/progress.js';
import { extent, sum } from '../../../geodesy/numerics/statistics.js';
import { copyRows, emptyObservations, groupRows, type Observations } from '../../../geodesy/stack/observations.js';
import type { VelocityRequest } from './options.js';
import { transformRows } from './placement.js';
import type { VelocityInputs } from './request.js';
import type { StackState } from './state.js';

/** Of several records, or of one record in several sets of solutions. */
export function together(parts: readonly Omit<Coverage, 'recordId'>[]): Omit<Coverage, 'recordId'> {
  const { min, max } = extent(parts.flatMap(({ from, to }) => [from, to]));
  return { from: min, to: max, count: sum(parts.map(({ count }) => count)) };
}

function splitByAge(solutions: readonly Solution[], earlier?: StackState): { old: Solution[]; fresh: Solution[] } {
  const known = new Set(earlier?.solutions.map(({ id }) => id));
  return { old: solutions.filter(({ id }) => known.has(id)), fresh: solutions.filter(({ id }) => !known.has(id)) };
}

/** For each network, when it holds which records. */
export async function coveragesOf(
  db: Db,
  { networks, solutions, request }: VelocityInputs,
  earlier?: StackState,
): Promise<Coverage[][]> {
  const { from, to } = request;
  const current = new Set(solutions.map(({ id }) => id));
  const goneIds = earlier?.solutions.filter(({ id }) => !current.has(id)).map(({ id }) => id) ?? [];
  const gone = await solutionsById(db, goneIds);
  return Promise.all(
    networks.map(async ({ id }, k) => {
      const own = (some: readonly Solution[]): Solution[] => some.filter(({ networkId }) => networkId === id);
      const { old, fresh } = splitByAge(own(solutions), earlier);
      const added = await coverageIn(db, { solutions: fresh, from, to });
      const lost = groupBy(await coverageIn(db, { solutions: own(gone), from, to }), ({ recordId }) => recordId);
      // A record that has lost its first or last position has to be looked up again. Any other only has fewer.
      const before = earlier?.coverages[k] ?? [];
      const isCut = (one: Coverage): boolean =>
        lost.get(one.recordId)?.some((part) => part.from <= one.from || part.to >= one.to) ?? false;
      const again = await coverageIn(db, {
        solutions: old,
        from,
        to,
        recordIds: before.filter(isCut).map(({ recordId }) => recordId),
      });
      const kept = before
        .filter((one) => !isCut(one))
        .map((one) => ({ ...one, count: one.count - together(lost.get(one.recordId) ?? []).count }));
      return [...groupBy([...kept, ...again, ...added], ({ recordId }) => recordId)].map(([recordId, parts]) => ({
        recordId,
        ...together(parts),
      }));
    }),
  );
}

/** `count` is how many there are. */
export async function observationsOf(
  db: Db,
  {
    solutions,
    placement,
    request: { from, to },
  }: Pick<VelocityInputs, 'solutions' | 'placement'> & { readonly request: Pick<VelocityRequest, 'from' | 'to'> },
  recordIds: readonly number[],
  count: number,
  progress: Progress,
  earlier?: StackState,
): Promise<Observations> {
  const table = emptyObservations(count);
  const { old, fresh } = splitByAge(solutions, earlier);
  const onRows = (done: number): void => progress(done / count);
  let next = 0;
  const read = async (some: readonly Solution[], records: readonly number[]): Promise<void> => {
    const first = next;
    for (const reading of ['published', 'inner'] as const) {
      const own = some.filter(({ id }) => placement.inFrame.has(id) === (reading === 'published'));
      next = await readObservations(db, { solutions: own, from, to, recordIds: records }, reading, table, next, onRows);
    }
    transformRows(placement, table, first, next);
  };
  if (earlier) {
    const { observations } = earlier.equations;
    const [records, ids, had] = [recordIds, old.map(({ id }) => id), earlier.recordIds].map(
      (values) => new Set(values),
    );
    const [rows] = groupRows(observations.record.length, 1, (row) =>
      records.has(observations.record[row]) && ids.has(observations.solution[row]) ? 0 : -1,
    );
    copyRows(observations, rows, table);
    next = rows.length;
    await read(
      old,
      recordIds.filter((id) => !had.has(id)),
    );
  }
  await read(fresh, recordIds);
  if (next !== count) throw new Error(`The solutions have ${next} positions, and ${count} were counted`);
  return table;
}
