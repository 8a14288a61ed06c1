import type { Solution } from '../../../db/solutions/dataset.js';
import type { Position } from '../../../db/solutions/positions.js';
import type { Reference } from '../../../geodesy/alignment/datum.js';
import type { Matrix } from '../../../geodesy/linalg/matrix.js';
import type { ReferenceTarget } from './targets.js';

/** Everything that must be read from the archive to align one solution. */
export interface AlignmentProblem {
  readonly solution: Solution;
  readonly target?: Solution;
  readonly positions: readonly Position[];
  /** The reference stations. Each `index` points into `positions`. */
  readonly references: readonly (Reference & ReferenceTarget)[];
  /**
   * The covariance of `positions`. Absent if the file has no matrix, or if nothing that was asked for depends on it.
   */
  readonly matrix?: Matrix;
  /** The target solution's covariance of `references`. Absent in the same cases. */
  readonly targetMatrix?: Matrix;
}
