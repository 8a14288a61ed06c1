import { expect, test } from 'vitest';
import { coverage } from '../../geodesy/simulation/coverage.js';

test('over 300 stations with flicker noise, the realistic 95% interval holds 92 to 98% and the formal one far less', () => {
  const { realistic, formal } = coverage({
    seed: 3,
    stations: 300,
    weeks: 200,
    white: 0.001,
    powerLaw: 0.001,
    slope: 1,
    gaps: 0.15,
    jumps: 0.3,
  });
  expect(realistic).toBeGreaterThanOrEqual(0.92);
  expect(realistic).toBeLessThanOrEqual(0.98);
  expect(formal).toBeLessThan(0.6);
});
