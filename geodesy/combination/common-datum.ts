import { helmertBasis, partials } from '../coordinates/helmert.js';
import { cholesky, solveFactored } from '../linalg/invert.js';
import { apply, type Matrix, multiply, transpose, zeros } from '../linalg/matrix.js';
import { centroid, shifted, subtract, type Vec3 } from '../numerics/vector.js';
import type { Contribution, InputStation } from './contribution.js';

function addBlock({ cols, data }: Matrix, row: number, col: number, factor: number, block: Float64Array): void {
  for (let p = 0; p < 7; p++) for (let q = 0; q < 7; q++) data[(row + p) * cols + col + q] += factor * block[7 * p + q];
}

/**
 * Transforms every input into the datum of the first, by one unweighted fit of all the inputs' Helmert parameters.
 * `ties` lists, for each station that ties inputs together, its occurrences in those inputs. The station coordinates
 * are eliminated, so the system has seven rows for each input after the first.
 */
export function toCommonDatum(inputs: readonly Contribution[], ties: Iterable<readonly InputStation[]>): Vec3[][] {
  const basis = helmertBasis(inputs.flatMap(({ xyz }) => xyz));
  const size = 7 * (inputs.length - 1);
  const [normal, vector] = [zeros(size), new Float64Array(size)];
  for (const occurrences of ties) {
    const points = occurrences.map(({ input, index }) => inputs[input].xyz[index]);
    const mean = centroid(points);
    const a = partials(basis, [mean]);
    const aT = transpose(a);
    const gram = multiply(a, a, 'AtB').data;
    for (const [i, { input }] of occurrences.entries()) {
      if (input === 0) continue;
      const row = 7 * (input - 1);
      const rightHandSide = apply(aT, subtract(mean, points[i]));
      for (let p = 0; p < 7; p++) vector[row + p] += rightHandSide[p];
      for (const { input: other } of occurrences) {
        const coefficient = Number(other === input) - 1 / points.length;
        // The Cholesky factorisation reads only the upper triangle.
        if (other >= input) addBlock(normal, row, 7 * (other - 1), coefficient, gram);
      }
    }
  }
  const parameters = size > 0 ? solveFactored(cholesky(normal), vector) : vector;
  return inputs.map(({ xyz }, input) => {
    if (input === 0) return [...xyz];
    const shift = apply(partials(basis, xyz), parameters.subarray(7 * (input - 1), 7 * input));
    return shifted(xyz, shift);
  });
}
