// Aligns every station of one solution for a product file. It bypasses the cache, which does not keep the full
// covariance matrices that a SINEX file needs.

import type { Solution } from '../../../db/solutions/dataset.js';
import type { Position } from '../../../db/solutions/positions.js';
import { listSolutions } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Aligned } from '../../../geodesy/alignment/align.js';
import { CONSTRAINT_SIGMA, usesTargetCovariance } from '../../../geodesy/alignment/methods.js';
import { denseOf } from '../../../geodesy/coordinates/covariance.js';
import { cholesky, ifDefinite } from '../../../geodesy/linalg/invert.js';
import { diagonalMatrix, plus } from '../../../geodesy/linalg/matrix.js';
import { requireTable } from '../../1-base/lookup/lookup.js';
import type { Notice } from '../../1-base/notices/notice.js';
import { acceptedPeriods } from '../../2-archive/tables/periods.js';
import { solveProblem, targetPrecisionOf } from '../../3-analysis/align/align-one.js';
import { readProblems } from '../../3-analysis/align/compute.js';
import { isFarFromReferences } from '../../3-analysis/align/outcome.js';
import type { AlignmentProblem } from '../../3-analysis/align/problem.js';
import { type Alignment, resolveAlignment } from '../../3-analysis/align/request.js';
import { matchingSolution } from '../../3-analysis/align/targets.js';
import { alignmentWarnings } from '../../3-analysis/align/warnings.js';
import {
  cannotAlignError,
  farFromReferencesWarnings,
  type WholeAlignmentRequest,
} from '../../3-analysis/align/whole.js';

export interface ProductAlignment {
  readonly aligned: Aligned;
  readonly alignment: Alignment;
  /** The indexes, among the solution's positions, of the reference stations that were not rejected. */
  readonly references: ReadonlySet<number>;
  readonly comments: readonly string[];
  readonly warnings: readonly Notice[];
}

/**
 * A SINEX file cannot state an exact constraint. So if the target's covariance is singular, the variance of a tight
 * constraint is added to its diagonal.
 */
function withFiniteWeights(problem: AlignmentProblem): AlignmentProblem {
  const q = denseOf(targetPrecisionOf(problem).covariance);
  if (ifDefinite(() => cholesky(q, 1e-10))) return problem;
  return { ...problem, targetMatrix: plus(q, diagonalMatrix(new Array(q.rows).fill(CONSTRAINT_SIGMA ** 2))) };
}

function commentsOn(
  { solution, target }: AlignmentProblem,
  alignment: Alignment,
  { covarianceFactor }: Aligned,
): string[] {
  const { method, parameters, weighting, removeConstraints } = alignment;
  const to = `${alignment.target.name}${target ? ` (${target.fileName})` : ''}`;
  return [
    `${solution.fileName}, aligned to ${to} by ${method}: ${parameters.join(', ')}; ${weighting} weighting. The stations of constraint code 0 or 1 are the references.`,
    ...(removeConstraints ? [] : ["The producer's own constraints are still in it, and are not stated here."]),
    ...(method === 'FIXED'
      ? [
          `The solution's covariance was multiplied by ${covarianceFactor.toPrecision(4)}. The references have the target's coordinates and covariance alone, so without MATRIX_APRIORI they are undetermined.`,
        ]
      : []),
  ];
}

/** `positions` must be all of the solution's positions. */
export async function alignForProduct(
  db: Db,
  solution: Solution,
  positions: readonly Position[],
  request: WholeAlignmentRequest,
): Promise<ProductAlignment> {
  const alignment = await resolveAlignment(db, request.alignment, [solution.networkId]);
  const periods = await acceptedPeriods(db, (await requireTable(db, request.table)).id);
  const networkIds = alignment.target.kind === 'network' ? [alignment.target.id] : [];
  const sameWeek = await listSolutions(db, { networkIds, gpsWeeks: [solution.gpsWeek] });
  const target = matchingSolution(solution, sameWeek);
  const items = [{ solution, target, periods, recordIds: positions.map(({ recordId }) => recordId) }];
  const problem = (await readProblems(db, { alignment, items, withSigmas: request.withSigmas }).next())
    .value as AlignmentProblem;
  const aligned = solveProblem(
    usesTargetCovariance(alignment.method) && problem.references.length > 0 ? withFiniteWeights(problem) : problem,
    alignment,
  );
  if ('reason' in aligned) throw cannotAlignError(solution, aligned.reason);
  return {
    aligned,
    alignment,
    references: new Set(problem.references.filter((_, i) => !aligned.residuals[i].rejected).map(({ index }) => index)),
    comments: commentsOn(problem, alignment, aligned),
    warnings: [
      ...alignmentWarnings(problem, alignment, aligned),
      ...farFromReferencesWarnings(positions.filter((position) => isFarFromReferences(aligned, position))),
    ],
  };
}
