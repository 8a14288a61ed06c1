import fc from 'fast-check';
import { inverse, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { align } from '../../geodesy/alignment/align.js';
import { DEGREE, enuRotation, fromGeodetic, MILLIARCSECOND } from '../../geodesy/coordinates/ellipsoid.js';
import { applyHelmert, datumDirections, HELMERT_PARAMETERS } from '../../geodesy/coordinates/helmert.js';
import { diagonalMatrix } from '../../geodesy/linalg/matrix.js';
import { seededRandom } from '../../geodesy/numerics/random.js';
import { rms } from '../../geodesy/numerics/statistics.js';
import { add, norm, rotateBack, subtract } from '../../geodesy/numerics/vector.js';
import { truePosition } from '../../geodesy/simulation/world.js';
import { blockDiagonal, columnOf, dense, helmertDesign, largestDifference, leastSquares } from '../support/dense.js';
import { freeWeek, region } from '../support/simulate.js';

const OPTIONS = {
  method: 'HELMERT',
  parameters: ['TRANSLATION', 'ROTATION', 'SCALE'],
  weighting: 'UNIT',
  rejectOutliers: false,
};

function setUp(worldOptions, weekOptions) {
  const world = region(worldOptions);
  const { xyz, covariance } = freeWeek(world, 0, weekOptions);
  const references = world.stations.map((station, index) => ({ index, target: truePosition(world, station, 0) }));
  return { solution: { xyz, covariance: { kind: 'full', matrix: covariance } }, references, q: dense(covariance) };
}

test('alignment undoes any small Helmert transformation', () => {
  const within = (limit) => fc.double({ min: -limit, max: limit, noNaN: true });
  const vectorWithin = (limit) => fc.tuple(within(limit), within(limit), within(limit));
  const helmerts = fc.record({
    translation: vectorWithin(0.5),
    scale: within(2e-8),
    rotation: vectorWithin(20 * MILLIARCSECOND),
  });
  fc.assert(
    fc.property(
      helmerts,
      fc.nat(1000),
      fc.constantFrom(0.5, 14, 180),
      fc.constantFrom('UNIT', 'STATION', 'FULL'),
      (helmert, seed, radiusDeg, weighting) => {
        const { solution } = setUp({ seed, radiusDeg });
        const targets = solution.xyz.map((xyz) => applyHelmert(helmert, xyz));
        const references = targets.slice(0, 8).map((target, index) => ({ index, target }));
        const aligned = align(solution, references, { ...OPTIONS, weighting, rejectOutliers: true });
        expect(largestDifference(aligned.xyz, targets)).toBeLessThan(1e-7);
        expect(largestDifference(aligned.helmert.translation, helmert.translation)).toBeLessThan(1e-6);
        expect(
          largestDifference([aligned.helmert.scale, aligned.helmert.rotation], [helmert.scale, helmert.rotation]),
        ).toBeLessThan(1e-12);
      },
    ),
  );
});

describe.each([
  [
    ['TRANSLATION', 'ROTATION', 'SCALE'],
    [0, 1, 2, 3, 4, 5, 6],
  ],
  [['TRANSLATION'], [0, 1, 2]],
  [['ROTATION'], [4, 5, 6]],
  [
    ['TRANSLATION', 'SCALE'],
    [0, 1, 2, 3],
  ],
  [
    ['SCALE', 'ROTATION'],
    [3, 4, 5, 6],
  ],
])('against the dense formulae, with %j', (parameters, columns) => {
  test.each(['UNIT', 'STATION', 'FULL'])('and %s weights', (weighting) => {
    const { solution, references: all, q } = setUp({ count: 10 }, { datumSigma: 0.005 });
    const references = all.slice(3);
    const a = helmertDesign(solution.xyz, columns);
    const qRef = q.subMatrix(9, 29, 9, 29);
    const p = { UNIT: Matrix.eye(21), STATION: inverse(blockDiagonal(qRef)), FULL: inverse(qRef) }[weighting];
    const b = Matrix.zeros(columns.length, 30).setSubMatrix(
      leastSquares(a.subMatrix(9, 29, 0, columns.length - 1), p),
      0,
      9,
    );
    const misfit = columnOf(all.map(({ target }) => target)).sub(columnOf(solution.xyz));
    const check = (method, shift, covariance) => {
      const aligned = align(solution, references, { ...OPTIONS, method, parameters, weighting });
      expect(largestDifference(aligned.xyz, shift.add(columnOf(solution.xyz)))).toBeLessThan(1e-8);
      const blocks = solution.xyz.map((_, i) => covariance.subMatrix(3 * i, 3 * i + 2, 3 * i, 3 * i + 2).to1DArray());
      expect(largestDifference(aligned.blocks(), blocks)).toBeLessThan(1e-12);
    };

    const s = Matrix.eye(30).sub(a.mmul(b));
    check('HELMERT', a.mmul(b).mmul(misfit), s.mmul(q).mmul(s.transpose()));
    const nc = b.transpose().mmul(b).mul(1e10);
    const constrained = inverse(inverse(q).add(nc));
    check('MINIMUM_CONSTRAINTS', constrained.mmul(nc).mmul(misfit), constrained);
  });
});

test('sigmas refer to the new datum, however loose the old one was', () => {
  const [tight, loose] = [0.001, 1].map((datumSigma) => {
    const { solution, references } = setUp({}, { datumSigma });
    return align(solution, references, OPTIONS).blocks();
  });
  expect(largestDifference(tight, loose)).toBeLessThan(1e-11);
});

describe('rejection', () => {
  const spoil = (references, offsets) =>
    references.map((reference, i) =>
      offsets[i]
        ? { ...reference, target: add(reference.target, rotateBack(enuRotation(reference.target), offsets[i])) }
        : reference,
    );
  const rejected = ({ residuals }) => residuals.flatMap((residual, i) => (residual.rejected ? [i] : []));

  test('finds several bad stations, one of them metres off, wherever they are', () => {
    const OFFSETS = [
      [3, -2, 8],
      [0.04, 0.03, 0],
      [0, 0, -0.08],
      [0.04, 0.03, 0.01],
    ];
    fc.assert(
      fc.property(
        fc.nat(1000),
        fc.shuffledSubarray([...Array(14).keys()], { minLength: 4, maxLength: 4 }),
        (seed, bad) => {
          const { solution, references } = setUp({ count: 14, seed });
          const offsets = Object.fromEntries(bad.map((index, i) => [index, OFFSETS[i]]));
          const aligned = align(solution, spoil(references, offsets), { ...OPTIONS, rejectOutliers: true });
          expect(rejected(aligned)).toEqual(bad.toSorted((p, q) => p - q));
          const clean = align(
            solution,
            references.filter(({ index }) => !bad.includes(index)),
            OPTIONS,
          );
          expect(largestDifference(aligned.xyz, clean.xyz)).toBeLessThan(1e-8);
        },
      ),
      { numRuns: 200 },
    );
  });

  test.each([5, 6, 7])('finds one station metres off among %i', (count) => {
    for (let bad = 0; bad < count; bad++) {
      const { solution, references } = setUp({ count });
      expect(
        rejected(align(solution, spoil(references, { [bad]: [2, 1, -3] }), { ...OPTIONS, rejectOutliers: true })),
      ).toEqual([bad]);
    }
  });

  test.each([
    [3, 8],
    [4, 12],
  ])('finds %i of %i that are off in the same direction', (length, count) => {
    fc.assert(
      fc.property(
        fc.nat(1000),
        fc.shuffledSubarray([...Array(count).keys()], { minLength: length, maxLength: length }),
        (seed, bad) => {
          const { solution, references } = setUp({ count, seed });
          const spoiled = spoil(references, Object.fromEntries(bad.map((index) => [index, [0.08, 0.06, 0.03]])));
          expect(rejected(align(solution, spoiled, { ...OPTIONS, rejectOutliers: true }))).toEqual(
            bad.toSorted((p, q) => p - q),
          );
        },
      ),
    );
  });

  test('flags the result as unverified when too few stations are left', () => {
    const { solution, references } = setUp({ count: 4 });
    expect(align(solution, spoil(references, { 0: [0, 0, 1] }), { ...OPTIONS, rejectOutliers: true }).unverified).toBe(
      true,
    );
  });

  test('keeps every healthy station', () => {
    fc.assert(
      fc.property(fc.nat(1000), fc.integer({ min: 4, max: 60 }), (seed, count) => {
        const { solution, references } = setUp({ count, seed });
        expect(rejected(align(solution, references, { ...OPTIONS, rejectOutliers: true }))).toEqual([]);
      }),
    );
  });
});

test('too few or nearly collinear stations are refused with the reason', () => {
  const { solution, references } = setUp();
  expect(() => align(solution, references.slice(0, 2), OPTIONS)).toThrow(
    /Too few reference stations: 2 can be used.*at least 3/,
  );
  expect(align(solution, references.slice(0, 1), { ...OPTIONS, parameters: ['TRANSLATION'] }).rmsEnu).toEqual([
    0, 0, 0,
  ]);

  const xyz = [0, 1, 2, 3, 4].map((i) =>
    fromGeodetic({ latitude: (45 + 2 * i) * DEGREE, longitude: (10 + 0.01 * (i % 2)) * DEGREE, height: 0 }),
  );
  const line = { xyz, covariance: { kind: 'full', matrix: diagonalMatrix(new Array(15).fill(1e-6)) } };
  expect(() =>
    align(
      line,
      xyz.map((target, index) => ({ index, target })),
      OPTIONS,
    ),
  ).toThrow(/nearly collinear/);
});

test('minimum constraints report a solution as bent if its own datum is tight', () => {
  const { solution, references } = setUp({}, { datumSigma: 0 });
  const options = { ...OPTIONS, method: 'MINIMUM_CONSTRAINTS' };
  expect(align(solution, references, options).bent).toBe(false);
  expect(
    align(
      solution,
      references.map(({ index, target }) => ({ index, target: add(target, [0.05, 0, 0]) })),
      options,
    ).bent,
  ).toBe(true);
});

test.each([20, 2, 0.2])(
  'FULL weights stay unbiased on a network of %f degrees whose loose datum was linearised at other positions',
  (radiusDeg) => {
    const { solution, references, q } = setUp({ radiusDeg }, { datumSigma: 0 });
    const g = dense(
      datumDirections(solution.xyz.map((xyz, i) => add(xyz, [Math.sin(i), Math.cos(2 * i), Math.sin(3 * i)], 0.05))),
    );
    const loose = {
      kind: 'full',
      matrix: { rows: 36, cols: 36, data: Float64Array.from(q.add(g.mmul(g.transpose()).mul(100)).to1DArray()) },
    };
    const { xyz } = align({ ...solution, covariance: loose }, references, { ...OPTIONS, weighting: 'FULL' });
    // Two valid weightings of 3 mm noise differ by a millimetre or two.
    expect(largestDifference(xyz, align(solution, references, OPTIONS).xyz)).toBeLessThan(0.003);
  },
);

test('an island network and one distant station are not collinear', () => {
  const { solution } = setUp({ radiusDeg: 0.6 });
  const xyz = [...solution.xyz, fromGeodetic({ latitude: 20 * DEGREE, longitude: 0, height: 0 })];
  const covariance = { kind: 'full', matrix: diagonalMatrix(new Array(39).fill(1e-6)) };
  expect(
    align(
      { xyz, covariance },
      xyz.map((target, index) => ({ index, target })),
      OPTIONS,
    ).rmsEnu,
  ).toEqual([0, 0, 0]);
});

test('the sigma of a station far from a few reference stations includes the effect of their errors', () => {
  const world = region({ count: 24 });
  const random = seededRandom('targets');
  const ratios = Array.from({ length: 40 }, (_, seed) => {
    const { xyz, covariance } = freeWeek(world, 0, { seed });
    const truth = world.stations.map((station) => truePosition(world, station, 0));
    const references = [0, 1, 2, 3].map((index) => ({
      index,
      target: add(
        truth[index],
        rotateBack(
          enuRotation(truth[index]),
          [0.003, 0.003, 0.008].map((sigma) => sigma * random.gaussian()),
        ),
      ),
    }));
    const options = { method: 'HELMERT', parameters: HELMERT_PARAMETERS, weighting: 'UNIT', rejectOutliers: false };
    const aligned = align({ xyz, covariance: { kind: 'full', matrix: covariance } }, references, options);
    const error = norm(subtract(aligned.xyz[23], truth[23]));
    return [aligned.blocks(), aligned.blocksWithReferenceErrors()].map(
      (blocks) => error / Math.sqrt(blocks[23][0] + blocks[23][4] + blocks[23][8]),
    );
  });
  expect(rms(ratios.map(([bare]) => bare))).toBeGreaterThan(2);
  expect(rms(ratios.map(([, whole]) => whole))).toBeLessThan(1.4);
});
