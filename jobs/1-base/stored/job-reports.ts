// The reports of jobs. A velocities job has a result instead.
import {
  checked,
  either,
  flag,
  ifMissing,
  integer,
  list,
  nullable,
  number,
  object,
  oneOf,
  optional,
  text,
} from '../../../db/stored/codec.js';
import { evidence, jumpCause, jumpKind } from '../../../db/stored/entries.js';
import { shape } from '../../../db/stored/shape.js';
import type { ErrorCode } from '../../../errors/codes.js';
import { notices } from './notices.js';

const entryProperties = {
  id: ['id', text],
  version: ['version', integer],
  tableId: ['tableId', integer],
  code: ['code', text],
  point: ['point', text],
  ref: ['ref', nullable(text)],
  recordId: ['siteId', nullable(integer)],
  status: ['status', oneOf('PROPOSED', 'ACCEPTED', 'REJECTED')],
  note: ['note', nullable(text)],
  evidence: ['evidence', evidence],
  author: ['author', text],
  reason: ['reason', nullable(text)],
  removed: ['removed', flag],
  recordedAt: ['recordedAt', number],
  supersededAt: ['supersededAt', nullable(number)],
} as const;

const jump = object({
  ...entryProperties,
  epoch: ['epoch', number],
  kind: ['kind', jumpKind],
  cause: ['cause', jumpCause],
  earthquakeId: ['earthquakeId', ifMissing(nullable(text), null)],
});

const outlierPeriod = object({
  ...entryProperties,
  networkId: ['networkId', nullable(integer)],
  fromEpoch: ['fromEpoch', number],
  toEpoch: ['toEpoch', number],
});

export const DETECTION_JOB_REPORT = shape(
  'report of a detection job',
  object({
    proposals: ['proposals', list(either('kind', jump, outlierPeriod))],
    seriesCount: ['seriesCount', integer],
    skipped: [
      'skipped',
      list(object({ recordId: ['siteId', integer], networkId: ['networkId', integer], reason: ['reason', text] })),
    ],
    warnings: ['warnings', notices],
  }),
);

const week = object({
  gpsWeek: ['gpsWeek', integer],
  outcome: ['outcome', oneOf('added', 'revised', 'outdated', 'unchanged', 'failed')],
  solutionId: ['solutionId', nullable(integer)],
  error: ['error', nullable(text)],
});

export const COMBINATION_JOB_REPORT = shape('report of a combination job', object({ weeks: ['weeks', list(week)] }));

const step = object({
  stage: ['stage', oneOf('INGEST', 'COMBINE', 'INTEGRATE', 'DETECT', 'REFRESH')],
  subject: ['subject', text],
  outcome: ['outcome', oneOf('DONE', 'WAITING', 'FAILED')],
  message: ['message', text],
  errorCode: ['errorCode', optional(checked<ErrorCode>('an error code', (stored) => typeof stored === 'string'))],
  solutionId: ['solutionId', optional(integer)],
  warnings: ['warnings', optional(notices)],
});

/** The report of a fetch job, a chain job or an upload. */
export const CHAIN_JOB_REPORT = shape('report of a job of the chain', object({ steps: ['steps', list(step)] }));
