// A cumulative result. Its version also covers two binary attachments: the residuals, laid out as `RESIDUAL_BYTES`
// describes, and the covariance, which is the upper triangle row by row, as little-endian float64.
import {
  flag,
  integer,
  list,
  nullable,
  number,
  object,
  oneOf,
  statistic,
  statistics,
  text,
} from '../../../db/stored/codec.js';
import { jumpCause, jumpKind } from '../../../db/stored/entries.js';
import { shape } from '../../../db/stored/shape.js';
import { helmert, helmertWithRates } from './helmert.js';
import { notices } from './notices.js';
import { helmertParameters, velocityRequestProperties } from './requests.js';
import { scatterProperties, station } from './velocity-station.js';

const entryProperties = { id: ['id', text], version: ['version', integer], recordId: ['siteId', integer] } as const;

const provenance = object({
  request: ['request', object({ ...velocityRequestProperties, frame: ['frame', text], asOf: ['asOf', number] })],
  softwareVersion: ['softwareVersion', text],
  networkIds: ['networkIds', list(integer)],
  solutionIds: ['solutionIds', list(integer)],
  frame: [
    'frame',
    nullable(
      object({
        id: ['id', integer],
        name: ['name', text],
        addedAt: ['addedAt', number],
        contentSha256: ['contentSha256', text],
      }),
    ),
  ],
  tableId: ['tableId', integer],
  recordIds: ['siteIds', list(integer)],
  jumps: [
    'jumps',
    list(
      object({ ...entryProperties, epoch: ['epoch', number], kind: ['kind', jumpKind], cause: ['cause', jumpCause] }),
    ),
  ],
  periods: [
    'periods',
    list(
      object({
        ...entryProperties,
        from: ['from', number],
        to: ['to', number],
        networkId: ['networkId', nullable(integer)],
      }),
    ),
  ],
  matricesRead: ['matricesRead', integer],
});

const differenceProperties = {
  positionEnu: ['positionEnu', statistics],
  velocityEnu: ['velocityEnu', statistics],
} as const;

const frameResidual = object({
  ...differenceProperties,
  station: ['station', integer],
  segment: ['segment', integer],
  epoch: ['epoch', number],
  role: ['role', oneOf('DATUM', 'MISFIT', 'WEAK', 'NOT_CHOSEN')],
});

const frameFit = object({
  parameters: ['parameters', nullable(helmertWithRates)],
  rms: ['rms', nullable(object(differenceProperties))],
  residuals: ['residuals', list(frameResidual)],
});

const rejectedPoint = object({
  recordId: ['siteId', integer],
  solutionId: ['solutionId', integer],
  epoch: ['epoch', number],
  residualEnu: ['residualEnu', nullable(statistics)],
});

const solutionFit = object({
  solution: ['solution', integer],
  network: ['network', integer],
  epoch: ['epoch', statistic],
  helmert: ['helmert', nullable(helmert)],
  wrmsEnu: ['wrmsEnu', statistics],
  observationCount: ['observationCount', integer],
});

const network = object({
  networkId: ['networkId', integer],
  varianceFactor: ['varianceFactor', nullable(number)],
  redundancy: ['redundancy', statistic],
  trend: ['trend', nullable(helmertWithRates)],
});

export const VELOCITY_FIELD = shape(
  'cumulative result',
  object({
    frameName: ['frameName', text],
    referenceEpoch: ['referenceEpoch', number],
    varianceFactor: ['varianceFactor', nullable(number)],
    stations: ['stations', list(station)],
    askedCount: ['askedCount', integer],
    skipped: ['skipped', list(object({ recordId: ['siteId', integer], reason: ['reason', text] }))],
    rejected: ['rejected', list(rejectedPoint)],
    frameFit: ['frameFit', frameFit],
    datumParameters: ['datumParameters', helmertParameters],
    allStandInFrame: ['isSeriesOnly', flag],
    hasSeveralNetworks: ['hasSeveralNetworks', flag],
    solutions: ['solutions', list(solutionFit)],
    networks: ['networks', list(network)],
    provenance: ['provenance', provenance],
    warnings: ['warnings', notices],
  }),
);

export const stationScatter = object(scatterProperties);

/** The part of a result that `savedScatter` returns. A new version of `VELOCITY_FIELD` needs one here, and in that query. */
export const VELOCITY_SCATTER = shape(VELOCITY_FIELD.name, object({ stations: ['stations', list(stationScatter)] }));
