import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import { type AlignmentRequest, ALIGNMENT_DEFAULTS as DEFAULTS } from '../../jobs/3-analysis/align/request.js';
import { builder, describedEnum, given } from '../core/builder.js';

export const AlignmentMethod = describedEnum('AlignmentMethod', 'How a solution is brought into the target.', {
  HELMERT: 'A least-squares similarity, applied to every station. It never changes the shape of the network.',
  MINIMUM_CONSTRAINTS:
    'The similarity between the reference stations and the target is constrained to zero, at 0.01 mm.',
  TIGHT_CONSTRAINTS:
    'Each reference station is held to the target at 0.01 mm. It bends the network, and distorts the covariance.',
  WEIGHTED_CONSTRAINTS: "HELMERT, and then the target's coordinates are added as observations, with their covariance.",
  FIXED:
    "HELMERT, and then the reference stations take the target's coordinates and covariance. The others follow by back substitution.",
});

export const HelmertParameterType = describedEnum('HelmertParameter', 'A group of the seven similarity parameters.', {
  TRANSLATION: 'Tx, Ty and Tz.',
  ROTATION: 'Rx, Ry and Rz.',
  SCALE: 'D.',
});

export const WeightingType = describedEnum(
  'Weighting',
  "Equal weights, each station's 3x3 covariance, or the full covariance matrix.",
  {
    UNIT: 'Equal weights.',
    STATION: "Each station's 3x3 covariance.",
    FULL: 'The full covariance matrix.',
  },
);

export const AlignmentInput = builder.inputType('AlignmentInput', {
  description: 'Give exactly one of `frame` and `network`.',
  fields: (t) => ({
    frame: t.string({ description: "A loaded cumulative frame, evaluated at each station's epoch." }),
    network: t.string({ description: "Another network's solution of the same week, as published." }),
    method: t.field({ type: AlignmentMethod, defaultValue: DEFAULTS.method, description: 'How the datum is moved.' }),
    stations: t.stringList({
      description: 'The reference stations. By default, every station shared with the target.',
    }),
    parameters: t.field({
      type: [HelmertParameterType],
      defaultValue: DEFAULTS.parameters,
      description: 'The parts of the datum to take from the target.',
    }),
    weighting: t.field({
      type: WeightingType,
      defaultValue: DEFAULTS.weighting,
      description: "Of the reference stations, by the solution's covariance.",
    }),
    removeConstraints: t.boolean({
      defaultValue: DEFAULTS.removeConstraints,
      description: 'Start from the free solution, not the published one.',
    }),
    rejectOutliers: t.boolean({
      defaultValue: DEFAULTS.rejectOutliers,
      description: 'Take misfitting stations out of the reference set, one at a time.',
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
      'The table whose accepted outlier periods count. A reference station inside one has no say in an alignment.',
  }),
}));

export const IN_FRAME_ARG = builder.args((t) => ({
  inFrame: t.string({
    description: "A published frame to transform it to, such as ETRF2000. The alignment's frame must realize one.",
  }),
}));
