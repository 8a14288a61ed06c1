// One solution aligned whole, with all that its files need.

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
import { precisionOf, solveProblem } from '../../3-analysis/align/align-one.js';
import { posedProblems } from '../../3-analysis/align/compute.js';
import { isFarFromReferences } from '../../3-analysis/align/outcome.js';
import type { Problem } from '../../3-analysis/align/problem.js';
import { type Alignment, resolveAlignment } from '../../3-analysis/align/request.js';
import { counterpart } from '../../3-analysis/align/targets.js';
import { warningsFor } from '../../3-analysis/align/warnings.js';
import { cannotAlign, farWarnings, type WholeRequest } from '../../3-analysis/align/whole.js';

export interface AlignedWhole {
  readonly aligned: Aligned;
  readonly alignment: Alignment;
  /** The entries that hold the datum. */
  readonly references: ReadonlySet<number>;
  readonly comments: readonly string[];
  readonly warnings: readonly Notice[];
}

/** A file can state no exact constraint, so a target whose covariance is singular gets that of a tight one added. */
function withFiniteWeights(problem: Problem): Problem {
  const q = denseOf(precisionOf(problem).covariance);
  if (ifDefinite(() => cholesky(q, 1e-10))) return problem;
  return { ...problem, targetMatrix: plus(q, diagonalMatrix(new Array(q.rows).fill(CONSTRAINT_SIGMA ** 2))) };
}

function commentsOn({ solution, target }: Problem, alignment: Alignment, { covarianceFactor }: Aligned): string[] {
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

/** `positions` are all of the solution's. */
export async function alignForFile(
  db: Db,
  solution: Solution,
  positions: readonly Position[],
  request: WholeRequest,
): Promise<AlignedWhole> {
  const alignment = await resolveAlignment(db, request.alignment, [solution.networkId]);
  const periods = await acceptedPeriods(db, (await requireTable(db, request.table)).id);
  const networkIds = alignment.target.kind === 'network' ? [alignment.target.id] : [];
  const sameWeek = await listSolutions(db, { networkIds, gpsWeeks: [solution.gpsWeek] });
  const target = counterpart(solution, sameWeek);
  const items = [{ solution, target, periods, recordIds: positions.map(({ recordId }) => recordId) }];
  const problem = (await posedProblems(db, { alignment, items, withSigmas: request.withSigmas }).next())
    .value as Problem;
  const aligned = solveProblem(
    usesTargetCovariance(alignment.method) && problem.references.length > 0 ? withFiniteWeights(problem) : problem,
    alignment,
  );
  if ('reason' in aligned) throw cannotAlign(solution, aligned.reason);
  return {
    aligned,
    alignment,
    references: new Set(problem.references.filter((_, i) => !aligned.residuals[i].rejected).map(({ index }) => index)),
    comments: commentsOn(problem, alignment, aligned),
    warnings: [
      ...warningsFor(problem, alignment, aligned),
      ...farWarnings(positions.filter((position) => isFarFromReferences(aligned, position))),
    ],
  };
}
