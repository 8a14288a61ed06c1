import type { CodeEntry } from './entry.js';

/** The notices of the `coordinates` query. */
export const COORDINATE_CODES = {
  EARTHQUAKE_SINCE: {
    severity: 'WARNING',
    meaning: "An earthquake lies between the source's data and the epoch. The sigmas allow for it only roughly.",
  },
  SMALL_EARTHQUAKE_SINCE: {
    severity: 'INFO',
    meaning:
      "An accepted earthquake lies between the source's data and the epoch, but is expected to be within the sigmas.",
  },
  EARTHQUAKE_NOT_MODELLED: {
    severity: 'WARNING',
    meaning: 'The source has no break at an earthquake that lies within its data, or that may.',
  },
  POST_SEISMIC_MOTION: {
    severity: 'WARNING',
    meaning: 'The source lacks the post-seismic motion at the epoch, or only extrapolates it.',
  },
  JUMP_SINCE: {
    severity: 'WARNING',
    meaning: "An accepted jump, or a frame's break, lies between the source's data and the epoch.",
  },
  JUMP_NOT_MODELLED: {
    severity: 'WARNING',
    meaning: 'The source has no break at an accepted jump that lies within its data, or that may.',
  },
  CONTRADICTED_BY_SOLUTIONS: {
    severity: 'WARNING',
    meaning: "The archive's own solutions put the station elsewhere than the source does.",
  },
  SOURCES_DISAGREE: {
    severity: 'WARNING',
    meaning: 'Another source puts the station elsewhere, and nothing tells which of the two is right.',
  },
  SOURCE_PASSED_OVER: {
    severity: 'INFO',
    meaning: 'Another source puts the station elsewhere, but that one is in doubt or extrapolated.',
  },
  DATA_SPAN_UNKNOWN: {
    severity: 'INFO',
    meaning: 'The source does not say what its data spans, so the epoch may lie outside that data.',
  },
  NOT_MOVED_TO_EPOCH: {
    severity: 'INFO',
    meaning:
      'No source has a useful velocity for the station, so a solution of another time is given as it is, with wider sigmas.',
  },
} as const satisfies Record<string, CodeEntry>;
