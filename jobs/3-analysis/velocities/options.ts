// A velocity request's options and their defaults, and their translation into the options of the adjustment.

import { DensifyError } from '../../../errors/densify-error.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import type { PostSeismicTerm, Trajectory } from '../../../geodesy/coordinates/frame.js';
import { HELMERT_PARAMETERS, type HelmertParameter } from '../../../geodesy/coordinates/helmert.js';
import type { Weighting } from '../../../geodesy/coordinates/weighting.js';
import type { StackOptions } from '../../../geodesy/stack/input.js';
import type { RelaxationShape } from '../../../geodesy/trajectory/relaxation.js';
import { DEFAULT_TABLE } from '../../1-base/lookup/lookup.js';

const CYCLES_PER_YEAR = { ANNUAL: 1, SEMI_ANNUAL: 2 } as const;

/** The options of a station's trajectory model, whether it is fitted in a stack or on its own. */
export interface ModelRequest {
  readonly seasonal: readonly (keyof typeof CYCLES_PER_YEAR)[];
  readonly postSeismic: 'FRAME' | 'ESTIMATE' | 'NONE';
  readonly postSeismicModel: RelaxationShape;
  readonly timeConstantsYears?: readonly number[];
  readonly rejectOutliers: boolean;
  readonly referenceEpoch?: Epoch;
}

/** A request for a cumulative solution as the user gives it, with the API's names. */
export interface VelocityRequest extends ModelRequest {
  readonly networks: readonly string[];
  readonly stations?: readonly string[];
  /** By default, the frame that the datasets stand in. */
  readonly frame?: string;
  /** The solutions to leave out, by id or by file name. */
  readonly excludeSolutions?: readonly string[];
  readonly shareTimeConstants?: boolean;
  readonly datumStations?: readonly string[];
  readonly datumParameters: readonly HelmertParameter[];
  readonly from?: Epoch;
  readonly to?: Epoch;
  readonly weighting: Weighting;
  readonly estimateVarianceFactors: boolean;
  readonly equalVelocitiesWithinM?: number;
  readonly realisticSigmas: boolean;
  readonly table: string;
  readonly asOf?: Epoch;
}

export const MODEL_DEFAULTS = {
  seasonal: [],
  postSeismic: 'FRAME',
  postSeismicModel: 'AUTO',
  rejectOutliers: true,
} satisfies ModelRequest;

export const VELOCITY_DEFAULTS = {
  ...MODEL_DEFAULTS,
  datumParameters: [...HELMERT_PARAMETERS],
  weighting: 'FULL',
  estimateVarianceFactors: true,
  realisticSigmas: false,
  table: DEFAULT_TABLE,
} satisfies Omit<VelocityRequest, 'networks' | 'frame'>;

/** The allowed range of a time constant, in years: from about an hour to a century. */
const TIME_CONSTANTS = { least: 1e-4, most: 100 };

type TimeConstantRequest = ModelRequest & Pick<VelocityRequest, 'shareTimeConstants'>;

function timeConstantsOf(request: TimeConstantRequest): StackOptions['timeConstants'] {
  const { timeConstantsYears: years, shareTimeConstants, postSeismic, postSeismicModel } = request;
  if (!years && !shareTimeConstants) return undefined;
  const refuse = (message: string): never => {
    throw new DensifyError('BAD_USER_INPUT', message);
  };
  if (postSeismic !== 'ESTIMATE')
    refuse(
      'Fixed or shared time constants have no effect unless postSeismic is ESTIMATE. Set postSeismic to ESTIMATE, or leave this option out.',
    );
  if (!years) return 'SHARED';
  if (shareTimeConstants)
    refuse('Time constants are either fixed or shared. Give timeConstantsYears or shareTimeConstants, but not both.');
  const counts = { AUTO: [1, 2], LOG: [1], EXP: [1], LOG_EXP: [2] }[postSeismicModel];
  if (!counts.includes(years.length))
    refuse(
      `With postSeismicModel ${postSeismicModel}, the number of timeConstantsYears must be ${counts.join(' or ')}: one for each curve.`,
    );
  if (!years.every((value) => value >= TIME_CONSTANTS.least && value <= TIME_CONSTANTS.most))
    refuse(`A time constant is in years, from ${TIME_CONSTANTS.least} to ${TIME_CONSTANTS.most}.`);
  return years;
}

export function modelOptions(
  request: TimeConstantRequest,
): Pick<StackOptions, 'timeConstants' | 'frequencies' | 'relaxation' | 'rejectOutliers' | 'referenceEpoch'> {
  const { seasonal, postSeismic, postSeismicModel, rejectOutliers, referenceEpoch } = request;
  if (postSeismicModel !== 'AUTO' && postSeismic !== 'ESTIMATE')
    throw new DensifyError(
      'BAD_USER_INPUT',
      `postSeismicModel ${postSeismicModel} has no effect unless postSeismic is ESTIMATE. Set postSeismic to ESTIMATE, or leave this option out.`,
    );
  return {
    frequencies: [...new Set(seasonal)].map((term) => CYCLES_PER_YEAR[term]).sort(),
    relaxation: postSeismic === 'ESTIMATE' ? postSeismicModel : undefined,
    timeConstants: timeConstantsOf(request),
    rejectOutliers,
    referenceEpoch,
  };
}

/** The frame's post-seismic terms for a station, which are subtracted from its positions before the fit. */
export function knownMotion({ postSeismic }: ModelRequest, frame: Trajectory | undefined): readonly PostSeismicTerm[] {
  return postSeismic === 'NONE' ? [] : (frame?.postSeismic ?? []);
}
