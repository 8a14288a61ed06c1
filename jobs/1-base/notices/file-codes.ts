import type { CodeDefinition } from './code-definition.js';

/** The notices of reading, validating and ingesting a file. */
export const FILE_CODES = {
  FILE_REMARK: {
    severity: 'INFO',
    meaning:
      'Something in a file was left out, or had to be assumed, when the file was read. The message says what it was.',
  },
  CONSTRAINTS_KEPT: {
    severity: 'WARNING',
    meaning: "A solution's constraints could not be removed, so it may be distorted.",
  },
  CONSTRAINTS_ROUNDING: {
    severity: 'WARNING',
    meaning: 'The constraints are so tight that the file has too few digits to recover the free coordinates precisely.',
  },
  INNER_CONSTRAINTS: {
    severity: 'INFO',
    meaning:
      'The file states inner constraints on its datum. They are not removed, and they do not distort the network.',
  },
  UNSTATED_CONSTRAINTS: {
    severity: 'WARNING',
    meaning:
      'A solution has constraints that its file does not state. They cannot be removed, and may distort the network.',
  },
  NO_COVARIANCE_MATRIX: {
    severity: 'INFO',
    meaning: 'A solution has no covariance between stations, so its stations count as uncorrelated.',
  },
  CORRELATIONS_DROPPED: {
    severity: 'INFO',
    meaning:
      'The file gives impossible correlations between these stations and the others, so those correlations are ignored.',
  },
  NO_SIGMA: {
    severity: 'INFO',
    meaning: 'The file gives no sigma for these stations, so they are weighted with a typical sigma.',
  },
  SIGMA_MISMATCH: {
    severity: 'WARNING',
    meaning: "The sigmas in the file's covariance matrix differ from those in its sigma column.",
  },
  SIGMA_SCALE_DOUBTFUL: {
    severity: 'WARNING',
    meaning:
      "All of a solution's sigmas may be wrongly scaled, because their size is not credible or their variance factor is unknown.",
  },
  NO_DOMES: {
    severity: 'INFO',
    meaning: 'These stations have no DOMES number, so they are identified by code and position.',
  },
  NOT_IN_SITE_ID: { severity: 'INFO', meaning: "These stations are missing from the file's SITE/ID block." },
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
    meaning: 'The DOMES catalogue has neither the code nor the DOMES number of these stations.',
  },
  DOMES_MISMATCH: {
    severity: 'INFO',
    meaning: 'The file and the DOMES catalogue disagree on which DOMES number belongs to the codes of these stations.',
  },
  STATION_KEPT_APART: {
    severity: 'INFO',
    meaning:
      'Files give positions more than 1 km apart for the same code and DOMES number, so they are treated as different stations.',
  },
  STATIONS_REGROUPED: {
    severity: 'INFO',
    meaning: 'A new file has split a station, or has merged stations that are at most 1 m apart.',
  },
  DISTANT_STATIONS_MERGED: {
    severity: 'WARNING',
    meaning:
      "A new file has merged stations that are more than 1 m apart, so the merged station's history may have a step of that size.",
  },
  FAR_FROM_NETWORK: {
    severity: 'WARNING',
    meaning: 'A solution shares no station with its network and lies far from it, so it may be in the wrong network.',
  },
  EQUIPMENT_MISMATCH: {
    severity: 'WARNING',
    meaning:
      'The equipment that a solution states differs from the site log, or from another input of the same combination.',
  },
  EQUIPMENT_UNASSIGNED: {
    severity: 'INFO',
    meaning:
      'The equipment histories of these codes are not used, because they match no station in the archive, or more than one.',
  },
  DOUBTFUL_REVISION: {
    severity: 'INFO',
    meaning:
      'A file is taken as a revision of another file, but may not be meant to replace it. Only one of the two is used. To use both, ingest them into different networks.',
  },
  NOT_CURRENT_REVISION: { severity: 'INFO', meaning: 'The file is stored, but another revision is the current one.' },
} as const satisfies Record<string, CodeDefinition>;
