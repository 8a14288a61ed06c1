import type { Epoch } from '../../geodesy/epoch.js';
import { DensifyError } from '../../geodesy/error.js';
import type { PostSeismicTerm, Trajectory } from '../../geodesy/frame.js';
import { HELMERT_PARAMETERS, type HelmertParameter } from '../../geodesy/helmert.js';
import type { StackOptions } from '../../geodesy/stack/input.js';
import type { RelaxationShape } from '../../geodesy/trajectory/relaxation.js';
import type { Weighting } from '../../geodesy/weighting.js';
import { DEFAULT_TABLE } from '../lookup.js';

const CYCLES_PER_YEAR = { ANNUAL: 1, SEMI_ANNUAL: 2 } as const;

/** A station's model, in a stack or on its own. */
export interface ModelRequest {
  readonly seasonal: readonly (keyof typeof CYCLES_PER_YEAR)[];
  readonly postSeismic: 'FRAME' | 'ESTIMATE' | 'NONE';
  readonly postSeismicModel: RelaxationShape;
  readonly rejectOutliers: boolean;
  readonly referenceEpoch?: Epoch;
}

/** As the user gives it, under the API's names. Jobs and results store this as JSON. */
export interface VelocityRequest extends ModelRequest {
  readonly networks: readonly string[];
  readonly stations?: readonly string[];
  readonly frame: string;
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

export function modelOptions(
  request: ModelRequest,
): Pick<StackOptions, 'frequencies' | 'relaxation' | 'rejectOutliers' | 'referenceEpoch'> {
  const { seasonal, postSeismic, postSeismicModel, rejectOutliers, referenceEpoch } = request;
  if (postSeismicModel !== 'AUTO' && postSeismic !== 'ESTIMATE')
    throw new DensifyError(
      'BAD_USER_INPUT',
      `postSeismicModel ${postSeismicModel} has no effect unless postSeismic is ESTIMATE. Set that too.`,
    );
  return {
    frequencies: [...new Set(seasonal)].map((term) => CYCLES_PER_YEAR[term]).sort(),
    relaxation: postSeismic === 'ESTIMATE' ? postSeismicModel : undefined,
    rejectOutliers,
    referenceEpoch,
  };
}

export function knownMotion({ postSeismic }: ModelRequest, frame: Trajectory | undefined): readonly PostSeismicTerm[] {
  return postSeismic === 'NONE' ? [] : (frame?.postSeismic ?? []);
}
