import fc from 'fast-check';
import { inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { marginalize, unconstrain } from '../../geodesy/constraints/normal-equation.js';
import { solveFree } from '../../geodesy/constraints/solve-free.js';
import { invert, NotPositiveDefinite } from '../../geodesy/linalg/invert.js';
import { flatten } from '../../geodesy/numerics/vector.js';
import { columnOf, dense, helmertDesign, largestDifference, leastSquares } from '../support/dense.js';
import { freeWeek, region } from '../support/simulate.js';

const flat = (m) => ({ rows: m.rows, cols: m.columns, data: Float64Array.from(m.to1DArray()) });
/** ml-matrix inverts by LU, which leaves the two triangles unequal. A file stores only one triangle. */
const symmetric = (m) => Matrix.add(m, m.transpose()).div(2);
const rounded = (m, digits) =>
  new Matrix(m.to2DArray().map((row) => row.map((value) => Number(value.toPrecision(digits)))));

test('constrain, then unconstrain, restores N and the free solution', () => {
  fc.assert(
    fc.property(
      fc.nat(1000),
      fc.array(fc.constantFrom(1e-4, 1e-3, 0.01, 1), { minLength: 4, maxLength: 9 }),
      (seed, sigmas) => {
        const world = region({ count: sigmas.length, seed });
        const free = freeWeek(world);
        const x0 = world.stations.map(({ xyz }) => xyz.map((value) => value + 0.03));
        const n = inverse(dense(free.covariance));
        const nc = Matrix.diag(sigmas.flatMap((sigma) => [sigma, sigma, sigma].map((s) => s ** -2)));
        const q = inverse(Matrix.add(n, nc));
        const x = q
          .mmul(n)
          .mmul(columnOf(free.xyz).sub(columnOf(x0)))
          .add(columnOf(x0));

        const equation = unconstrain(Float64Array.from(x.to1DArray()), flatten(x0), invert(flat(q)), flat(nc));
        expect(largestDifference(equation.matrix.data, n) / n.max()).toBeLessThan(1e-9);
        // A nanometre of rounding in x is magnified by the ratio of the tight weights to the weak datum's weights, to
        // some tens of micrometres.
        expect(largestDifference(solveFree(equation).xyz, free.xyz)).toBeLessThan(1e-4);
      },
    ),
  );
});

test('marginalising a normal equation equals taking a sub-block of its covariance', () => {
  const { covariance } = freeWeek(region({ count: 6 }));
  const n = inverse(dense(covariance));
  const dx = Matrix.columnVector(Array.from({ length: 18 }, (_, i) => 0.001 * Math.sin(i)));
  const b = n.mmul(dx);
  const reduced = marginalize(
    { apriori: new Float64Array(18), matrix: flat(n), vector: flat(b).data, reducedSquareSum: 0 },
    9,
  );
  const q = inverse(dense(reduced.matrix));
  const solution = q.mmul(Matrix.columnVector([...reduced.vector]));
  expect(largestDifference(q, dense(covariance).subMatrix(0, 8, 0, 8))).toBeLessThan(1e-12);
  expect(largestDifference(solution, dx.subMatrix(0, 8, 0, 0))).toBeLessThan(1e-10);
  expect(reduced.reducedSquareSum + solution.dot(Matrix.columnVector([...reduced.vector]))).toBeCloseTo(dx.dot(b), 6);
});

test.each([
  ['rotations', [4, 5, 6]],
  ['translations', [0, 1, 2]],
  ['all seven parameters', [0, 1, 2, 3, 4, 5, 6]],
])('a solution that is singular in %s, under minimum constraints and rounded as in a file', (_, columns) => {
  const world = region({ count: 10, radiusDeg: 60 });
  const free = freeWeek(world);
  const x0 = world.stations.map(({ xyz }) => xyz);
  const a = helmertDesign(x0, columns);
  const p = inverse(dense(free.covariance));
  const n = Matrix.sub(p, p.mmul(a).mmul(leastSquares(a, p)));
  const bMatrix = leastSquares(a);
  const nc = bMatrix.transpose().mmul(bMatrix).mul(1e10);
  const q = inverse(Matrix.add(n, nc));
  const x = q
    .mmul(n)
    .mmul(columnOf(free.xyz).sub(columnOf(x0)))
    .add(columnOf(x0));

  const weights = invert(flat(rounded(symmetric(q), 14)));
  const equation = unconstrain(flat(rounded(x, 15)).data, flatten(x0), weights, flat(rounded(nc, 14)));
  const solution = solveFree(equation, { weights, variances: Float64Array.from(q.diag()), lastDigit: 1e-8 });
  expect(solution.datumDefects).toBe(columns.length);
  // These minimum constraints are the inner ones, so the coordinates stay, and only the datum's variance is set free.
  expect(largestDifference(solution.xyz, x)).toBeLessThan(1e-6);
  const s = Matrix.eye(30).sub(a.mmul(bMatrix));
  const inDatum = (m) => s.mmul(m).mmul(s.transpose());
  expect(largestDifference(inDatum(dense(solution.covariance)), inDatum(q))).toBeLessThan(1e-11);
  expect(solution.covariance.data[0]).toBeGreaterThan(0.01);
});

test('a weak datum is not taken for a singular one, and an indefinite matrix is refused', () => {
  const world = region();
  const { covariance } = freeWeek(world, 0, { datumSigma: 1 });
  const equation = {
    apriori: flatten(world.stations.map(({ xyz }) => xyz)),
    matrix: invert(covariance),
    vector: new Float64Array(36),
    reducedSquareSum: 0,
  };
  const solution = solveFree(equation);
  expect(solution.datumDefects).toBe(0);
  expect(largestDifference(solution.covariance.data, covariance.data)).toBeLessThan(1e-6);
  const overdrawn = flat(dense(equation.matrix).sub(Matrix.eye(36).mul(1000)));
  expect(() => solveFree({ ...equation, matrix: overdrawn })).toThrow(NotPositiveDefinite);
});
