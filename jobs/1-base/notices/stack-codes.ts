import type { CodeEntry } from './entry.js';

/** The notices of stacks, and of a station's trajectory. Whatever else reads many solutions shares the first few. */
export const STACK_CODES = {
  SOLUTIONS_LEFT_OUT: {
    severity: 'INFO',
    meaning: 'Solutions are left out because they could not be aligned, or tied to the others.',
  },
  DUPLICATES_LEFT_OUT: { severity: 'INFO', meaning: 'Solutions are left out because another one holds the same data.' },
  NETWORK_UNUSED: { severity: 'INFO', meaning: 'A network that was asked for contributes no solution.' },
  STATION_LEFT_OUT: { severity: 'INFO', meaning: 'These stations have no result, for want of data.' },
  DATA_MAY_COUNT_TWICE: {
    severity: 'WARNING',
    meaning: 'Two networks may hold processings of the same data, which would make the sigmas too small.',
  },
  VARIANCE_FACTOR_SHARED: { severity: 'INFO', meaning: 'A network has no variance factor of its own.' },
  NOT_CONVERGED: {
    severity: 'WARNING',
    meaning: 'An iteration did not settle, and the result is that of its last round.',
  },
  SERIES_FRAMES_DIFFER: {
    severity: 'WARNING',
    meaning: 'The series name different frames, so their velocities do not compare.',
  },
  SERIES_FRAME_ASSUMED: {
    severity: 'WARNING',
    meaning: 'Series, or solutions without datum parameters, are taken as standing in the frame of the stack.',
  },
  SERIES_FRAME_KEPT: {
    severity: 'INFO',
    meaning: "The result stays in the series' own frame, and is only compared with the frame that was asked for.",
  },
  SHORT_SPAN: {
    severity: 'WARNING',
    meaning: 'A velocity of these stations is from under 2.5 years of data, so seasonal motion can bias it.',
  },
  NO_SEASONAL_TERMS: {
    severity: 'INFO',
    meaning: 'These stations have too little data for the seasonal terms that were asked for.',
  },
  EVENTS_NOT_SEPARATED: {
    severity: 'INFO',
    meaning:
      'Jumps or earthquakes at these stations are too close together to separate, so only their sum is well known.',
  },
  DATA_TRIMMED: {
    severity: 'INFO',
    meaning: 'Data beside a VELOCITY jump is left out, because it is too short for a velocity of its own.',
  },
  JUMP_MAY_BE_MISSING: {
    severity: 'WARNING',
    meaning:
      "The frame's discontinuities or the residuals suggest that the table lacks a jump or an outlier period of these stations.",
  },
  POST_SEISMIC_REMOVED: {
    severity: 'INFO',
    meaning: "The frame's post-seismic motion is taken out, so positions and velocities are the linear part.",
  },
  POST_SEISMIC_ESTIMATED: {
    severity: 'INFO',
    meaning: 'Post-seismic motion is estimated, so positions and velocities are the linear part.',
  },
  POST_SEISMIC_UNCERTAIN: {
    severity: 'WARNING',
    meaning: 'The post-seismic motion of these stations is poorly told from their velocity.',
  },
  POST_SEISMIC_UNMODELLED: {
    severity: 'WARNING',
    meaning: 'An earthquake at these stations has no post-seismic term, so any such motion passes into the velocity.',
  },
  VELOCITY_SHARED: { severity: 'INFO', meaning: 'These stations share a velocity with others nearby.' },
  OUTLIERS_REJECTED: { severity: 'INFO', meaning: 'Positions of these stations are rejected as outliers.' },
  STALE_RESULT: { severity: 'INFO', meaning: 'The archive has changed since this result was saved.' },
} as const satisfies Record<string, CodeEntry>;
