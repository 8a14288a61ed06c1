import type { CodeDefinition } from './code-definition.js';

/** The notices about the datum of an alignment, a combination or a stack, and about the choice of stations for it. */
export const ALIGNMENT_CODES = {
  DATUM_MISFIT: {
    severity: 'WARNING',
    meaning:
      'The reference or datum stations fit their target badly, which can bias every station. Check their residuals.',
  },
  DATUM_UNVERIFIED: {
    severity: 'WARNING',
    meaning:
      'There are too few reference or datum stations to be sure that a bad one would be detected. Add more of them.',
  },
  DATUM_PARAMETERS_LEFT_OUT: {
    severity: 'WARNING',
    meaning:
      "The request leaves out Helmert parameters in which the solutions' own datum is loose or varies. Include those parameters.",
  },
  DATUM_STATIONS_ABSENT: {
    severity: 'INFO',
    meaning:
      'These reference or datum stations are not used, because they are missing from the data or from the target.',
  },
  DATUM_STATIONS_REJECTED: {
    severity: 'INFO',
    meaning:
      'These stations are left out of the datum, because they fit the frame badly or their velocity is poorly determined.',
  },
  NETWORK_BENT: {
    severity: 'WARNING',
    meaning:
      "The solution's own datum is too tight to be shifted to the target, so the constraints distort the network. Align it with HELMERT, or remove its constraints.",
  },
  FAR_FROM_REFERENCES: {
    severity: 'WARNING',
    meaning:
      "These stations are so far from the reference stations that the alignment magnifies the reference stations' errors more than tenfold. Add reference stations nearer to them.",
  },
  TARGET_COVARIANCE_ASSUMED: {
    severity: 'INFO',
    meaning:
      'The target has no sigmas for some stations, which then count as exact, or has no correlations between its stations.',
  },
  TARGET_EPOCH_DIFFERS: {
    severity: 'INFO',
    meaning: "The target's solution is not centred on the same epoch as the data.",
  },
  NOT_ALIGNED: {
    severity: 'WARNING',
    meaning:
      'The station history is not aligned, so each position is in the datum that its solution was published in. Ask for an alignment.',
  },
  WEAK_GEOMETRY: {
    severity: 'WARNING',
    meaning: 'The recommended reference stations are badly distributed, so they determine the datum poorly.',
  },
  FEW_REFERENCES: {
    severity: 'INFO',
    meaning:
      'Fewer reference stations are recommended than were asked for, or than a network of continental size needs.',
  },
  POOR_REFERENCES: {
    severity: 'WARNING',
    meaning:
      'For lack of better ones, these stations are recommended as reference stations although they fit badly, have gaps or have stopped observing.',
  },
} as const satisfies Record<string, CodeDefinition>;
