// What users have asked for: a network's default alignment, and the input of each kind of job.
import {
  either,
  flag,
  ifMissing,
  integer,
  list,
  number,
  object,
  oneOf,
  optional,
  text,
} from '../../../db/stored/codec.js';
import { shape } from '../../../db/stored/shape.js';

const names = list(text);
const weighting = oneOf('UNIT', 'STATION', 'FULL');
export const helmertParameters = list(oneOf('TRANSLATION', 'ROTATION', 'SCALE'));

export const alignmentRequest = object({
  frame: ['frame', optional(text)],
  network: ['network', optional(text)],
  stations: ['stations', optional(names)],
  method: ['method', oneOf('HELMERT', 'MINIMUM_CONSTRAINTS', 'TIGHT_CONSTRAINTS', 'WEIGHTED_CONSTRAINTS', 'FIXED')],
  parameters: ['parameters', helmertParameters],
  weighting: ['weighting', weighting],
  removeConstraints: ['removeConstraints', flag],
  rejectOutliers: ['rejectOutliers', flag],
});

export const DEFAULT_ALIGNMENT = shape('default alignment of a network', alignmentRequest);

const seasonalTerms = list(oneOf('ANNUAL', 'SEMI_ANNUAL'));
const postSeismicModel = oneOf('AUTO', 'LOG', 'EXP', 'LOG_EXP');

export const velocityRequestProperties = {
  networks: ['networks', names],
  stations: ['stations', optional(names)],
  frame: ['frame', optional(text)],
  excludeSolutions: ['excludeSolutions', optional(names)],
  datumStations: ['datumStations', optional(names)],
  datumParameters: ['datumParameters', helmertParameters],
  from: ['from', optional(number)],
  to: ['to', optional(number)],
  weighting: ['weighting', weighting],
  estimateVarianceFactors: ['estimateVarianceFactors', flag],
  equalVelocitiesWithinM: ['equalVelocitiesWithinM', optional(number)],
  realisticSigmas: ['realisticSigmas', flag],
  table: ['table', text],
  asOf: ['asOf', optional(number)],
  seasonal: ['seasonal', seasonalTerms],
  postSeismic: ['postSeismic', oneOf('FRAME', 'ESTIMATE', 'NONE')],
  postSeismicModel: ['postSeismicModel', postSeismicModel],
  timeConstantsYears: ['timeConstantsYears', optional(list(number))],
  shareTimeConstants: ['shareTimeConstants', optional(flag)],
  rejectOutliers: ['rejectOutliers', flag],
  referenceEpoch: ['referenceEpoch', optional(number)],
} as const;

/**
 * A job that was queued in an archive of schema 0001 lacks the options that were added later, so they have defaults.
 */
const queuedRequest = object({
  ...velocityRequestProperties,
  datumParameters: ['datumParameters', ifMissing(helmertParameters, ['TRANSLATION', 'ROTATION', 'SCALE'])],
  estimateVarianceFactors: ['estimateVarianceFactors', ifMissing(flag, true)],
  realisticSigmas: ['realisticSigmas', ifMissing(flag, false)],
  seasonal: ['seasonal', ifMissing(seasonalTerms, [])],
  postSeismicModel: ['postSeismicModel', ifMissing(postSeismicModel, 'AUTO')],
});

export const VELOCITIES_INPUT = shape(
  'input of a velocities job',
  either(
    'update',
    object({ update: ['update', text] }),
    object({ request: ['request', queuedRequest], saveAs: ['saveAs', optional(text)] }),
  ),
);

export const detectionRequest = object({
  networks: ['networks', optional(names)],
  stations: ['stations', optional(names)],
  frame: ['frame', optional(text)],
  from: ['from', optional(number)],
  to: ['to', optional(number)],
  table: ['table', text],
  useCandidates: ['useCandidates', flag],
  dryRun: ['dryRun', flag],
});

export const DETECTION_INPUT = shape('input of a detection job', detectionRequest);

export const combinationRequest = object({
  networks: ['networks', names],
  into: ['into', text],
  global: ['global', optional(text)],
  frame: ['frame', optional(text)],
  datumStations: ['datumStations', optional(names)],
  from: ['from', optional(number)],
  to: ['to', optional(number)],
  horizontalLimitMm: ['horizontalLimitMm', number],
  verticalLimitMm: ['verticalLimitMm', number],
  table: ['table', text],
});

export const COMBINATION_INPUT = shape('input of a combination job', combinationRequest);

export const FETCH_INPUT = shape(
  'input of a fetch job',
  object({
    source: ['source', text],
    urgency: ['urgency', oneOf('none', 'retry', 'all')],
    fromWeek: ['fromWeek', optional(integer)],
    toWeek: ['toWeek', optional(integer)],
  }),
);

export const CHAIN_INPUT = shape('input of a chain job', object({ isRetry: ['isRetry', flag] }));

export const UPLOAD_INPUT = shape('input of an upload', object({ network: ['network', text], name: ['name', text] }));
