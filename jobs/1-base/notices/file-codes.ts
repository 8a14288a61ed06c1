import type { CodeEntry } from './entry.js';

/** The notices of reading, validating and ingesting a file. */
export const FILE_CODES = {
  FILE_REMARK: {
    severity: 'INFO',
    meaning: "A file's reader left something out, or had to assume something. Only the message says what.",
  },
  CONSTRAINTS_KEPT: {
    severity: 'WARNING',
    meaning: "A solution's constraints could not be removed, so it may be distorted.",
  },
  CONSTRAINTS_ROUNDING: {
    severity: 'WARNING',
    meaning: "The constraints are so tight that the file's digits restore the free coordinates only roughly.",
  },
  INNER_CONSTRAINTS: {
    severity: 'INFO',
    meaning: 'The file states inner constraints on its datum, which stay in place and bend nothing.',
  },
  UNSTATED_CONSTRAINTS: {
    severity: 'WARNING',
    meaning: 'A solution is held by constraints that its file does not state, and that may bend it.',
  },
  NO_COVARIANCE_MATRIX: {
    severity: 'INFO',
    meaning: 'A solution has no covariance between stations, so its stations count as uncorrelated.',
  },
  CORRELATIONS_DROPPED: {
    severity: 'INFO',
    meaning:
      'The file gives these stations impossible correlations with the others, so they count as uncorrelated with them.',
  },
  NO_SIGMA: {
    severity: 'INFO',
    meaning: 'The file gives no sigma for these stations, so they are weighted with a typical one.',
  },
  SIGMA_MISMATCH: {
    severity: 'WARNING',
    meaning: "The sigmas of the file's matrix differ from those of its sigma column.",
  },
  SIGMA_SCALE_DOUBTFUL: {
    severity: 'WARNING',
    meaning: "A solution's sigmas may all be far off: their size is not credible, or their variance factor is unknown.",
  },
  NO_DOMES: {
    severity: 'INFO',
    meaning: 'These stations have no DOMES number, so they are identified by code and position.',
  },
  NOT_IN_SITE_ID: { severity: 'INFO', meaning: "The file's SITE/ID block lacks these stations." },
  EPOCH_FAR_FROM_DATA: {
    severity: 'WARNING',
    meaning: 'The coordinates of these stations refer to an epoch more than a week from their data.',
  },
  FEW_OBSERVATIONS: {
    severity: 'INFO',
    meaning: 'These stations have few days of data in the week, or far larger sigmas than the others.',
  },
  NOT_IN_DOMES_CATALOGUE: {
    severity: 'INFO',
    meaning: 'The DOMES catalogue has neither the code nor the number of these stations.',
  },
  DOMES_MISMATCH: {
    severity: 'INFO',
    meaning: 'The DOMES catalogue pairs the codes and numbers of these stations otherwise than the file does.',
  },
  STATION_KEPT_APART: {
    severity: 'INFO',
    meaning: 'Files put one code and DOMES number at places over 1 km apart, so these count as different stations.',
  },
  EQUIPMENT_MISMATCH: {
    severity: 'WARNING',
    meaning: "A solution's equipment is not that of the site log, or of another input of its combination.",
  },
  EQUIPMENT_UNASSIGNED: {
    severity: 'INFO',
    meaning: 'The equipment histories of these codes fit no single station of the archive.',
  },
  DOUBTFUL_REVISION: {
    severity: 'INFO',
    meaning: 'A file is taken as a revision of one that it may not be meant to replace. Only one of them counts.',
  },
  NOT_CURRENT_REVISION: { severity: 'INFO', meaning: 'The file is stored, but another revision is the current one.' },
} as const satisfies Record<string, CodeEntry>;
