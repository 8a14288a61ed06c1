import { beforeAll, expect, test } from 'vitest';
import { invert } from '../../geodesy/linalg/invert.js';
import { zeros } from '../../geodesy/linalg/matrix.js';
import { enableInverterThreads, Inversions } from '../../jobs/1-base/threads/inversions.js';
import { largestDifference } from '../support/dense.js';

const flag = () => new Int32Array(new SharedArrayBuffer(4));
beforeAll(() =>
  enableInverterThreads({ databaseUrl: '', backend: 'builtin', count: 3, loading: flag(), closing: flag() }),
);

function fill(matrix, k) {
  const n = matrix.rows;
  for (let i = 0; i < n; i++)
    for (let j = i; j < n; j++) matrix.data[i * n + j] = k === 17 ? 1 : Math.exp(-(j - i) / (k + 1));
  return matrix;
}

test('several threads invert large matrices, and deliver them in order, with undefined for a singular matrix', () => {
  const rowsOf = (k) => 900 - k;
  const inversions = new Inversions(24, 900);
  const found = [];
  for (let k = 0; k < 24; k++) {
    fill(inversions.nextMatrix(rowsOf(k)), k);
    inversions.invert((inverse) => found.push(inverse && [k, inverse.rows, ...inverse.data.subarray(-3)]));
  }
  inversions.finish();
  inversions.close();
  const expected = Array.from({ length: 24 }, (_, k) => k).filter((k) => k !== 17);
  expect(found.indexOf(undefined)).toBe(17);
  expect(
    largestDifference(
      found.filter(Boolean),
      expected.map((k) => [k, rowsOf(k), ...invert(fill(zeros(30), k)).data.subarray(-3)]),
    ),
  ).toBeLessThan(1e-9);
});
