import type { CodeEntry } from './entry.js';

/** The notices of a week's combination. */
export const COMBINATION_CODES = {
  INPUT_MISFIT: {
    severity: 'INFO',
    meaning: 'An input misfits the combination as a whole, and its variance factor weights it down.',
  },
  NO_GLOBAL_SOLUTION: {
    severity: 'INFO',
    meaning: 'The global network has no solution for the week, so the datum comes from elsewhere.',
  },
  DATUM_FROM_INPUT: {
    severity: 'WARNING',
    meaning: "The combination has the datum that one of its inputs was published in, and no frame's.",
  },
} as const satisfies Record<string, CodeEntry>;
