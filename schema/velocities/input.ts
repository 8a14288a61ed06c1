import {
  VELOCITY_DEFAULTS as DEFAULTS,
  MODEL_DEFAULTS,
  type VelocityRequest,
} from '../../jobs/3-analysis/velocities/options.js';
import { HelmertParameterType, WeightingType } from '../alignment/input.js';
import { builder, describedEnum, given, type InputFields } from '../core/builder.js';

const PostSeismicSource = describedEnum('PostSeismicSource', 'Where post-seismic motion comes from.', {
  FRAME: "The frame's models are taken out of the positions, so velocities compare with the frame's.",
  ESTIMATE:
    "Estimated after each jump whose cause is EARTHQUAKE. Where the data cannot give an estimate, or starts after the earthquake, the frame's models stay.",
  NONE: 'Every stretch is fitted by a line.',
});

const PostSeismicModel = describedEnum('PostSeismicModel', 'What is estimated after an earthquake.', {
  AUTO: 'Nothing, LOG, EXP, LOG_EXP or two exponentials: whichever the data supports under its own noise, in the components where it does.',
  LOG: 'A ln(1 + t/τ)',
  EXP: 'A (1 − exp(−t/τ))',
  LOG_EXP: 'One of each.',
});

export const SeasonalTerm = describedEnum('SeasonalTerm', 'A sine and a cosine in each component.', {
  ANNUAL: 'A period of 365.25 days.',
  SEMI_ANNUAL: 'Half of that.',
});

/** A station's model, in a stack or on its own. */
export const modelFields = (t: InputFields) => ({
  referenceEpoch: t.field({ type: 'Epoch', description: 'By default, the middle of the data.' }),
  seasonal: t.field({
    type: [SeasonalTerm],
    defaultValue: MODEL_DEFAULTS.seasonal,
    description: 'Estimated for each station with a year of data spread over the seasons.',
  }),
  postSeismic: t.field({
    type: PostSeismicSource,
    defaultValue: MODEL_DEFAULTS.postSeismic,
    description: 'How motion after earthquakes is modelled.',
  }),
  postSeismicModel: t.field({
    type: PostSeismicModel,
    defaultValue: MODEL_DEFAULTS.postSeismicModel,
    description: 'For `postSeismic: ESTIMATE`.',
  }),
  timeConstantsYears: t.floatList({
    description:
      "For `postSeismic: ESTIMATE`: fixes the time constants, one for each of the model's curves, the logarithm's first. By default they are estimated.",
  }),
  rejectOutliers: t.boolean({
    defaultValue: MODEL_DEFAULTS.rejectOutliers,
    description:
      "Leave out positions that misfit their station's trajectory, and datum stations that are weak or misfit the frame.",
  }),
});

export const VelocityInput = builder.inputType('VelocityInput', {
  description: 'What to stack, and into which frame.',
  fields: (t) => ({
    ...modelFields(t),
    networks: t.stringList({ required: true, description: 'Whose solutions are stacked.' }),
    stations: t.stringList({
      description: 'By default, every station of the networks. The datum stations always join the adjustment.',
    }),
    frame: t.string({
      required: true,
      description:
        "The loaded frame or saved solution that gives the datum. Solutions that stand in a frame are transformed to it instead, so it can then be a published frame, or their network's name to keep their own.",
    }),
    excludeSolutions: t.stringList({
      description: 'Solutions to leave out, by their ids or by the names of their files.',
    }),
    shareTimeConstants: t.boolean({
      description: "For `postSeismic: ESTIMATE`: all of an earthquake's stations get the same time constants.",
    }),
    datumStations: t.stringList({
      description:
        'By default, a well-spread set of the stations shared with the frame. Solutions that stand in a frame are not aligned unless these are named.',
    }),
    datumParameters: t.field({
      type: [HelmertParameterType],
      defaultValue: DEFAULTS.datumParameters,
      description:
        "Those that each solution gets, and that the frame defines with their rates. The others are the solutions' own. With none, the published coordinates are taken to stand in `frame`.",
    }),
    from: t.field({
      type: 'Epoch',
      description: 'The earliest epoch of a solution, or of a point of a series, included.',
    }),
    to: t.field({ type: 'Epoch', description: 'The latest one, included.' }),
    weighting: t.field({
      type: WeightingType,
      defaultValue: DEFAULTS.weighting,
      description: "Of each solution's free coordinates.",
    }),
    estimateVarianceFactors: t.boolean({
      defaultValue: DEFAULTS.estimateVarianceFactors,
      description: 'Weight several networks against one another by their residuals, not by what their files state.',
    }),
    equalVelocitiesWithinM: t.float({
      description: 'Stations within so many metres of one another share a velocity. By default, none do.',
    }),
    realisticSigmas: t.boolean({
      defaultValue: DEFAULTS.realisticSigmas,
      description:
        'Fit the noise models at once, and keep them: for exports, Euler poles and large jobs. Otherwise they are fitted when a query asks.',
    }),
    table: t.string({
      defaultValue: DEFAULTS.table,
      description: 'The table whose accepted jumps and outlier periods count.',
    }),
    asOf: t.field({ type: 'Epoch', description: 'Use the solutions, frame and tables as they stood then.' }),
  }),
});

export const INPUT_ARG = builder.args((t) => ({
  input: t.field({ type: VelocityInput, required: true, description: 'What to stack, and into which frame.' }),
}));

export function toRequest(input: typeof VelocityInput.$inferInput): VelocityRequest {
  return { ...DEFAULTS, ...given(input), networks: input.networks, frame: input.frame };
}
