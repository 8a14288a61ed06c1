// The report of one combined week. Lengths are in metres.
import { flag, integer, list, nullable, object, oneOf, statistic, statistics, text } from '../../../db/stored/codec.js';
import { shape } from '../../../db/stored/shape.js';
import { helmert } from './helmert.js';
import { notices } from './notices.js';

const limits = object({ horizontal: ['horizontal', statistic], vertical: ['vertical', statistic] });

const input = object({
  solutionId: ['solutionId', integer],
  stationCount: ['stationCount', integer],
  helmert: ['helmert', helmert],
  varianceFactor: ['varianceFactor', statistic],
  degreesOfFreedom: ['degreesOfFreedom', statistic],
  rmsEnu: ['rmsEnu', nullable(statistics)],
  globalRmsEnu: ['globalRmsEnu', nullable(statistics)],
});

const datum = object({
  source: ['source', oneOf('GLOBAL', 'FRAME', 'INPUT')],
  name: ['name', text],
  solutionId: ['solutionId', nullable(integer)],
  recordIds: ['siteIds', list(integer)],
  anchorRecordId: ['anchorSiteId', nullable(integer)],
  rejectedRecordIds: ['rejectedSiteIds', list(integer)],
  rmsEnu: ['rmsEnu', statistics],
});

const station = object({
  recordId: ['siteId', integer],
  solutionCount: ['solutionCount', integer],
  centreCount: ['centreCount', integer],
  spread: ['spread', limits],
  isOverLimits: ['isOverLimits', flag],
  isThin: ['isThin', flag],
});

const rejection = object({
  recordId: ['siteId', integer],
  solutionId: ['solutionId', nullable(integer)],
  enu: ['enu', nullable(statistics)],
  reason: ['reason', text],
});

/** `lineagesOf` and `checkReferences` read the solutionId of each input in SQL. */
export const COMBINATION_REPORT = shape(
  'report of a combined week',
  object({
    limits: ['limits', limits],
    inputs: ['inputs', list(input)],
    missingNetworkIds: ['missingNetworkIds', list(integer)],
    datum: ['datum', datum],
    stations: ['stations', list(station)],
    rejections: ['rejections', list(rejection)],
    warnings: ['warnings', notices],
  }),
);
