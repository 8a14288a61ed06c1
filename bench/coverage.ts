// npm run bench:coverage. Measures how often the formal and the realistic 95% intervals contain the true velocity.

import { type CoverageScenario, coverage } from '../geodesy/simulation/coverage.js';

const BASE: CoverageScenario = {
  seed: 2,
  stations: 300,
  weeks: 260,
  white: 0.001,
  powerLaw: 0.001,
  slope: 1,
  gaps: 0.15,
  jumps: 0.3,
};
const SCENARIOS: Record<string, Partial<CoverageScenario>> = {
  'flicker plus white, 5 years': {},
  'the same, 2.5 years': { weeks: 130 },
  'the same, 15 years': { weeks: 780 },
  'flicker at 0.4 of the white noise': { powerLaw: 0.0004 },
  'flicker alone': { white: 0 },
  'spectral index -1.4': { slope: 1.4, powerLaw: 0.0005 },
  'white alone': { powerLaw: 0 },
};

for (const [name, changes] of Object.entries(SCENARIOS)) {
  const { formal, realistic, steps } = coverage({ ...BASE, ...changes });
  const [a, b, c] = [realistic, formal, steps].map((share) => `${(100 * share).toFixed(1)}%`);
  console.log(`${name}: realistic ${a}, formal ${b}; realistic for jump sizes ${c}`);
}
