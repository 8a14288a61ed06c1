import type { Solution } from '../../../db/solutions/dataset.js';
import type { Position } from '../../../db/solutions/positions.js';
import type { Reference } from '../../../geodesy/alignment/datum.js';
import type { Matrix } from '../../../geodesy/linalg/matrix.js';
import type { Target } from './targets.js';

/** One solution's alignment, with all that it needs of the archive. */
export interface Problem {
  readonly solution: Solution;
  readonly target?: Solution;
  readonly positions: readonly Position[];
  /** Into `positions`. */
  readonly references: readonly (Reference & Target)[];
  /** Over `positions`, and the target's over `references`. Absent where the file has none, or nothing that was asked for depends on it. */
  readonly matrix?: Matrix;
  readonly targetMatrix?: Matrix;
}
