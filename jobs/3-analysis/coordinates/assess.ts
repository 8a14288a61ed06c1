// Gives a prediction its realistic covariance, and notices about the jumps and earthquakes that affect it.

import { listed } from '../../../errors/listed.js';
import { enuRotation, enuSigmas } from '../../../geodesy/coordinates/ellipsoid.js';
import { type Epoch, toIsoDate } from '../../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { sum } from '../../../geodesy/numerics/statistics.js';
import { diagonal3, type Mat3, rotateBlockBack, type Vec3, vec3, ZERO } from '../../../geodesy/numerics/vector.js';
import { isSpanKnown, SAME_JUMP, type SegmentBoundary } from '../../../geodesy/prediction/basis.js';
import {
  type EventError,
  eventErrors,
  type StationEvent,
  TYPICAL_JUMP,
} from '../../../geodesy/prediction/event-errors.js';
import { steadyError } from '../../../geodesy/prediction/steady-error.js';
import type { NoticeCode } from '../../1-base/notices/codes.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import type { Prediction } from './prediction.js';

export interface AssessedPrediction extends Prediction {
  /** The realistic covariance. */
  readonly block: Mat3;
  /** The epoch is not known to lie within the source's data. */
  readonly isExtrapolated: boolean;
  /** A significant jump or earthquake lies between the epoch and some or all of the source's data. */
  readonly hasJumpSince: boolean;
  /** A jump of unknown size, or a break, lies between the epoch and all of the source's data. */
  readonly isAcrossJump: boolean;
  /** The archive's solutions differ from the prediction by more than three sigmas. */
  readonly isContradicted: boolean;
}

/**
 * An error above this, in metres, raises a warning however large the station's sigma is, since the event may be what
 * made that sigma large.
 */
const ALWAYS_WARNED = 0.05;
/** The most events that a message names. */
const MOST_EVENTS_NAMED = 4;
/** An event is named if its error is at least this share of the largest one's. */
const NAMED_SHARE = 0.1;

/** Adds the variances of `sigmas`, which are in east, north and up, to an XYZ covariance. */
export function widened(block: Mat3 | null, xyz: Vec3, sigmas: Vec3): Mat3 {
  const more = rotateBlockBack(enuRotation(xyz), diagonal3(vec3((axis) => sigmas[axis] ** 2)));
  return block?.map((value, cell) => value + more[cell]) ?? more;
}

/**
 * The sigmas in east, north and up that the prediction would have if no jump or earthquake had affected the station.
 */
export function undisturbedSigmas({ basis, dataBlock, xyz }: Prediction, epoch: Epoch): Vec3 {
  const [formal, steady] = [dataBlock ? enuSigmas(enuRotation(xyz), dataBlock) : ZERO, steadyError(basis, epoch)];
  return vec3((axis) => Math.hypot(formal[axis], steady[axis]));
}

function totalOf(errors: readonly EventError[]): Vec3 {
  return vec3((axis) => Math.sqrt(sum(errors.map(({ sigma }) => sigma[axis] ** 2))));
}

function horizontalOf({ sigma }: Pick<EventError, 'sigma'>): number {
  return Math.max(sigma[0], sigma[1]);
}

function namesOf(errors: readonly EventError[]): string {
  const ranked = errors.toSorted((a, b) => horizontalOf(b) - horizontalOf(a));
  const large = ranked.filter((one) => horizontalOf(one) >= NAMED_SHARE * horizontalOf(ranked[0]));
  return listed(
    large.map(({ event }) => event.name()),
    MOST_EVENTS_NAMED,
  );
}

function breakError({ epoch, step }: SegmentBoundary, { motion, name }: Prediction): EventError {
  const event = {
    epoch,
    name: () => `the break of ${toIsoDate(epoch)} in ${motion?.name ?? name}`,
    isEarthquake: false,
    isAccepted: true,
    changesVelocity: false,
  };
  return { event, kind: 'between', sigma: step ? vec3((axis) => Math.abs(step[axis])) : TYPICAL_JUMP };
}

/**
 * The error from each event. If the source's data span is unknown, but solutions at `confirmedAt` confirm the source,
 * earthquakes count as if its data were at that epoch.
 */
function errorsOfEvents(
  { basis }: Prediction,
  events: readonly StationEvent[],
  epoch: Epoch,
  confirmedAt?: Epoch,
): EventError[] {
  const errors = eventErrors(basis, events, epoch);
  if (confirmedAt === undefined || isSpanKnown(basis)) return errors;
  const isSeismic = ({ kind, event }: EventError): boolean => kind === 'relaxation' || event.expected !== undefined;
  const confirmed = { kind: 'solution', data: { from: confirmedAt, to: confirmedAt }, fit: basis.fit } as const;
  return [...errors.filter((one) => !isSeismic(one)), ...eventErrors(confirmed, events, epoch).filter(isSeismic)];
}

/** Adds an error for each break between the data and the epoch that no known event explains. */
function withBreaks(errors: readonly EventError[], prediction: Prediction): EventError[] {
  const unexplained = prediction.crossedBreaks.filter(
    (one) => !errors.some(({ kind, event }) => kind === 'between' && Math.abs(event.epoch - one.epoch) <= SAME_JUMP),
  );
  return [...errors, ...unexplained.map((one) => breakError(one, prediction))];
}

type EventNoticeCode = Extract<
  NoticeCode,
  'EARTHQUAKE_SINCE' | 'EARTHQUAKE_NOT_MODELLED' | 'POST_SEISMIC_MOTION' | 'JUMP_SINCE' | 'JUMP_NOT_MODELLED'
>;

function noticeCodeOf({ kind, event }: EventError): EventNoticeCode | undefined {
  if (kind === 'relaxation') return 'POST_SEISMIC_MOTION';
  if (event.expected !== undefined) return kind === 'between' ? 'EARTHQUAKE_SINCE' : 'EARTHQUAKE_NOT_MODELLED';
  return kind === 'velocity' ? undefined : kind === 'between' ? 'JUMP_SINCE' : 'JUMP_NOT_MODELLED';
}

function messageOf(
  noticeCode: EventNoticeCode,
  errors: readonly EventError[],
  { name, basis, motion }: Prediction,
): string {
  const names = namesOf(errors);
  const size = `The sigmas allow roughly ${(1000 * horizontalOf({ sigma: totalOf(errors) })).toFixed(0)} mm for that.`;
  if (noticeCode === 'POST_SEISMIC_MOTION')
    return `${name} lacks, or only extrapolates, the post-seismic motion after ${names}. ${size}`;
  if (noticeCode === 'EARTHQUAKE_SINCE' || noticeCode === 'JUMP_SINCE')
    return `The data of ${name} is separated from the requested epoch by ${names}. ${size}`;
  if (!isSpanKnown(basis))
    return `${name} does not allow for ${names}, which may lie between all of its data and the requested epoch. ${size}`;
  const fitted = errors.some(({ kind }) => kind === 'within') ? name : (motion?.name ?? name);
  return `${fitted} does not allow for ${names}, which happened within its data span. ${size}`;
}

/**
 * An earthquake raises a warning only if its error exceeds the undisturbed station's horizontal sigma, or
 * `ALWAYS_WARNED`. A jump of unknown size always raises a warning.
 */
export function assess(
  prediction: Prediction,
  code: string,
  events: readonly StationEvent[],
  epoch: Epoch,
  confirmedAt?: Epoch,
): AssessedPrediction {
  const { basis, xyz, dataBlock, crossedBreaks } = prediction;
  const errors = withBreaks(errorsOfEvents(prediction, events, epoch, confirmedAt), prediction);
  const [steady, total] = [steadyError(basis, epoch), totalOf(errors)];
  const threshold = Math.min(ALWAYS_WARNED, horizontalOf({ sigma: undisturbedSigmas(prediction, epoch) }));
  const notices: Notice[] = [];
  let hasJumpSince = crossedBreaks.length > 0;
  for (const [noticeCode, errorsOfCode] of groupBy(errors, noticeCodeOf)) {
    if (!noticeCode) continue;
    const isJump = noticeCode === 'JUMP_SINCE' || noticeCode === 'JUMP_NOT_MODELLED';
    const accepted = errorsOfCode.filter(({ kind, event }) => kind === 'between' && event.isAccepted);
    if (isJump || horizontalOf({ sigma: totalOf(errorsOfCode) }) > threshold) {
      notices.push(notice(noticeCode, messageOf(noticeCode, errorsOfCode, prediction), [code]));
      hasJumpSince ||= errorsOfCode.some(({ kind }) => kind === 'between' || kind === 'within');
    } else if (accepted.length > 0) {
      notices.push(notice('SMALL_EARTHQUAKE_SINCE', messageOf(noticeCode, accepted, prediction), [code]));
      hasJumpSince = true;
    }
  }
  return {
    ...prediction,
    block: widened(
      dataBlock,
      xyz,
      vec3((axis) => Math.hypot(steady[axis], total[axis])),
    ),
    isExtrapolated: !isSpanKnown(basis) || epoch < basis.data.from || epoch > basis.data.to,
    hasJumpSince,
    isAcrossJump: errors.some((one) => noticeCodeOf(one) === 'JUMP_SINCE'),
    isContradicted: false,
    notices: [...notices, ...prediction.notices],
  };
}
