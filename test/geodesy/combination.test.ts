import { inverse, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { combine } from '../../geodesy/combination/combine.js';
import { constrain } from '../../geodesy/combination/constrain.js';
import { largestConnectedGroup } from '../../geodesy/combination/contribution.js';
import { screen } from '../../geodesy/combination/screening.js';
import { enuRotation } from '../../geodesy/coordinates/ellipsoid.js';
import { range, scaled } from '../../geodesy/linalg/matrix.js';
import { add, distance, rotateBack } from '../../geodesy/numerics/vector.js';
import { truePosition } from '../../geodesy/simulation/world.js';
import { columnOf, dense, helmertDesign, largestDifference, leastSquares } from '../support/dense.js';
import { freeWeek, region } from '../support/simulate.js';

const LIMITS = { horizontal: 0.005, vertical: 0.01 };
const NO_LIMITS = { horizontal: 9, vertical: 9 };
const world = region({ count: 40 });
const truth = world.stations.map((station) => truePosition(world, station, 0));

/**
 * One centre's solution. `blunders` are in east, north and up, by station. The stated sigmas are the true ones divided
 * by `factor`.
 */
function centre(seed, stations, { factor = 1, blunders = {}, datumSigma = 0.05, noise = 1 } = {}) {
  const week = freeWeek(world, 0, { stations: stations.map((i) => world.stations[i]), seed, datumSigma, noise });
  return {
    stations,
    xyz: week.xyz.map((xyz, i) => add(xyz, rotateBack(enuRotation(xyz), blunders[stations[i]] ?? [0, 0, 0]))),
    covariance: { kind: 'full', matrix: scaled(week.covariance, factor ** -2) },
  };
}

const referencesOf = (stations) => stations.map((index) => ({ index, target: truth[index] }));
const labelsOf = (differences) => differences.map(({ input, station }) => `${input}:${station}`).sort();

describe('against one dense adjustment with seven parameters for each input', () => {
  const inputs = [
    centre(1, range(9)),
    centre(2, range(12).slice(2), { factor: 3 }),
    centre(3, [11, 0, 5, 3, 7, 8, 9], { factor: 0.2 }),
  ];
  const combined = combine(inputs, NO_LIMITS);
  const a = helmertDesign(truth.slice(0, 12));
  const pick = (stations) => Matrix.eye(36).subMatrixRow(stations.flatMap((i) => [3 * i, 3 * i + 1, 3 * i + 2]));
  const parts = inputs.map(({ stations, xyz, covariance }, k) => ({
    design: Matrix.zeros(3 * stations.length, 57)
      .setSubMatrix(pick(stations), 0, 0)
      .setSubMatrix(pick(stations).mmul(a), 0, 36 + 7 * k),
    weights: inverse(dense(covariance.matrix)).div(combined.factors[k]),
    y: columnOf(xyz).sub(columnOf(stations.map((i) => truth[i]))),
  }));
  const datum = [1, 4, 6, 10];
  const b = leastSquares(pick(datum).mmul(a)).mmul(pick(datum));
  const datumWeights = Matrix.zeros(57, 57).setSubMatrix(b.transpose().mmul(b).mul(1e4), 0, 0);
  const normals = parts.map(({ design, weights }) => design.transpose().mmul(weights).mmul(design));
  const q = inverse(normals.reduce((all, one) => all.add(one), datumWeights));
  const x = q.mmul(
    parts.reduce(
      (all, { design, weights, y }) => all.add(design.transpose().mmul(weights).mmul(y)),
      Matrix.zeros(57, 1),
    ),
  );

  test('the coordinates and their covariance', () => {
    const result = constrain(combined, referencesOf(datum));
    expect(largestDifference(result.xyz, x.subMatrix(0, 35, 0, 0).add(columnOf(truth.slice(0, 12))))).toBeLessThan(
      1e-7,
    );
    const s = Matrix.eye(36).sub(a.mmul(b));
    const inDatum = (m) => s.mmul(m).mmul(s.transpose());
    expect(largestDifference(inDatum(dense(result.covariance)), inDatum(q.subMatrix(0, 35, 0, 35)))).toBeLessThan(
      1e-11,
    );
    // Seven constraints, and nothing else, hold the datum.
    expect(dense(result.weights).mmul(dense(result.covariance)).trace()).toBeCloseTo(7, 6);
  });

  test('the degrees of freedom', () => {
    const wanted = parts.map(({ y }, k) => y.rows - q.mmul(normals[k]).trace());
    expect(largestDifference(combined.redundancies, wanted)).toBeLessThan(1e-4);
  });

  test('an anchor station alone defines the translations', () => {
    const references = referencesOf(range(12));
    const [result, whole] = [constrain(combined, references, references[5]), constrain(combined, references)];
    expect(largestDifference(result.xyz[5], truth[5])).toBeLessThan(1e-9);
    expect(Math.sqrt(dense(result.covariance).get(15, 15))).toBeCloseTo(1e-4, 9);
    const shift = add(result.xyz[5], whole.xyz[5], -1);
    expect(
      largestDifference(
        result.xyz,
        whole.xyz.map((xyz) => add(xyz, shift)),
      ),
    ).toBeLessThan(1e-8);
  });
});

test('the variance factors find how each centre misstates its sigmas, and healthy stations stay', () => {
  const factors = [1, 3, 0.3];
  const runs = range(20).map((run) =>
    combine(
      factors.map((factor, k) => centre(10 * run + k, range(40), { factor })),
      LIMITS,
    ),
  );
  for (const [k, factor] of factors.entries())
    expect(Math.sqrt(runs.reduce((all, run) => all + run.factors[k], 0) / 20) / factor).toBeCloseTo(1, 1);
  expect(runs.flatMap(({ rejected }) => rejected).length).toBeLessThan(0.005 * 20 * 120);
});

test('blunders of centimetres and of metres are each rejected from the right centre, and do not affect the result', () => {
  const blunders = [{ 3: [0.02, 0, 0], 17: [0, 0, 4] }, {}, { 8: [0, -0.015, 0.04] }, { 3: [0, 0.3, 0] }, {}];
  const combined = combine(
    blunders.map((some, k) => centre(k + 2, range(20), { blunders: some })),
    LIMITS,
  );
  expect(labelsOf(combined.rejected)).toEqual(['0:17', '0:3', '2:8', '3:3']);
  expect(combined.rejected[0].enu[2]).toBeCloseTo(4, 1);
  expect(combined.stations[3].inputs).toEqual([1, 2, 4]);
  expect(largestDifference(constrain(combined, referencesOf(range(20))).xyz, truth.slice(0, 20))).toBeLessThan(0.005);
  expect(Math.max(...combined.factors)).toBeLessThan(2);
});

test.each([5, 6, 7])(
  'among %i shared stations a blunder is still found, and few healthy stations are rejected',
  (count) => {
    let [found, wrong] = [0, 0];
    for (const week of range(40)) {
      const stations = range(count).map((i) => (week + 7 * i) % 40);
      const healthy = range(3).map((k) => centre(3 * week + k, stations));
      const spoilt = centre(3 * week, stations, { blunders: { [week]: [0.025, -0.02, 0.06] } });
      const rejected = [healthy, healthy.with(0, spoilt)].map((inputs) => labelsOf(screen(inputs, LIMITS).rejected));
      const isFound = Number(rejected[1].includes(`0:${week}`));
      found += isFound;
      wrong += rejected.flat().length - isFound;
    }
    expect(found).toBeGreaterThanOrEqual(38);
    expect(wrong).toBeLessThanOrEqual(1);
  },
);

test('when the only two centres disagree, the station gets their mean, and a sigma that covers both', () => {
  const combined = combine([centre(1, range(20), { blunders: { 4: [0.06, 0, 0] } }), centre(2, range(20))], LIMITS);
  expect([combined.rejected, combined.undecided.map(({ station }) => station)]).toEqual([[], [4]]);
  const { xyz, covariance } = constrain(combined, referencesOf(range(20).toSpliced(4, 1)));
  expect(distance(xyz[4], truth[4])).toBeCloseTo(0.03, 2);
  expect(Math.sqrt(dense(covariance).subMatrix(12, 14, 12, 14).trace())).toBeCloseTo(0.03, 2);
  expect(Math.max(...combined.factors)).toBeLessThan(2);
});

test("neither the inputs' order nor a loose datum changes the result", () => {
  const inputs = [centre(1, range(12)), centre(2, range(15).slice(3)), centre(3, range(15))];
  const loose = inputs.map((input, k) => ({
    ...input,
    covariance: centre(k + 1, input.stations, { datumSigma: 5 }).covariance,
  }));
  const [one, other] = [inputs, loose.toReversed()].map(
    (some) => constrain(combine(some, LIMITS), referencesOf(range(15))).xyz,
  );
  expect(largestDifference(one, other)).toBeLessThan(1e-6);
});

test('one input, or inputs that agree to the last digit, keep their covariances', () => {
  expect(combine([centre(1, range(9), { factor: 2 })], LIMITS).factors).toEqual([1]);
  expect(
    combine(
      [1, 2].map((factor) => centre(factor, range(9), { factor, noise: 0 })),
      LIMITS,
    ).factors,
  ).toEqual([1, 1]);
});

test('three shared stations connect an input, and the largest group is taken', () => {
  const lists = [
    [30, 31, 32, 33],
    [0, 1, 2, 3],
    [5, 6, 7, 8],
    [0, 1, 2, 5, 6, 7],
    [8, 3, 20, 21],
  ];
  expect(largestConnectedGroup(lists.map((stations, k) => centre(k, stations)))).toEqual([1, 2, 3]);
});

test('a station whose stated sigma covers its error is not rejected', () => {
  const weak = centre(2, range(20), { blunders: { 4: [0, 0, 0.03] } });
  const inputs = [weak, centre(3, range(20)), centre(4, range(20))];
  expect(labelsOf(combine(inputs, LIMITS).rejected)).toEqual(['0:4']);
  for (const row of [12, 13, 14]) weak.covariance.matrix.data[61 * row] += 0.03 ** 2;
  expect(combine(inputs, LIMITS).rejected).toEqual([]);
});
