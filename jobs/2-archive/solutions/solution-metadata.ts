// The metadata that a product copies from the solutions that it is made of: point codes, solution numbers, data spans,
// equipment, models and input history.

import { readOriginal } from '../../../db/files/files.js';
import type { Solution } from '../../../db/solutions/dataset.js';
import { detailsOf } from '../../../db/solutions/details.js';
import { setupsIn } from '../../../db/solutions/equipment.js';
import type { Position } from '../../../db/solutions/positions.js';
import type { Db } from '../../../db/sql/connect.js';
import { shapeFor } from '../../../db/stored/shape.js';
import { SOLUTION_DETAIL } from '../../../db/stored/solutions.js';
import type { Product, ProductStation } from '../../../formats/products/product.js';
import type { Models } from '../../../formats/sinex/models.js';
import { readSolution, type StationSolution } from '../../../formats/sinex/solution.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';

interface SolutionDetail {
  readonly entries: readonly (readonly [point: string, solution: string, start: Epoch | null, end: Epoch | null])[];
  readonly models: Models;
}

export interface SolutionMetadata {
  of(position: Position): Pick<ProductStation, 'point' | 'solution' | 'equipment'> & { start: Epoch; end: Epoch };
  readonly models: Models;
}

const STORED_DETAIL = shapeFor<SolutionDetail>(SOLUTION_DETAIL);

/** The metadata that is kept with a solution at ingest, in its stored form. */
export function storedDetailOf({ stations, models }: StationSolution): unknown {
  return STORED_DETAIL.write({
    entries: stations.map(({ point, solution, start, end }) => [point, solution, start, end]),
    models,
  });
}

/** The metadata of each solution, in the order given. */
export async function loadSolutionMetadata(db: Db, solutions: readonly Solution[]): Promise<SolutionMetadata[]> {
  const ids = solutions.map(({ id }) => id);
  const details = await detailsOf(db, ids);
  const setups = new Map((await setupsIn(db, ids)).map((row) => [`${row.solutionId} ${row.recordId}`, row.items]));
  const metadata: SolutionMetadata[] = [];
  for (const { id, fileId, dataStart, dataEnd } of solutions) {
    // A solution that was ingested before migration 0005 has no stored detail, so its original file is read.
    const stored = details.has(id)
      ? details.get(id)
      : storedDetailOf(readSolution(await readOriginal(db, fileId as number)));
    const { entries, models } = STORED_DETAIL.read(stored);
    const of: SolutionMetadata['of'] = ({ entry, recordId }) => {
      const [point, solution, start, end] = entries[entry];
      const equipment = setups.get(`${id} ${recordId}`) ?? [];
      return { point, solution, start: start ?? dataStart, end: end ?? dataEnd, equipment };
    };
    metadata.push({ of, models });
  }
  return metadata;
}

function asInput({ agency, createdAt, dataStart, dataEnd, stationCount }: Solution): Product['inputs'][number] {
  return {
    version: '2.02',
    agency: agency ?? '---',
    created: createdAt,
    start: dataStart,
    end: dataEnd,
    parameterCount: 3 * stationCount,
  };
}

/**
 * The lines of INPUT/HISTORY for a product of these solutions: first their inputs from other agencies, then the
 * solutions themselves.
 */
export function inputHistoryOf(solutions: readonly Solution[]): Product['inputs'] {
  const earlier = solutions.flatMap(({ inputs, agency }) => inputs.filter((input) => input.agency !== agency));
  const distinct = new Map(earlier.map((input) => [`${input.agency} ${input.start} ${input.end}`, input]));
  return [
    ...[...distinct.values()].map((input) => ({ ...input, version: '2.02', created: null, parameterCount: 0 })),
    ...solutions.map(asInput),
  ];
}
