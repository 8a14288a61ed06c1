import { readFileSync } from 'node:fs';
import { inverse, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { readSinex, readSolution, writeSinex } from '../../formats/index.js';
import { align } from '../../geodesy/index.js';
import { scaled, submatrix } from '../../geodesy/linalg/matrix.js';
import { solutionSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { columnOf, dense, largestDifference } from '../support/dense.js';
import { hasShared, shared } from '../support/files.js';
import { freeWeek, region, weekFile } from '../support/simulate.js';

const world = region({ count: 5 });
const free = freeWeek(world);
const constrained = weekFile(world, 0, { sigma: 1e-3 });
const read = (sinex) => readSolution(Buffer.from(writeSinex(sinex)));
const withValues = (matrix, values) => ({
  ...matrix,
  values: values.data ? values : { rows: values.rows, cols: values.columns, data: values.to1DArray() },
});

function expectFree({ free: found }, xyz = free.xyz, covariance = dense(free.covariance)) {
  expect(largestDifference(found.xyz, xyz)).toBeLessThan(1e-5);
  expect(largestDifference(found.covariance.matrix.data, covariance) / covariance.max()).toBeLessThan(1e-6);
}

test('the a priori matrix counts, not the sigma column beside it', () => {
  expectFree(
    read({
      ...constrained,
      apriori: constrained.apriori.map((row) => ({ ...row, sigma: 0.5 })),
      statistics: { 'VARIANCE FACTOR': 2.5 },
    }),
  );
});

test('the sigma column is used for the parameters that the a priori matrix does not cover', () => {
  const { aprioriMatrix } = constrained;
  expectFree(read({ ...constrained, aprioriMatrix: undefined }));
  const partial = {
    ...aprioriMatrix.values,
    data: aprioriMatrix.values.data.map((value, at) => (at < 6 * 15 ? value : 0)),
  };
  expectFree(read({ ...constrained, aprioriMatrix: withValues(aprioriMatrix, partial) }));
});

test('a priori rows are matched by name, in another order and at another epoch', () => {
  const constraints = world.stations.map(({ xyz }, i) => ({ xyz, sigma: 1e-3 * (i + 1) }));
  const uneven = solutionSinex(world.stations, world.firstWeek, free, {
    agency: 'TST',
    triangle: 'L',
    type: 'COVA',
    constraints,
  });
  const order = [...uneven.apriori.keys()].reverse();
  const apriori = order.map((row, i) => ({
    ...uneven.apriori[row],
    index: i + 1,
    epoch: uneven.apriori[row].epoch + 15_000,
  }));
  expectFree(
    read({
      ...uneven,
      apriori,
      aprioriMatrix: withValues(uneven.aprioriMatrix, submatrix(uneven.aprioriMatrix.values, order)),
    }),
  );
});

test.each(['COVA', 'INFO', 'NORMAL_EQUATION'])(
  'in %s, other parameters keep their constraints and are marginalised',
  (type) => {
    // The last station's three rows become Earth rotation parameters.
    const file = weekFile(world, 0, { sigma: 1e-3, type });
    const rename = (rows) =>
      rows.map((row, i) => (i < 12 ? row : { ...row, type: ['XPO', 'YPO', 'UT'][i - 12], code: '', point: '' }));
    const solution = read({
      ...file,
      estimates: rename(file.estimates),
      apriori: rename(file.apriori),
      normalVector: rename(file.normalVector),
    });

    const x0 = columnOf(world.stations.map(({ xyz }) => xyz));
    const n = inverse(dense(free.covariance));
    const q = inverse(Matrix.diag([...new Array(12).fill(0), 1e6, 1e6, 1e6]).add(n));
    const x = q.mmul(n).mmul(columnOf(free.xyz).sub(x0)).add(x0);
    expectFree(solution, x.subMatrix(0, 11, 0, 0), q.subMatrix(0, 11, 0, 11));
  },
);

describe('normal equations', () => {
  const file = weekFile(world, 0, { sigma: 1e-3, type: 'NORMAL_EQUATION' });
  const inUnits = {
    ...file,
    normalMatrix: withValues(file.normalMatrix, scaled(file.normalMatrix.values, 1e-6)),
    normalVector: file.normalVector.map((row) => ({ ...row, value: row.value * 1e-6 })),
  };

  test('are scaled by the stated variance factor', () => {
    expectFree(read({ ...inUnits, statistics: { 'VARIANCE FACTOR': 1e-6 } }));
  });

  test('without a stated variance factor are scaled by the factor that the square sum of O-C implies', () => {
    const b = Matrix.columnVector(inUnits.normalVector.map(({ value }) => value));
    const explained = b.dot(inverse(dense(inUnits.normalMatrix.values)).mmul(b));
    expectFree(
      read({
        ...inUnits,
        statistics: {
          'NUMBER OF OBSERVATIONS': 1100,
          'NUMBER OF UNKNOWNS': 100,
          'WEIGHTED SQUARE SUM OF O-C': explained + 1000e-6,
        },
      }),
    );
  });

  test('alone, without estimates, give the free solution as the published one', () => {
    expectFree({ free: read({ ...file, estimates: [] }).published });
  });

  test('need their a priori values and their matrix', () => {
    expect(() => read({ ...file, apriori: [] })).toThrow(/has no a priori value/);
    expect(() => read({ ...file, normalMatrix: undefined })).toThrow(/no NORMAL_EQUATION_MATRIX/);
  });
});

test('constraints whose removal leaves an indefinite normal matrix are kept, with a warning', () => {
  const solution = read({
    ...constrained,
    aprioriMatrix: withValues(constrained.aprioriMatrix, scaled(constrained.aprioriMatrix.values, 0.5)),
  });
  expect(solution).toMatchObject({
    constraints: 'KEPT',
    free: undefined,
    warnings: [expect.stringMatching(/cannot be removed.*not positive definite/)],
  });
});

test("constraints too tight for the file's digits get a warning with the loss of accuracy, or are kept", () => {
  const [tight, tighter] = [5e-6, 5e-7].map((sigma) => read(weekFile(world, 0, { sigma })));
  const stated = Number(/only to about ([\d.]+) mm/.exec(tight.warnings[0])[1]) / 1000;
  const options = {
    method: 'HELMERT',
    parameters: ['TRANSLATION', 'ROTATION', 'SCALE'],
    weighting: 'UNIT',
    rejectOutliers: false,
  };
  const loss = largestDifference(
    align(
      tight.free,
      free.xyz.map((target, index) => ({ index, target })),
      options,
    ).xyz,
    free.xyz,
  );
  expect(Math.abs(Math.log(loss / stated))).toBeLessThan(Math.log(5));
  expect(tighter.constraints).toBe('KEPT');
});

test('a priori rows under other solution numbers are still found', () => {
  expectFree(read({ ...constrained, estimates: constrained.estimates.map((row) => ({ ...row, solution: '3' })) }));
});

test('constraints of 0.1 mm cannot be removed from estimates that are rounded to 0.1 mm', () => {
  const file = weekFile(world, 0, { sigma: 1e-4 });
  expect(
    read({ ...file, estimates: file.estimates.map((row) => ({ ...row, value: Number(row.value.toFixed(4)) })) })
      .constraints,
  ).toBe('KEPT');
});

describe.skipIf(!hasShared)('real files', () => {
  const bytes = (name) => readFileSync(shared(`data/solutions/${name}`));

  test('linz_test.snx keeps its constraints, since its free normal matrix is indefinite', () => {
    expect(readSolution(bytes('linz_test.snx')).constraints).toBe('KEPT');
  });

  test('the DSO variance factor, which the file does not state, is about 1e-6', () => {
    const unscaled = inverse(dense(readSinex(bytes('DSO120570_test.SNX.Z')).normalMatrix.values));
    const factor = readSolution(bytes('DSO120570_test.SNX.Z')).free.covariance.matrix.data[0] / unscaled.get(0, 0);
    expect(factor / 1e-6).toBeCloseTo(1.16, 1);
  });
});
