import type { CodeDefinition } from './code-definition.js';

/**
 * The notices of the `coordinates` query. A source is a frame, a saved solution or a solution that gives the position.
 */
export const COORDINATE_CODES = {
  EARTHQUAKE_SINCE: {
    severity: 'WARNING',
    meaning:
      "An earthquake occurred between the source's data and the requested epoch. The sigmas allow for it only roughly.",
  },
  SMALL_EARTHQUAKE_SINCE: {
    severity: 'INFO',
    meaning:
      "An earthquake with an accepted jump occurred between the source's data and the requested epoch, but its offset is expected to be within the sigmas.",
  },
  EARTHQUAKE_NOT_MODELLED: {
    severity: 'WARNING',
    meaning:
      "An earthquake occurred, or may have occurred, within the span of the source's data, and the source has no discontinuity for it.",
  },
  POST_SEISMIC_MOTION: {
    severity: 'WARNING',
    meaning: 'The source does not model the post-seismic motion at the requested epoch, or only extrapolates it.',
  },
  JUMP_SINCE: {
    severity: 'WARNING',
    meaning: "An accepted jump, or a discontinuity in a frame, lies between the source's data and the requested epoch.",
  },
  JUMP_NOT_MODELLED: {
    severity: 'WARNING',
    meaning:
      "An accepted jump lies, or may lie, within the span of the source's data, and the source has no discontinuity for it.",
  },
  CONTRADICTED_BY_SOLUTIONS: {
    severity: 'WARNING',
    meaning: "The archive's own solutions disagree with the position that the source gives for the station.",
  },
  SOURCES_DISAGREE: {
    severity: 'WARNING',
    meaning: 'Another source gives a different position for the station, and nothing shows which of the two is right.',
  },
  SOURCE_PASSED_OVER: {
    severity: 'INFO',
    meaning:
      'Another source gives a different position for the station. It is not used, because that position is unreliable or extrapolated.',
  },
  DATA_SPAN_UNKNOWN: {
    severity: 'INFO',
    meaning:
      'The source does not state the time span of its data, so the position at the requested epoch may be an extrapolation.',
  },
  NOT_MOVED_TO_EPOCH: {
    severity: 'INFO',
    meaning:
      'No source has a usable velocity for the station. Its position is taken unchanged from a solution of another epoch, with larger sigmas.',
  },
} as const satisfies Record<string, CodeDefinition>;
