import type { CodeDefinition } from './code-definition.js';

/**
 * The notices of stacks, and of a station's trajectory model. Other work that reads many solutions also uses the first
 * few.
 */
export const STACK_CODES = {
  SOLUTIONS_LEFT_OUT: {
    severity: 'INFO',
    meaning: 'Solutions are left out because they could not be aligned, or tied to the others.',
  },
  DUPLICATES_LEFT_OUT: {
    severity: 'INFO',
    meaning: 'Solutions are left out because another solution contains the same data.',
  },
  NETWORK_UNUSED: { severity: 'INFO', meaning: 'A network that was asked for contributes no solution.' },
  STATION_LEFT_OUT: { severity: 'INFO', meaning: 'These stations have no result, because they have too little data.' },
  DATA_MAY_COUNT_TWICE: {
    severity: 'WARNING',
    meaning:
      'Two networks may have been processed from the same observations. Using both would then make the sigmas too small.',
  },
  VARIANCE_FACTOR_SHARED: { severity: 'INFO', meaning: 'No separate variance factor is estimated for a network.' },
  NOT_CONVERGED: {
    severity: 'WARNING',
    meaning: 'An iterative estimation did not converge. The result is that of its last iteration.',
  },
  SERIES_FRAMES_DIFFER: {
    severity: 'WARNING',
    meaning: 'The station series are in different frames, so their velocities cannot be compared.',
  },
  SERIES_FRAME_ASSUMED: {
    severity: 'WARNING',
    meaning: 'Station series, or solutions without datum parameters, are assumed to stand in the frame of the stack.',
  },
  SERIES_FRAME_KEPT: {
    severity: 'INFO',
    meaning:
      'The result stays in the frame of the station series. It is compared with the requested frame, but not aligned to it. Give datumStations to align it.',
  },
  SHORT_SPAN: {
    severity: 'WARNING',
    meaning: 'These stations have a velocity from less than 2.5 years of data, so seasonal motion can bias it.',
  },
  NO_SEASONAL_TERMS: {
    severity: 'INFO',
    meaning: 'These stations have too little data for the seasonal terms that were asked for.',
  },
  EVENTS_NOT_SEPARATED: {
    severity: 'INFO',
    meaning:
      'Jumps or earthquakes at these stations are too close in time to be separated, so only their sum is well determined.',
  },
  DATA_TRIMMED: {
    severity: 'INFO',
    meaning:
      'Data before or after a VELOCITY jump is left out, because its span is too short for a velocity of its own.',
  },
  JUMP_MAY_BE_MISSING: {
    severity: 'WARNING',
    meaning:
      "The frame's discontinuities or the residuals suggest that the curation table lacks a jump or an outlier period for these stations.",
  },
  POST_SEISMIC_REMOVED: {
    severity: 'INFO',
    meaning:
      "The frame's post-seismic models are subtracted from the data, so the positions and velocities describe only the linear part of the motion.",
  },
  POST_SEISMIC_ESTIMATED: {
    severity: 'INFO',
    meaning:
      'Post-seismic motion is estimated separately, so the positions and velocities describe only the linear part of the motion.',
  },
  POST_SEISMIC_UNCERTAIN: {
    severity: 'WARNING',
    meaning: 'The data of these stations cannot separate their post-seismic motion well from their velocity.',
  },
  POST_SEISMIC_UNMODELLED: {
    severity: 'WARNING',
    meaning:
      'An earthquake at these stations has no post-seismic term, so any post-seismic motion biases the velocity.',
  },
  VELOCITY_SHARED: { severity: 'INFO', meaning: 'These stations share a velocity with nearby stations.' },
  OUTLIERS_REJECTED: { severity: 'INFO', meaning: 'Some positions of these stations are rejected as outliers.' },
  STALE_RESULT: { severity: 'INFO', meaning: 'The archive has changed since this result was saved.' },
} as const satisfies Record<string, CodeDefinition>;
