import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { DEGREE, enuRotation, fromGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { fromDecimalYear as at } from '../../geodesy/coordinates/epoch.js';
import { add, cross, norm, rotate, scale, subtract } from '../../geodesy/numerics/vector.js';
import { findPublished, guessPublished } from '../../geodesy/published/names.js';
import { PUBLISHED_FRAMES } from '../../geodesy/published/parameters.js';
import { transformation } from '../../geodesy/published/transformation.js';
import { transformPoints } from '../../jobs/3-analysis/coordinates/transform.js';
import { largestDifference } from '../support/dense.js';
import { hasShared, shared } from '../support/files.js';

const BRUSSELS = [4027894.006, 307045.6, 4919474.91];
const moved = (from, to, xyz, year) => transformation(from, to).apply({ xyz }, at(year)).xyz;

test('ITRF2014 to ITRF97 at 2010.0', () => {
  expect(
    largestDifference(moved('ITRF2014', 'ITRF97', BRUSSELS, 2010), [4027894.0283, 307045.6057, 4919474.8659]),
  ).toBeLessThan(5e-5);
});

test.skipIf(!hasShared)(
  "every pair of EUREF Technical Note 1's worked example, at both epochs and between them",
  () => {
    const rows = JSON.parse(readFileSync(shared('expected/transformations.json'), 'utf8'));
    expect(rows).toHaveLength(6);
    for (const [from, to] of rows.flatMap((a) => rows.map((b) => [a, b]))) {
      const point = { xyz: from.xyzAt2010, velocity: scale(from.velocityMmPerYr, 1e-3) };
      const request = { fromFrame: from.frame, toFrame: to.frame, epoch: at(2010), points: [point] };
      const [{ xyz, velocity }] = transformPoints(request);
      expect(largestDifference(xyz, to.xyzAt2010)).toBeLessThan(1.5e-4);
      expect(largestDifference(scale(velocity, 1000), to.velocityMmPerYr)).toBeLessThan(0.015);
      expect(largestDifference(moved(from.frame, to.frame, from.xyzAt2020, 2020), to.xyzAt2020)).toBeLessThan(1.5e-4);
      // Ten years of a velocity that is printed to 0.01 mm/yr add their own rounding.
      expect(largestDifference(transformPoints({ ...request, toEpoch: at(2020) })[0].xyz, to.xyzAt2020)).toBeLessThan(
        1.5e-4 + 1e-4,
      );
    }
  },
);

test("NAD83(2011): Kansas, of exercise 5 in NGS's HTDP 3.6.0 user guide, which prints millimetres", () => {
  const points = [{ xyz: [-690801.675, -4915309.324, 3992549.871], velocity: [0.00238, 0.00102, -0.00009] }];
  const [{ xyz, path }] = transformPoints({
    fromFrame: 'NAD83(2011)',
    toFrame: 'IGS20',
    epoch: at(2010),
    toEpoch: at(2020),
    points,
  });
  expect(largestDifference(xyz, [-690802.57, -4915307.967, 3992549.746])).toBeLessThan(1e-3);
  expect(path).toEqual(['NAD83(2011)', 'ITRF2014', 'ITRF2020']);
});

test('GDA2020: Alice Springs, of section 3.3.1 in the GDA2020 Technical Manual', () => {
  const xyz = moved('ITRF2014', 'GDA2020', [-4052052.6588, 4212835.9938, -2545104.6946], 2018);
  expect(largestDifference(xyz, [-4052052.7373, 4212835.9835, -2545104.5867])).toBeLessThan(1e-4);
});

/**
 * T, D and R at `epoch`, and their rates, as other tables print them. Densify reaches each of these pairs through other
 * parameters.
 */
test.each([
  [
    'ITRF93',
    'ETRF2000',
    2015,
    [119.6, 49.9, -10.9, -2.22, 5.466, 17.07, -21.342],
    [2.9, 0.2, 0.6, -0.01, 0.191, 0.68, -0.862],
  ],
  [
    'ITRF89',
    'ETRF2014',
    2015,
    [-30.9, -33, 147.3, -8.79, 2.21, 13.806, -20.38],
    [-0.1, 0.5, 3.3, -0.12, 0.085, 0.531, -0.79],
  ],
  ['ITRF2014', 'ITRF88', 2010, [25.4, -0.5, -154.8, 11.29, 0.1, 0, 0.26], [0.1, -0.5, -3.3, 0.12, 0, 0, 0.02]],
  [
    'ITRF2008',
    'NAD83(CSRS)',
    1997,
    [993.43, -1903.31, -526.55, 1.71504, -25.91467, -9.42645, -11.59935],
    [0.79, -0.6, -1.34, -0.10201, -0.06667, 0.75744, 0.05133],
  ],
])('%s to %s agrees with its direct parameters', (from, to, epoch, values, rates) => {
  const [tx, ty, tz, d, ...r] = values.map((value, i) => value + rates[i] * (2031 - epoch));
  const direct = add(add(add(BRUSSELS, [tx, ty, tz], 1e-3), BRUSSELS, d * 1e-9), cross(r, BRUSSELS), DEGREE / 3600e3);
  expect(largestDifference(moved(from, to, BRUSSELS, 2031), direct)).toBeLessThan(1e-5);
});

test('every pair of frames survives a round trip far from its reference epochs, and a transformed velocity is the rate of the transformed position', () => {
  const point = { xyz: BRUSSELS, velocity: [-0.0136, 0.0169, 0.0102] };
  const worst = [0, 0, 0];
  for (const { name: from } of PUBLISHED_FRAMES) {
    for (const { name: to } of PUBLISHED_FRAMES) {
      const way = transformation(from, to);
      const there = way.apply(point, at(2033));
      const back = transformation(to, from).apply(there, at(2033));
      const later = way.apply({ xyz: add(point.xyz, point.velocity, 4) }, at(2037));
      const rate = scale(subtract(later.xyz, there.xyz), 1 / 4);
      const gaps = [
        subtract(back.xyz, point.xyz),
        subtract(back.velocity, point.velocity),
        subtract(rate, there.velocity),
      ];
      for (const [i, gap] of gaps.entries()) worst[i] = Math.max(worst[i], norm(gap));
    }
  }
  expect(PUBLISHED_FRAMES.length).toBeGreaterThan(60);
  expect(Math.max(...worst)).toBeLessThan(1e-7);
});

describe('a plate-fixed frame', () => {
  test('gives a point on its plate no velocity: Alice Springs moves 67 mm a year to the north-north-east', () => {
    const xyz = fromGeodetic({ latitude: -23.67 * DEGREE, longitude: 133.886 * DEGREE, height: 603 });
    for (const frame of ['ITRF2014-AUST', 'ITRF2020-AUST', 'ITRF2020-AUST-ORB']) {
      const { velocity } = transformation(frame, 'ITRF2020').apply({ xyz, velocity: [0, 0, 0] }, at(2020));
      // ITRF2014 has 32.1 and 59.0 mm/yr for ALIC.
      expect(largestDifference(rotate(enuRotation(xyz), velocity), [0.0321, 0.059, 0])).toBeLessThan(0.001);
    }
  });

  test('agrees with its ITRF at its epoch, which its name can choose', () => {
    expect([
      moved('ITRF2020', 'ITRF2020-EURA', BRUSSELS, 2015),
      moved('ITRF2020', 'itrf2020 eura@2025.0', BRUSSELS, 2025),
    ]).toEqual([BRUSSELS, BRUSSELS]);
    // The ETRF is the same rotation, counted from 1989.
    expect(largestDifference(moved('ITRF2014-EURA@1989', 'ETRF2014', BRUSSELS, 2030), BRUSSELS)).toBeLessThan(1e-8);
    expect(findPublished('ETRF2014@2020')).toBeUndefined();
  });
});

test.each([
  ['igb14', 'ITRF2014'],
  ['EPN_A_IGb08', 'ITRF2008'],
  ['IGS14/ITRF2014', 'ITRF2014'],
  ['nad83 2011', 'NAD83(2011)'],
  ['ITRF2014-EURA', 'ITRF2014-EURA'],
  ['my_ITRF2014_EURA', undefined],
  ['IGS14_to_IGS20', undefined],
  ['SIR17P01', undefined],
])('the name %s is taken for %s', (name, frame) => {
  expect(guessPublished(name)?.name).toBe(frame);
});

test('a point in kilometres, and a change of epoch without a velocity, are refused', () => {
  const request = { fromFrame: 'IGS14', toFrame: 'IGS20', epoch: at(2010) };
  expect(() => transformPoints({ ...request, points: [{ xyz: scale(BRUSSELS, 1e-3) }] })).toThrow('in metres');
  expect(() => transformPoints({ ...request, toEpoch: at(2011), points: [{ xyz: BRUSSELS }] })).toThrow(
    'point 1 has none',
  );
});
