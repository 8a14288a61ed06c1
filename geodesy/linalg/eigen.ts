import { EigenvalueDecomposition, Matrix as SmallMatrix } from 'ml-matrix';
import type { Matrix } from './matrix.js';

export interface EigenPair {
  readonly value: number;
  readonly vector: readonly number[];
}

/** The eigenvalues and eigenvectors of a small symmetric matrix, smallest eigenvalue first. */
export function eigenPairs(a: Matrix): EigenPair[] {
  const decomposition = new EigenvalueDecomposition(SmallMatrix.from1DArray(a.rows, a.cols, [...a.data]), {
    assumeSymmetric: true,
  });
  return decomposition.realEigenvalues
    .map((value, i) => ({ value, vector: decomposition.eigenvectorMatrix.getColumn(i) }))
    .sort((p, q) => p.value - q.value);
}
