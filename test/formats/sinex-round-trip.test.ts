import fc from 'fast-check';
import { inverse, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { readSinex, readSolution, writeSinex } from '../../formats/index.js';
import { DEGREE, fromGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { dense, largestDifference } from '../support/dense.js';
import { freeWeek, region, weekFile } from '../support/simulate.js';

const relative = (a, b) => largestDifference(a, b) / Math.max(...b.map(Math.abs));

describe.each(['L', 'U'])('%s triangles', (triangle) => {
  test.each(['COVA', 'CORR', 'INFO', 'NORMAL_EQUATION'])(
    'of %s give the same solution when written and read back',
    (type) => {
      fc.assert(
        fc.property(
          fc.nat(1000),
          fc.integer({ min: 1, max: 9 }),
          fc.constantFrom(1e-3, 0.1, 10),
          (seed, count, sigma) => {
            const world = region({ count, seed });
            const written = weekFile(world, 0, { triangle, type, sigma });
            const bytes = Buffer.from(writeSinex(written));

            const read = readSinex(bytes);
            expect([read.header, read.sites, read.spans, read.comments, read.warnings]).toEqual([
              written.header,
              written.sites,
              written.spans,
              written.comments,
              [],
            ]);
            for (const name of ['estimateMatrix', 'aprioriMatrix', 'normalMatrix'].filter((one) => written[one])) {
              expect(read[name]).toMatchObject({ triangle, type: written[name].type });
              expect(relative(read[name].values.data, written[name].values.data)).toBeLessThan(1e-13);
            }

            const solution = readSolution(bytes);
            const free = freeWeek(world);
            expect(
              largestDifference(
                solution.published.xyz,
                written.estimates.map(({ value }) => value),
              ),
            ).toBeLessThan(1e-8);
            // The file rounds x to 5e-9 m, and x_free = x0 + Q_free Q⁻¹ (x − x0) magnifies that by the row sums of Q_free Q⁻¹.
            const gain = dense(free.covariance)
              .mul(sigma ** -2)
              .add(Matrix.eye(3 * count))
              .abs()
              .sum('row');
            expect(largestDifference(solution.free.xyz, free.xyz)).toBeLessThan(1e-8 * Math.max(...gain));
            expect(relative(solution.free.covariance.matrix.data, free.covariance.data)).toBeLessThan(1e-7);
            const constrained = inverse(inverse(dense(free.covariance)).add(Matrix.eye(3 * count).mul(sigma ** -2)));
            expect(relative(solution.published.covariance.matrix.data, constrained.to1DArray())).toBeLessThan(1e-7);
          },
        ),
        { numRuns: 12 },
      );
    },
  );
});

test('no text can shift a column or start a line', () => {
  const file = weekFile(region({ count: 1 }));
  const sites = [{ ...file.sites[0], description: 'Tromsø é\n+SOLUTION/ESTIMATE and much more' }];
  const text = writeSinex({ ...file, sites, comments: ['one\r\n%ENDSNX'] });
  expect(text.split('\n').filter((line) => line.length > 80)).toEqual([]);
  expect(readSinex(Buffer.from(text))).toMatchObject({
    sites: [{ description: 'Troms? e +SOLUTION/EST' }],
    comments: ['one  %ENDSNX'],
    estimates: { length: 3 },
  });
});

test('a latitude between 0 and -1 degrees keeps its sign', () => {
  const stations = [
    { ...region().stations[0], xyz: fromGeodetic({ latitude: -0.5 * DEGREE, longitude: 30 * DEGREE, height: 10 }) },
  ];
  expect(writeSinex(weekFile(region(), 0, { stations, noise: 0 }))).toContain(' 30  0  0.0  -0 30  0.0    10.0');
});
