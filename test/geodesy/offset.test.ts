import { expect, test } from 'vitest';
import { DAY, YEAR } from '../../geodesy/coordinates/epoch.js';
import { seededRandom } from '../../geodesy/numerics/random.js';
import { powerLawNoise } from '../../geodesy/simulation/power-law-noise.js';
import { offsetAt } from '../../geodesy/trajectory/offset.js';
import { standardized } from '../support/earthquake.js';

const QUAKE = Date.UTC(2011, 2, 11);
const STEP = [0.12, -0.05, -0.01];
const SIGMAS = [0.001, 0.001, 0.003];

/** A velocity, an annual wave, white and flicker noise, and logarithmic afterslip. */
function series(seed, spacingDays, { afterslip = 0.2, extra = () => 0 } = {}) {
  const random = seededRandom(seed);
  const count = Math.floor(360 / spacingDays / 2) * 2;
  const epochs = Float64Array.from({ length: count }, (_, i) => QUAKE + (i - count / 2 + 0.5) * spacingDays * DAY);
  const timeConstant = 10 ** random.uniform(-1.7, -0.3);
  const components = SIGMAS.map((sigma, axis) => {
    const [phase, flicker] = [random.uniform(0, 6.28), powerLawNoise(random, count)];
    const values = epochs.map((epoch, i) => {
      const years = (epoch - QUAKE) / YEAR;
      const moved = years > 0 ? STEP[axis] * (1 + afterslip * Math.log1p(years / timeConstant)) : 0;
      const noise = sigma * (random.gaussian() + 0.6 * flicker[i] + 1.5 * Math.sin(6.283 * years + phase));
      return 0.03 * years + moved + noise + extra(epoch, axis);
    });
    return { values, sigmas: epochs.map(() => sigma) };
  });
  return { epochs, components };
}

test.each([
  ['daily', 1, 0.2],
  ['weekly', 7, 0.2],
  ['weekly, without afterslip,', 7, 0],
])('the intervals of %s offsets cover the truth, and are only a few millimetres wide', (_, spacing, afterslip) => {
  const found = Array.from({ length: 60 }, (__, seed) => offsetAt(series(seed, spacing, { afterslip }), QUAKE));
  const errors = found.flatMap(({ enu, sigmaEnu }) => standardized(enu, sigmaEnu, STEP));
  expect(errors.filter((error) => error < 1.96).length / errors.length).toBeGreaterThanOrEqual(0.93);
  expect(found.filter(({ sigmaEnu }) => sigmaEnu[1] < 0.004).length).toBeGreaterThan(50);
});

test.each([
  ['an unlisted move of metres', (epoch) => (epoch > QUAKE - 50 * DAY ? 8 : 0)],
  ['a blunder', (epoch) => (Math.abs(epoch - QUAKE + 10.5 * DAY) < DAY ? 0.3 : 0)],
])('%s nearby does not bias the offset', (_, extra) => {
  const [clean, disturbed] = [{}, { extra }].map((options) => offsetAt(series(1, 7, options), QUAKE));
  expect(Math.max(...standardized(disturbed.enu, clean.sigmaEnu, clean.enu))).toBeLessThan(1);
});

test('a jump that no point separates from the earthquake widens the sigma by its size', () => {
  const other = { epoch: QUAKE + DAY, isEarthquake: false, isListed: true, size: 0.03 };
  expect(offsetAt(series(1, 7), QUAKE, [other]).sigmaEnu[1]).toBeCloseTo(0.03, 3);
});

test('there is no offset without data on both sides', () =>
  expect(offsetAt(series(1, 7), QUAKE + YEAR)).toBeUndefined());
