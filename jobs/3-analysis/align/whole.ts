import type { Dataset } from '../../../db/solutions/dataset.js';
import { type Position, positionsOfEach } from '../../../db/solutions/positions.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { listed } from '../../../errors/listed.js';
import { endOf, type Transformation } from '../../../geodesy/published/transformation.js';
import { requireTable } from '../../1-base/lookup/lookup.js';
import { codeOfId } from '../../1-base/notices/making.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { nameSolutions } from '../../2-archive/solutions/solution-warnings.js';
import { alignSolutions } from './align-solutions.js';
import { fromAlignment } from './in-frame.js';
import { type AlignedSolution, FAR_FROM_REFERENCES, isFarFromReferences } from './outcome.js';
import { type AlignmentRequest, resolveAlignment } from './request.js';

export interface WholeRequest {
  readonly alignment: AlignmentRequest;
  readonly table: string;
  readonly withSigmas: boolean;
  readonly inFrame?: string;
}

export interface WholeAlignment {
  readonly aligned: AlignedSolution;
  /** Every entry in order, as published. */
  readonly positions: readonly Position[];
  /** What its coordinates are in, and the way there from the target's. */
  readonly frame: string;
  readonly way?: Transformation;
  readonly warnings: readonly Notice[];
}

export function cannotAlign(solution: Dataset, reason: string): DensifyError {
  return new DensifyError('CANNOT_ALIGN', `${nameSolutions([solution])} cannot be aligned. ${reason}`);
}

export function farWarnings(far: readonly Position[]): Notice[] {
  const ids = far.map(({ stationId }) => stationId);
  return far.length > 0
    ? [notice('FAR_FROM_REFERENCES', `${FAR_FROM_REFERENCES}: ${listed(ids)}.`, ids.map(codeOfId))]
    : [];
}

/** Aligns every station of each solution. One that cannot be aligned gives its error in place of a result. */
export async function alignWholeSolutions(
  workspace: Workspace,
  solutions: readonly Dataset[],
  request: WholeRequest,
): Promise<(WholeAlignment | DensifyError)[]> {
  const { db } = workspace;
  const table = await requireTable(db, request.table);
  const alignment = await resolveAlignment(
    db,
    request.alignment,
    solutions.map(({ networkId }) => networkId),
  );
  const way = request.inFrame === undefined ? undefined : await fromAlignment(db, request.alignment, request.inFrame);
  const frame = way ? endOf(way) : alignment.target.name;
  const published = await positionsOfEach(db, solutions, 'published');
  const wanted = solutions.map((solution, i) => ({ solution, positions: published[i] }));
  const outcomes = await alignSolutions(workspace, alignment, wanted, {
    tableId: table.id,
    withSigmas: request.withSigmas,
  });
  return outcomes.map((aligned, i) => {
    const { solution, positions } = wanted[i];
    if (aligned.kind === 'failed') return cannotAlign(solution, aligned.reason);
    const far = positions.filter((position) => isFarFromReferences(aligned, position));
    return { aligned, positions, frame, way, warnings: [...aligned.warnings, ...farWarnings(far)] };
  });
}
