import { expect, test } from 'vitest';
import { DAY, WEEK, YEAR } from '../../geodesy/coordinates/epoch.js';
import { seededRandom } from '../../geodesy/numerics/random.js';
import { midas } from '../../geodesy/trajectory/midas.js';
import { largestDifference } from '../support/dense.js';

const VELOCITY = [0.02, -0.01, 0.003];
const every = (spacing, years) => Array.from({ length: Math.floor((years * YEAR) / spacing) }, (_, i) => i * spacing);
const along = (epochs, extra) =>
  epochs.map((epoch, i) => VELOCITY.map((rate) => (rate * epoch) / YEAR + extra(epoch / YEAR, i)));

test('weekly points pair at 52 weeks, forwards and backwards, so that seasons nearly cancel', () => {
  const epochs = every(WEEK, 3.5);
  const found = midas(
    epochs,
    along(epochs, (years) => 0.01 * Math.sin(2 * Math.PI * years)),
    [],
  );
  expect(found).toMatchObject({ tolerance: WEEK / 2, pairCount: 2 * (epochs.length - 52) });
  // 52 weeks are 1.25 days short of a year, which leaves at most this much of a 10 mm annual signal in any pair.
  expect(largestDifference(found.velocity, VELOCITY)).toBeLessThan((0.01 * 2 * Math.PI * 1.25) / 365);
  expect(
    midas(
      every(DAY, 2),
      along(every(DAY, 2), () => 0),
      [],
    ).tolerance,
  ).toBe(0.001 * YEAR);
});

test('blunders and an unlisted jump hardly change the velocity, and no pair spans a listed one', () => {
  const random = seededRandom('midas');
  const epochs = every(WEEK, 10).filter(() => random.uniform() > 0.2);
  const values = along(
    epochs,
    (years, i) => 0.001 * random.gaussian() + (years > 4 ? 0.05 : 0) + (i % 40 === 0 ? 0.3 : 0),
  );
  const [unlisted, listed] = [[], [4 * YEAR]].map((jumps) => midas(epochs, values, jumps));
  for (const { velocity, sigma } of [unlisted, listed])
    expect(largestDifference(velocity, VELOCITY)).toBeLessThan(Math.min(3e-4, ...sigma));
  expect(unlisted.trimmed[0] - listed.trimmed[0]).toBeGreaterThan(0.05);
  expect(listed.pairCount).toBeLessThan(unlisted.pairCount);
});

test('a year of data has too few pairs for a velocity', () => {
  expect(
    midas(
      every(WEEK, 1.05),
      along(every(WEEK, 1.05), () => 0),
      [],
    ),
  ).toBeUndefined();
});
