import type { CodeEntry } from './entry.js';

/** The notices of giving a datum to a solution, a combination or a stack, and of choosing the stations for it. */
export const ALIGNMENT_CODES = {
  DATUM_MISFIT: {
    severity: 'WARNING',
    meaning: 'The reference or datum stations misfit their target, which can bias every station.',
  },
  DATUM_UNVERIFIED: {
    severity: 'WARNING',
    meaning: 'There are too few reference or datum stations for a bad one to show for certain.',
  },
  DATUM_PARAMETERS_LEFT_OUT: {
    severity: 'WARNING',
    meaning: "The solutions' own datum is loose, or varies, in Helmert parameters that the request leaves out.",
  },
  DATUM_STATIONS_ABSENT: {
    severity: 'INFO',
    meaning: 'These reference or datum stations are not used, because the data or the target lacks them.',
  },
  DATUM_STATIONS_REJECTED: {
    severity: 'INFO',
    meaning: 'These stations are left out of the datum, for misfitting the frame or for a weak velocity.',
  },
  NETWORK_BENT: {
    severity: 'WARNING',
    meaning: "The solution's own datum is too tight for the shift, so the constraints bend the network.",
  },
  FAR_FROM_REFERENCES: {
    severity: 'WARNING',
    meaning: 'These stations are so far from the reference stations that the errors of those grow more than tenfold.',
  },
  TARGET_COVARIANCE_ASSUMED: {
    severity: 'INFO',
    meaning: 'The target has no sigmas for some stations, or no correlation between them.',
  },
  TARGET_EPOCH_DIFFERS: {
    severity: 'INFO',
    meaning: "The target's solution is not centred on the same epoch as the data.",
  },
  NOT_ALIGNED: {
    severity: 'WARNING',
    meaning: 'The series is not aligned, so it has whatever datum each solution was published in.',
  },
  WEAK_GEOMETRY: {
    severity: 'WARNING',
    meaning: 'The advised reference stations lie so that they determine the datum poorly.',
  },
  FEW_REFERENCES: {
    severity: 'INFO',
    meaning: 'Fewer reference stations are advised than were asked for, or than a continent wants.',
  },
  POOR_REFERENCES: {
    severity: 'WARNING',
    meaning: 'These stations are advised as references although they misfit, have gaps or have stopped.',
  },
} as const satisfies Record<string, CodeEntry>;
