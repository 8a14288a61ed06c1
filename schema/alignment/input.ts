import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import { type AlignmentRequest, ALIGNMENT_DEFAULTS as DEFAULTS } from '../../jobs/3-analysis/align/request.js';
import { builder, describedEnum, given } from '../core/builder.js';

export const AlignmentMethod = describedEnum(
  'AlignmentMethod',
  "The method by which a solution is brought into the target's datum.",
  {
    HELMERT:
      'A least-squares similarity transformation is applied to every station. It never changes the shape of the network.',
    MINIMUM_CONSTRAINTS:
      'The similarity transformation between the reference stations and the target is constrained to zero, with a sigma of 0.01 mm.',
    TIGHT_CONSTRAINTS:
      'Each reference station is constrained to the target, with a sigma of 0.01 mm. This bends the network and distorts the covariance.',
    WEIGHTED_CONSTRAINTS:
      "A Helmert transformation is applied. Then the target's coordinates are added as observations, with their covariance.",
    FIXED:
      "A Helmert transformation is applied. Then the reference stations take the target's coordinates and covariance, and the other stations follow by back substitution.",
  },
);

export const HelmertParameterType = describedEnum(
  'HelmertParameter',
  'A group of the seven parameters of a Helmert transformation.',
  {
    TRANSLATION: 'The three translations Tx, Ty and Tz.',
    ROTATION: 'The three rotations Rx, Ry and Rz.',
    SCALE: 'The scale difference D.',
  },
);

export const WeightingType = describedEnum('Weighting', 'How an adjustment weights the coordinates of a solution.', {
  UNIT: 'All coordinates have equal weights.',
  STATION: 'Each station is weighted by its own 3x3 covariance. Correlations between stations are ignored.',
  FULL: "The stations are weighted by the solution's full covariance matrix.",
});

export const AlignmentInput = builder.inputType('AlignmentInput', {
  description: 'How to align a solution. Name the target with exactly one of `frame` and `network`.',
  fields: (t) => ({
    frame: t.string({
      description:
        "The name of the target frame, which is a loaded frame or a saved cumulative solution. It is evaluated at each station's epoch.",
    }),
    network: t.string({
      description: 'The name of the target network. Its solution of the same week, as published, is the target.',
    }),
    method: t.field({
      type: AlignmentMethod,
      defaultValue: DEFAULTS.method,
      description: "The method by which the solution is brought into the target's datum.",
    }),
    stations: t.stringList({
      description:
        'The reference stations, each by its code, nine-character name, DOMES number or id. By default, every station that the solution shares with the target.',
    }),
    parameters: t.field({
      type: [HelmertParameterType],
      defaultValue: DEFAULTS.parameters,
      description: 'The parts of the datum that are taken from the target.',
    }),
    weighting: t.field({
      type: WeightingType,
      defaultValue: DEFAULTS.weighting,
      description:
        "How the reference stations are weighted in the fit. The weights come from the solution's covariance.",
    }),
    removeConstraints: t.boolean({
      defaultValue: DEFAULTS.removeConstraints,
      description: 'If true, the alignment starts from the free solution. If false, it starts from the published one.',
    }),
    rejectOutliers: t.boolean({
      defaultValue: DEFAULTS.rejectOutliers,
      description: 'If true, stations that misfit the target are dropped from the reference stations, one at a time.',
    }),
  }),
});

export function toAlignmentRequest(input: typeof AlignmentInput.$inferInput): AlignmentRequest {
  return { ...DEFAULTS, ...given(input) };
}

export const TABLE_ARG = builder.args((t) => ({
  table: t.string({
    defaultValue: DEFAULT_TABLE,
    description:
      'The name of the curation table whose accepted entries apply. A station is not used as a reference station during its outlier periods.',
  }),
}));

export const IN_FRAME_ARG = builder.args((t) => ({
  inFrame: t.string({
    description:
      "A published frame to transform the aligned coordinates to, such as ETRF2000. The alignment's target must be a frame that realizes a published frame.",
  }),
}));
