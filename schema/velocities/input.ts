import {
  VELOCITY_DEFAULTS as DEFAULTS,
  MODEL_DEFAULTS,
  type VelocityRequest,
} from '../../jobs/3-analysis/velocities/options.js';
import { HelmertParameterType, WeightingType } from '../alignment/input.js';
import { builder, describedEnum, given, type InputFields } from '../core/builder.js';

const PostSeismicSource = describedEnum('PostSeismicSource', 'Where the model of post-seismic motion comes from.', {
  FRAME:
    "The frame's post-seismic models are subtracted from the positions, so that the velocities are comparable with the frame's.",
  ESTIMATE:
    "Post-seismic motion is estimated after each jump whose cause is EARTHQUAKE. The frame's models still apply where the data cannot give an estimate, or starts after the earthquake.",
  NONE: 'No post-seismic motion is modelled. Every position segment is fitted by a straight line.',
});

const PostSeismicModel = describedEnum(
  'PostSeismicModel',
  'The curves that are estimated after an earthquake. In each, A is the amplitude, τ the time constant and t the time since the earthquake.',
  {
    AUTO: "Chooses among no curve, LOG, EXP, LOG_EXP and two exponentials, by what each station's data supports under its own noise. Curves are estimated only in the components that support them.",
    LOG: 'One logarithmic curve, A ln(1 + t/τ).',
    EXP: 'One exponential curve, A (1 − exp(−t/τ)).',
    LOG_EXP: 'One logarithmic and one exponential curve.',
  },
);

export const SeasonalTerm = describedEnum(
  'SeasonalTerm',
  "A periodic term of a station's model, with a sine and a cosine in each component.",
  {
    ANNUAL: 'The annual term, with a period of 365.25 days.',
    SEMI_ANNUAL: 'The semi-annual term, with a period of 182.625 days.',
  },
);

/** The input fields that describe a station's model, which a stack and the fit of a single station share. */
export const modelFields = (t: InputFields) => ({
  referenceEpoch: t.field({
    type: 'Epoch',
    description: 'The epoch at which the estimated positions hold. By default, the middle of the data.',
  }),
  seasonal: t.field({
    type: [SeasonalTerm],
    defaultValue: MODEL_DEFAULTS.seasonal,
    description:
      'The seasonal terms to estimate. A station gets them only if it has a year of data that is spread over the seasons.',
  }),
  postSeismic: t.field({
    type: PostSeismicSource,
    defaultValue: MODEL_DEFAULTS.postSeismic,
    description: 'Where the model of motion after earthquakes comes from.',
  }),
  postSeismicModel: t.field({
    type: PostSeismicModel,
    defaultValue: MODEL_DEFAULTS.postSeismicModel,
    description: 'The curves to estimate after each earthquake. It applies only with `postSeismic: ESTIMATE`.',
  }),
  timeConstantsYears: t.floatList({
    description:
      "Fixed time constants in years, one for each curve of `postSeismicModel`, with the logarithm's first. It applies only with `postSeismic: ESTIMATE`. By default, the time constants are estimated.",
  }),
  rejectOutliers: t.boolean({
    defaultValue: MODEL_DEFAULTS.rejectOutliers,
    description:
      "If true, positions that misfit their station's trajectory are left out. Stations that are weakly determined or misfit the frame are also dropped from the datum stations.",
  }),
});

export const VelocityInput = builder.inputType('VelocityInput', {
  description: 'The input of a cumulative solution: which solutions to stack, into which frame, and with which model.',
  fields: (t) => ({
    ...modelFields(t),
    networks: t.stringList({
      required: true,
      description: 'The names of the networks whose solutions or station series are stacked.',
    }),
    stations: t.stringList({
      description:
        'The stations to estimate, each by its code, nine-character name, DOMES number or id. By default, every station of the networks. The datum stations always take part in the adjustment too.',
    }),
    frame: t.string({
      required: true,
      description:
        "The name of the loaded frame or saved cumulative solution that gives the datum. Solutions that stand in a stated frame are transformed to it instead of being aligned. For them, it can also be a published frame, or their network's name to keep their own frame.",
    }),
    excludeSolutions: t.stringList({
      description: "The solutions to leave out of the stack, each by its id or its file's name.",
    }),
    shareTimeConstants: t.boolean({
      description:
        'If true, all the stations that one earthquake has moved get the same time constants. It applies only with `postSeismic: ESTIMATE`.',
    }),
    datumStations: t.stringList({
      description:
        'The stations on which the frame is defined, each by its code, nine-character name, DOMES number or id. By default, a well-spread set of the stations that the frame has. Solutions that stand in a stated frame are aligned only if datum stations are given.',
    }),
    datumParameters: t.field({
      type: [HelmertParameterType],
      defaultValue: DEFAULTS.datumParameters,
      description:
        'The Helmert parameters that are estimated for each solution. The frame defines these parts of the datum and their rates, and the other parts stay as the solutions have them. With an empty list, the published coordinates are taken to stand in `frame`.',
    }),
    from: t.field({
      type: 'Epoch',
      description:
        'Only solutions, and points of station series, at this epoch or later. By default, there is no limit.',
    }),
    to: t.field({
      type: 'Epoch',
      description:
        'Only solutions, and points of station series, at this epoch or earlier. By default, there is no limit.',
    }),
    weighting: t.field({
      type: WeightingType,
      defaultValue: DEFAULTS.weighting,
      description: "How each solution's free coordinates are weighted in the stack.",
    }),
    estimateVarianceFactors: t.boolean({
      defaultValue: DEFAULTS.estimateVarianceFactors,
      description:
        'If true, several networks are weighted against one another by variance factors that are estimated from their residuals. If false, the covariances count as their files state them.',
    }),
    equalVelocitiesWithinM: t.float({
      description:
        'Stations that lie within this many metres of one another share one velocity. By default, each station has its own.',
    }),
    realisticSigmas: t.boolean({
      defaultValue: DEFAULTS.realisticSigmas,
      description:
        'If true, the noise models and realistic sigmas are computed with the stack and kept in the result. Use it for exports, Euler poles and large jobs. If false, they are computed only when a query asks for them.',
    }),
    table: t.string({
      defaultValue: DEFAULTS.table,
      description: 'The name of the curation table whose accepted jumps and outlier periods apply.',
    }),
    asOf: t.field({
      type: 'Epoch',
      description:
        'Use the solutions, the frame and the curation table as they stood at this time. By default, as they are now.',
    }),
  }),
});

export const INPUT_ARG = builder.args((t) => ({
  input: t.field({
    type: VelocityInput,
    required: true,
    description: 'Which solutions to stack, into which frame, and with which model.',
  }),
}));

export function toRequest(input: typeof VelocityInput.$inferInput): VelocityRequest {
  return { ...DEFAULTS, ...given(input), networks: input.networks, frame: input.frame };
}
