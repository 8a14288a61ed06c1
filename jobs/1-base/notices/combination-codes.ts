import type { CodeDefinition } from './code-definition.js';

/** The notices of a week's combination. */
export const COMBINATION_CODES = {
  INPUT_MISFIT: {
    severity: 'INFO',
    meaning: 'An input as a whole fits the combination badly, so its variance factor gives it less weight.',
  },
  NO_GLOBAL_SOLUTION: {
    severity: 'INFO',
    meaning:
      'The global network has no solution for the week, so the datum of the combination does not come from that network.',
  },
  DATUM_FROM_INPUT: {
    severity: 'WARNING',
    meaning: 'The combination is not aligned to any frame. It has the datum that one of its inputs was published in.',
  },
} as const satisfies Record<string, CodeDefinition>;
