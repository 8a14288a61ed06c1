// One station of a cumulative result. Metres, metres per year, and epochs in milliseconds since 1970.
import {
  either,
  integer,
  list,
  nullable,
  number,
  object,
  oneOf,
  optional,
  statistic,
  statistics,
  text,
  vector,
} from '../../../db/stored/codec.js';
import { enuEstimate, jumpKind } from '../../../db/stored/entries.js';
import { postSeismicTerm } from '../../../db/stored/frames.js';

const relaxationProperties = {
  kind: ['kind', oneOf('log', 'exp')],
  earthquake: ['earthquake', number],
  timeConstantYears: ['timeConstantYears', number],
  absentAxes: ['absentAxes', optional(list(integer))],
} as const;
const relaxation = object(relaxationProperties);
const wave = object({ kind: ['kind', oneOf('cos', 'sin')], cyclesPerYear: ['cyclesPerYear', number] });
export const curves = list(either('cyclesPerYear', wave, relaxation));

const openTerm = object({
  curve: ['curve', relaxation],
  varies: ['varies', oneOf('amplitude', 'timeConstant')],
  sigma: ['sigma', statistics],
});

const model = object({
  origin: ['origin', number],
  positionSegments: ['stretches', list(object({ count: ['count', integer], velocitySegment: ['leg', integer] }))],
  curves: ['curves', curves],
  openTerms: ['openTerms', optional(list(openTerm))],
});

const segment = object({
  from: ['from', number],
  to: ['to', number],
  validFrom: ['validFrom', nullable(number)],
  validTo: ['validTo', nullable(number)],
  xyz: ['xyz', vector],
  sigma: ['sigma', statistics],
  sigmaEnu: ['sigmaEnu', statistics],
  velocity: ['velocity', vector],
  velocitySigma: ['velocitySigma', statistics],
  velocityEnu: ['velocityEnu', vector],
  velocitySigmaEnu: ['velocitySigmaEnu', statistics],
  eastNorthCorrelation: ['eastNorthCorrelation', statistic],
  block: ['block', optional(list(statistic))],
  velocityBlock: ['velocityBlock', optional(list(statistic))],
});

const jump = object({
  epoch: ['epoch', number],
  epochs: ['epochs', list(number)],
  kind: ['kind', jumpKind],
  step: ['step', enuEstimate],
  velocityChange: ['velocityChange', nullable(enuEstimate)],
});

const season = object({
  cyclesPerYear: ['cyclesPerYear', number],
  cos: ['cos', enuEstimate],
  sin: ['sin', enuEstimate],
  amplitude: ['amplitude', enuEstimate],
});

const sigmaProperties = {
  velocities: ['velocities', list(statistics)],
  steps: ['steps', list(statistics)],
  velocityChanges: ['velocityChanges', list(statistics)],
} as const;

const noiseModel = object({
  spectralIndex: ['spectralIndex', statistic],
  white: ['white', statistic],
  powerLaw: ['powerLaw', statistic],
});

const name = object({
  code: ['code', text],
  point: ['point', text],
  domes: ['domes', nullable(text)],
  description: ['description', nullable(text)],
});

/** The properties from which a station's scatter is computed. `savedScatter` selects them in SQL. */
export const scatterProperties = {
  recordId: ['siteId', integer],
  observationCount: ['observationCount', integer],
  wrmsEnu: ['wrmsEnu', statistics],
  seasons: ['seasons', list(season)],
} as const;

export const station = object({
  ...scatterProperties,
  name: ['name', name],
  model: ['model', model],
  xyzBlocks: ['threes', list(integer)],
  known: ['known', list(postSeismicTerm)],
  segments: ['segments', list(segment)],
  jumps: ['jumps', list(jump)],
  relaxations: ['relaxations', list(object({ ...relaxationProperties, amplitude: ['amplitude', enuEstimate] }))],
  biasSigmas: ['biasSigmas', optional(object(sigmaProperties))],
  uncertainty: ['uncertainty', optional(nullable(object({ ...sigmaProperties, noise: ['noise', list(noiseModel)] })))],
  // The range of the station's rows in the attachment of residuals. These are not station records.
  records: ['records', object({ first: ['first', integer], count: ['count', integer] })],
});
