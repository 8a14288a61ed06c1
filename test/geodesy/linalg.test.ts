import { inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { backend } from '../../geodesy/linalg/backend.js';
import { cholesky, invert, solveFactored, whiten } from '../../geodesy/linalg/invert.js';
import {
  addGram,
  addProduct,
  diagonalMatrix,
  mirrorUpper,
  multiply,
  transpose,
  zeros,
} from '../../geodesy/linalg/matrix.js';
import { seededRandom } from '../../geodesy/numerics/random.js';
import { dense, largestDifference } from '../support/dense.js';

function randomMatrix(rows, cols) {
  const random = seededRandom(rows, cols);
  return { rows, cols, data: Float64Array.from({ length: rows * cols }, random.gaussian) };
}

function definite(n) {
  const g = randomMatrix(n, n);
  return addProduct(diagonalMatrix(new Array(n).fill(1)), 1, g, g, 'ABt');
}

test('the back end under test is the one that was asked for', () => {
  expect(backend().name).toMatch(process.env.DENSIFY_LINALG === 'builtin' ? /WebAssembly/ : /OpenBLAS|Accelerate/);
});

// On both sides of the kernel's tile (4), leaf (8) and panel (64, 96, 128, 256) sizes.
test.each([
  [1, 1, 1],
  [3, 5, 2],
  [4, 4, 4],
  [97, 7, 257],
  [6, 515, 9],
  [101, 99, 263],
])('a product of %i x %i with an inner dimension of %i equals the dense one', (m, n, k) => {
  const [a, b] = [randomMatrix(m, k), randomMatrix(k, n)];
  const expected = dense(a).mmul(dense(b));
  for (const product of [multiply(a, b), multiply(transpose(a), b, 'AtB'), multiply(a, transpose(b), 'ABt')]) {
    expect(largestDifference(product.data, expected)).toBeLessThan(1e-11);
  }
});

test.each([1, 2, 7, 8, 9, 13, 63, 64, 65, 203])('the inverse equals the dense one, n = %i', (n) => {
  const a = definite(n);
  expect(largestDifference(invert(a).data, inverse(dense(a)))).toBeLessThan(1e-11);
});

test('a large matrix times its inverse is the identity', () => {
  const a = definite(611);
  expect(largestDifference(multiply(a, invert(a)).data, diagonalMatrix(new Array(611).fill(1)).data)).toBeLessThan(
    1e-10,
  );
});

test('a matrix that is not positive definite is refused with the row of its first bad pivot', () => {
  for (const bad of [-1, Number.NaN]) {
    const a = definite(120);
    a.data[100 * 121] = bad;
    expect(() => cholesky(a)).toThrow(expect.objectContaining({ row: 100 }));
  }
  expect(() => invert(zeros(3))).toThrow(expect.objectContaining({ row: 0 }));
});

test.each([3, 7, 8, 67, 201])('the Gram product and both triangular solves equal the dense formulae, n = %i', (n) => {
  const b = randomMatrix(n + 5, n);
  const gram = mirrorUpper(addGram(diagonalMatrix(new Array(n).fill(1)), 0.5, b));
  const expected = dense(b).transpose().mmul(dense(b)).mul(0.5).add(Matrix.eye(n));
  expect(largestDifference(gram.data, expected)).toBeLessThan(1e-11);
  const white = dense(whiten(cholesky(gram), transpose(b)));
  expect(
    largestDifference(white.transpose().mmul(white), dense(b).mmul(inverse(expected)).mmul(dense(b).transpose())),
  ).toBeLessThan(1e-10);
  const right = b.data.slice(0, n);
  expect(
    largestDifference(solveFactored(cholesky(gram), right), inverse(expected).mmul(Matrix.columnVector([...right]))),
  ).toBeLessThan(1e-10);
  expect(largestDifference(invert(gram).data, inverse(expected))).toBeLessThan(1e-11);
});
