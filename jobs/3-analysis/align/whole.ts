// Aligns every station of a solution, as opposed to the few stations that a station history needs.

import type { Dataset } from '../../../db/solutions/dataset.js';
import { type Position, positionsOfEach } from '../../../db/solutions/positions.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { listed } from '../../../errors/listed.js';
import { type Transformation, targetFrameOf } from '../../../geodesy/published/transformation.js';
import { requireTable } from '../../1-base/lookup/lookup.js';
import { codeOfId } from '../../1-base/notices/builders.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { listDatasetNames } from '../../2-archive/solutions/solution-warnings.js';
import { alignSolutions } from './align-solutions.js';
import { transformationFromTarget } from './in-frame.js';
import { type AlignedSolution, FAR_FROM_REFERENCES_MESSAGE, isFarFromReferences } from './outcome.js';
import { type AlignmentRequest, resolveAlignment } from './request.js';

export interface WholeAlignmentRequest {
  readonly alignment: AlignmentRequest;
  readonly table: string;
  readonly withSigmas: boolean;
  readonly inFrame?: string;
}

export interface WholeAlignment {
  readonly aligned: AlignedSolution;
  /** All of the solution's positions in the order of their entries, as published. */
  readonly positions: readonly Position[];
  /** The name of the result's frame: `inFrame` if that was given, and otherwise the alignment's target. */
  readonly frame: string;
  /** From the target's frame to `inFrame`. It has not been applied to `aligned`. */
  readonly transformation?: Transformation;
  readonly warnings: readonly Notice[];
}

export function cannotAlignError(dataset: Dataset, reason: string): DensifyError {
  return new DensifyError('CANNOT_ALIGN', `${listDatasetNames([dataset])} cannot be aligned. ${reason}`);
}

export function farFromReferencesWarnings(far: readonly Position[]): Notice[] {
  const ids = far.map(({ stationId }) => stationId);
  return far.length > 0
    ? [notice('FAR_FROM_REFERENCES', `${FAR_FROM_REFERENCES_MESSAGE}: ${listed(ids)}.`, ids.map(codeOfId))]
    : [];
}

/** Returns a result for each solution, or the error that says why that solution cannot be aligned. */
export async function alignWholeSolutions(
  workspace: Workspace,
  solutions: readonly Dataset[],
  request: WholeAlignmentRequest,
): Promise<(WholeAlignment | DensifyError)[]> {
  const { db } = workspace;
  const table = await requireTable(db, request.table);
  const alignment = await resolveAlignment(
    db,
    request.alignment,
    solutions.map(({ networkId }) => networkId),
  );
  const toRequestedFrame =
    request.inFrame === undefined ? undefined : await transformationFromTarget(db, request.alignment, request.inFrame);
  const frame = toRequestedFrame ? targetFrameOf(toRequestedFrame) : alignment.target.name;
  const published = await positionsOfEach(db, solutions, 'published');
  const items = solutions.map((solution, i) => ({ dataset: solution, positions: published[i] }));
  const outcomes = await alignSolutions(workspace, alignment, items, {
    tableId: table.id,
    withSigmas: request.withSigmas,
  });
  return outcomes.map((aligned, i) => {
    const { dataset, positions } = items[i];
    if (aligned.kind === 'failed') return cannotAlignError(dataset, aligned.reason);
    const far = positions.filter((position) => isFarFromReferences(aligned, position));
    return {
      aligned,
      positions,
      frame,
      transformation: toRequestedFrame,
      warnings: [...aligned.warnings, ...farFromReferencesWarnings(far)],
    };
  });
}
