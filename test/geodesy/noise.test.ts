import { CholeskyDecomposition, inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { DAY, WEEK, YEAR } from '../../geodesy/coordinates/epoch.js';
import { column, fromRows } from '../../geodesy/linalg/matrix.js';
import { seededRandom } from '../../geodesy/numerics/random.js';
import { median } from '../../geodesy/numerics/statistics.js';
import { powerLawNoise } from '../../geodesy/simulation/power-law-noise.js';
import { NoiseFit } from '../../geodesy/trajectory/noise.js';
import { NoiseProcess } from '../../geodesy/trajectory/power-law.js';

const WEEKS = [...Array(120).keys()].filter((week) => week % 7 !== 3 && (week < 50 || week > 65));
const epochs = Float64Array.from(WEEKS, (week) => week * WEEK);
const sigmas = Float64Array.from(WEEKS, (week) => (week % 5 === 0 ? 2 : 1));
const line = (times) =>
  fromRows(
    Array.from(times, (epoch) => [1, epoch / YEAR]),
    2,
  );

/**
 * The exact covariance of fractionally integrated noise (Hosking 1981) plus white noise, up to a constant that affects no
 * residual. Its differences are stationary, with an autocovariance that a recursion gives.
 */
function exactCovariance({ slope, white, driving }) {
  const d = slope / 2 - 1;
  let variance = 0;
  for (let k = 0, h = 1; k < 1e5; h *= (k + d) / ++k) variance += h * h;
  const gamma = [variance];
  for (let k = 1; k < 120; k++) gamma.push((gamma[k - 1] * (k - 1 + d)) / (k - d));
  const structure = (lag) =>
    gamma.slice(1, lag).reduce((sum, value, k) => sum + 2 * (lag - k - 1) * value, lag * gamma[0]);
  return new Matrix(
    WEEKS.map((a, i) =>
      WEEKS.map((b) => driving * (1e3 - structure(Math.abs(a - b)) / 2) + (a === b ? white * sigmas[i] ** 2 : 0)),
    ),
  );
}

const design = new Matrix(Array.from(epochs, (epoch) => [1, epoch / YEAR]));
const slopeWeights = inverse(design.transpose().mmul(design)).mmul(design.transpose()).getRowVector(1);

test.each([0.5, 1, 1.5, 2])(
  "a trend's sigma is within 2%% of the exact power law's, at a slope of %f with gaps",
  (slope) => {
    const mix = { slope, white: 0.5, driving: 1 };
    const process = new NoiseProcess(epochs, sigmas);
    const variances = process.variances(mix);
    const ours = process
      .responses(Float64Array.from(slopeWeights.to1DArray()))
      .reduce((sum, value, j) => sum + value * variances[j], 0);
    expect(Math.abs(Math.sqrt(ours / slopeWeights.mmul(exactCovariance(mix)).dot(slopeWeights)) - 1)).toBeLessThan(
      0.02,
    );
  },
);

test('whitening agrees with the dense Cholesky factor of the same covariance', () => {
  const mix = { slope: 1.2, white: 0.7, driving: 1.3 };
  const process = new NoiseProcess(epochs, sigmas);
  const variances = process.variances(mix);
  const varianceOf = (i, j) =>
    process
      .responses(epochs.map((_, k) => Number(k === i) + Number(k === j)))
      .reduce((sum, value, k) => sum + value * variances[k], 0);
  const covariance = new Matrix(
    WEEKS.map((_, i) => WEEKS.map((__, j) => (varianceOf(i, j) - varianceOf(i, -1) - varianceOf(j, -1)) / 2)),
  );
  const values = epochs.map(seededRandom('whiten').gaussian);
  const { columns, logDeterminant } = process.whiten(mix, column(values));
  const root = new CholeskyDecomposition(Matrix.add(covariance, covariance.transpose()).div(2)).lowerTriangularMatrix;
  expect([...columns.data]).toEqual(
    inverse(root)
      .mmul(Matrix.columnVector([...values]))
      .to1DArray()
      .map((value) => expect.closeTo(value, 8)),
  );
  expect(logDeterminant).toBeCloseTo(
    root.diag().reduce((sum, value) => sum + 2 * Math.log(value), 0),
    8,
  );
});

test('the fitted model is the maximum of the dense restricted likelihood under the exact covariance', () => {
  const random = seededRandom('reml');
  const wander = powerLawNoise(random, 120, 1.2);
  const values = Float64Array.from(WEEKS, (week, i) => wander[week] + sigmas[i] * random.gaussian());
  const y = Matrix.columnVector([...values]);
  const logDeterminant = (m) =>
    new CholeskyDecomposition(Matrix.add(m, m.transpose()).div(2)).lowerTriangularMatrix
      .diag()
      .reduce((sum, value) => sum + 2 * Math.log(value), 0);
  const likelihood = (mix) => {
    const c = exactCovariance(mix);
    const p = inverse(c);
    const normal = design.transpose().mmul(p).mmul(design);
    const v = Matrix.sub(y, design.mmul(inverse(normal).mmul(design.transpose().mmul(p).mmul(y))));
    return -(logDeterminant(c) + logDeterminant(normal) + v.dot(p.mmul(v))) / 2;
  };
  const { spectralIndex, white, powerLaw } = new NoiseFit(
    new NoiseProcess(epochs, sigmas),
    line(epochs),
    values,
  ).model();
  const found = {
    slope: -spectralIndex,
    white: white ** 2,
    driving: powerLaw ** 2 * (WEEK / YEAR) ** (-spectralIndex / 2),
  };
  const rivals = [0.7, 1, 1.3, 1.6].flatMap((slope) =>
    [0.6, 1, 1.5].flatMap((a) =>
      [0.3, 0.6, 1, 1.6].map((b) => ({ slope, white: a * found.white, driving: b * found.driving })),
    ),
  );
  expect(likelihood(found)).toBeGreaterThan(Math.max(...rivals.map(likelihood)) - 0.1);
});

test.each([1, 1.5])('over daily series with a slope of %f, the parameters come out as they were simulated', (slope) => {
  const days = Float64Array.from({ length: 1500 }, (_, day) => day * DAY).filter((_, day) => day % 10 !== 0);
  const models = [1, 2, 3, 4, 5].map((seed) => {
    const random = seededRandom('daily', seed);
    const wander = powerLawNoise(random, 1500, slope);
    const values = days.map((epoch) => 0.001 * (wander[epoch / DAY] + 1.5 * random.gaussian()));
    return new NoiseFit(
      new NoiseProcess(
        days,
        days.map(() => 1),
      ),
      line(days),
      values,
    ).model();
  });
  const typical = (value) => median(models.map(value));
  expect(Math.abs(typical(({ spectralIndex }) => spectralIndex) + slope)).toBeLessThan(0.12);
  expect(Math.abs(typical(({ white }) => white) / 0.0015 - 1)).toBeLessThan(0.1);
  expect(
    Math.abs(typical(({ powerLaw, spectralIndex }) => powerLaw * (DAY / YEAR) ** (-spectralIndex / 4)) / 0.001 - 1),
  ).toBeLessThan(0.2);
});
