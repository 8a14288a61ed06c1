import { inverse, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { align } from '../../geodesy/alignment/align.js';
import { selectStations, stationBlocks } from '../../geodesy/coordinates/covariance.js';
import { scaled } from '../../geodesy/linalg/matrix.js';
import { add } from '../../geodesy/numerics/vector.js';
import { blockDiagonal, columnOf, dense, helmertDesign, largestDifference, leastSquares } from '../support/dense.js';
import { freeWeek, region } from '../support/simulate.js';

const OPTIONS = { parameters: ['TRANSLATION', 'ROTATION', 'SCALE'], weighting: 'UNIT', rejectOutliers: false };
const world = region({ count: 10 });
const full = (matrix) => ({ kind: 'full', matrix });
const blocksOf = (q) => world.stations.map((_, i) => q.subMatrix(3 * i, 3 * i + 2, 3 * i, 3 * i + 2).to1DArray());

/** Stations 3 to 9 are common to the solution and the target. */
function setUp(datumSigma = 0.02) {
  const own = freeWeek(world, 0, { datumSigma });
  const global = freeWeek(world, 0, { stations: world.stations.slice(3), datumSigma: 0.001, seed: 1 });
  return {
    solution: { xyz: own.xyz, covariance: full(own.covariance) },
    references: global.xyz.map((target, i) => ({ index: i + 3, target })),
    targetPrecision: { covariance: full(scaled(global.covariance, 4)), rescale: true },
  };
}

describe.each(['full', 'blocks'])('against the dense formulae, with a target covariance of kind %s', (kind) => {
  const { solution, references, targetPrecision } = setUp();
  const whole = targetPrecision.covariance;
  const covariance = kind === 'full' ? whole : { kind, blocks: stationBlocks(whole) };
  const [q, qg] = [
    dense(solution.covariance.matrix),
    (kind === 'full' ? (m) => m : blockDiagonal)(dense(whole.matrix)),
  ];
  const x = columnOf(solution.xyz);
  const pick = Matrix.zeros(21, 30).setSubMatrix(Matrix.eye(21), 0, 9);
  const misfit = columnOf(references.map(({ target }) => target)).sub(pick.mmul(x));
  const a = helmertDesign(solution.xyz);
  const b = leastSquares(pick.mmul(a));
  const similarity = a.mmul(b).mmul(misfit);
  const misclosure = Matrix.sub(misfit, pick.mmul(similarity));

  function check(method, shift, wanted) {
    const aligned = align(solution, references, { ...OPTIONS, method, targetPrecision: { covariance, rescale: true } });
    expect(largestDifference(aligned.xyz, Matrix.add(x, shift))).toBeLessThan(1e-8);
    expect(largestDifference(aligned.blocks(), blocksOf(wanted))).toBeLessThan(1e-13);
    return aligned;
  }

  test('TIGHT_CONSTRAINTS', () => {
    const weighted = pick.transpose().mul(1e10);
    const constrained = inverse(inverse(q).add(weighted.mmul(pick)));
    expect(check('TIGHT_CONSTRAINTS', constrained.mmul(weighted).mmul(misfit), constrained).helmert).toBeNull();
  });

  test('WEIGHTED_CONSTRAINTS', () => {
    const weighted = pick.transpose().mmul(inverse(qg));
    const both = inverse(inverse(q).add(weighted.mmul(pick)));
    check('WEIGHTED_CONSTRAINTS', both.mmul(weighted).mmul(misclosure).add(similarity), both);
  });

  test('FIXED', () => {
    const s = Matrix.eye(21).sub(pick.mmul(a).mmul(b));
    const qcc = q.subMatrix(9, 29, 9, 29);
    const [own, target] = [qcc, qg].map((m) => s.mmul(m).mmul(s.transpose()));
    const trace = (m, i) => m.subMatrix(3 * i, 3 * i + 2, 3 * i, 3 * i + 2).trace();
    const factor = references.map((_, i) => trace(target, i) / trace(own, i)).sort((p, r) => p - r)[3];
    const k = q.mmul(pick.transpose()).mmul(inverse(qcc));
    const wanted = Matrix.sub(q, k.mmul(pick).mmul(q)).mul(factor).add(k.mmul(qg).mmul(k.transpose()));
    const aligned = check('FIXED', k.mmul(misclosure).add(similarity), wanted);
    expect(aligned.covarianceFactor).toBeCloseTo(factor, 8);
    expect(aligned.xyz.slice(3)).toEqual(references.map(({ target }) => target));
    expect(aligned.blocks().slice(3)).toEqual(stationBlocks(whole));
  });
});

test('FIXED finds the factor between the two covariances, whatever their datums', () => {
  const { solution, references } = setUp(1);
  const tighter = full(scaled(setUp(0.001).solution.covariance.matrix, 4));
  const covariance = selectStations(tighter, [3, 4, 5, 6, 7, 8, 9]);
  const run = (rescale) =>
    align(solution, references, { ...OPTIONS, method: 'FIXED', targetPrecision: { covariance, rescale } });
  expect(run(true).covarianceFactor).toBeCloseTo(4, 4);
  expect(run(false).covarianceFactor).toBe(1);
});

describe.each(['TIGHT_CONSTRAINTS', 'WEIGHTED_CONSTRAINTS', 'FIXED'])('%s', (method) => {
  test('loses no precision when the datum has a sigma of 100 m', () => {
    const { solution, references, targetPrecision } = setUp();
    const [loose, looser] = [30, 100].map((datumSigma) => {
      const { covariance } = setUp(datumSigma).solution;
      return align({ ...solution, covariance }, references, { ...OPTIONS, method, targetPrecision });
    });
    expect(largestDifference(loose.xyz, looser.xyz)).toBeLessThan(2e-6);
    expect(largestDifference(loose.blocks(), looser.blocks())).toBeLessThan(1e-9);
  });

  test('treats a rejected station as one that the target lacks, and reports the misfit of the Helmert fit', () => {
    const { solution, references, targetPrecision } = setUp();
    const options = { ...OPTIONS, method, rejectOutliers: true };
    const spoilt = references.with(2, { index: 5, target: add(references[2].target, [0.5, 0, 0]) });
    const rejecting = align(solution, spoilt, { ...options, targetPrecision });
    const covariance = selectStations(targetPrecision.covariance, [0, 1, 3, 4, 5, 6]);
    const lacking = align(solution, references.toSpliced(2, 1), {
      ...options,
      targetPrecision: { covariance, rescale: true },
    });
    expect(rejecting.residuals.findIndex(({ rejected }) => rejected)).toBe(2);
    expect([rejecting.xyz, rejecting.blocks()]).toEqual([lacking.xyz, lacking.blocks()]);
    expect(rejecting.misfitEnu).toEqual(align(solution, spoilt, { ...options, method: 'HELMERT' }).rmsEnu);
  });
});

test('tight constraints report a solution as bent if its own datum is tight', () => {
  const isBent = (datumSigma) => {
    const { solution, references } = setUp(datumSigma);
    const moved = references.map(({ index, target }) => ({ index, target: add(target, [0.2, 0, 0]) }));
    return align(solution, moved, { ...OPTIONS, method: 'TIGHT_CONSTRAINTS' }).bent;
  };
  expect([1e-4, 1].map(isBent)).toEqual([true, false]);
});

test('FIXED refuses a solution in which a reference station cannot move', () => {
  const { solution, references } = setUp();
  const blocks = stationBlocks(solution.covariance).with(4, new Array(9).fill(0));
  expect(() =>
    align({ ...solution, covariance: { kind: 'blocks', blocks } }, references, { ...OPTIONS, method: 'FIXED' }),
  ).toThrow(/singular.*use HELMERT/);
});
