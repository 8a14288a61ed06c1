// A candidate's realistic covariance, and the notices for the events that matter to it.

import { listed } from '../../../errors/listed.js';
import { enuRotation, enuSigmas } from '../../../geodesy/coordinates/ellipsoid.js';
import { type Epoch, toIsoDate } from '../../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { sum } from '../../../geodesy/numerics/statistics.js';
import { diagonal3, type Mat3, rotateBlockBack, type Vec3, vec3, ZERO } from '../../../geodesy/numerics/vector.js';
import { type Break, isSpanKnown, SAME_JUMP } from '../../../geodesy/prediction/basis.js';
import {
  type EventError,
  eventErrors,
  type StationEvent,
  TYPICAL_JUMP,
} from '../../../geodesy/prediction/event-errors.js';
import { steadyError } from '../../../geodesy/prediction/steady-error.js';
import type { NoticeCode } from '../../1-base/notices/codes.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import type { Candidate } from './candidate.js';

export interface Assessed extends Candidate {
  /** The realistic covariance. */
  readonly block: Mat3;
  /** The epoch is not known to lie within its data. */
  readonly isExtrapolated: boolean;
  /** A step that matters lies between the epoch and its data, or some of that data. */
  readonly hasJumpSince: boolean;
  /** A jump of unknown size, or a break, lies between the epoch and all of its data. */
  readonly isAcrossJump: boolean;
  readonly isContradicted: boolean;
}

/** Metres: a larger effect raises a warning however wide the sigma is, since it may be what has widened that. */
const ALWAYS_MATTERS = 0.05;
/** How many events a message names. */
const NAMED = 4;
/** An event is named if its error is at least this share of the largest one's. */
const NAMED_SHARE = 0.1;

/** With further sigmas in east, north and up. */
export function widened(block: Mat3 | null, xyz: Vec3, sigmas: Vec3): Mat3 {
  const more = rotateBlockBack(enuRotation(xyz), diagonal3(vec3((axis) => sigmas[axis] ** 2)));
  return block?.map((value, cell) => value + more[cell]) ?? more;
}

/** The sigmas in east, north and up that it would have if nothing had happened to the station. */
export function steadySigmas({ basis, dataBlock, xyz }: Candidate, epoch: Epoch): Vec3 {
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
    NAMED,
  );
}

function breakError({ epoch, step }: Break, { motion, name }: Candidate): EventError {
  const event = {
    epoch,
    name: () => `the break of ${toIsoDate(epoch)} in ${motion?.name ?? name}`,
    isEarthquake: false,
    isAccepted: true,
    changesVelocity: false,
  };
  return { event, kind: 'between', sigma: step ? vec3((axis) => Math.abs(step[axis])) : TYPICAL_JUMP };
}

/** Where the span is unknown, solutions that confirm the source show on which side of the earthquakes it holds. */
function ofEvents(
  { basis }: Candidate,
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

function withBreaks(errors: readonly EventError[], candidate: Candidate): EventError[] {
  const unexplained = candidate.crossedBreaks.filter(
    (one) => !errors.some(({ kind, event }) => kind === 'between' && Math.abs(event.epoch - one.epoch) <= SAME_JUMP),
  );
  return [...errors, ...unexplained.map((one) => breakError(one, candidate))];
}

type Doubt = Extract<
  NoticeCode,
  'EARTHQUAKE_SINCE' | 'EARTHQUAKE_NOT_MODELLED' | 'POST_SEISMIC_MOTION' | 'JUMP_SINCE' | 'JUMP_NOT_MODELLED'
>;

function doubtOf({ kind, event }: EventError): Doubt | undefined {
  if (kind === 'relaxation') return 'POST_SEISMIC_MOTION';
  if (event.expected !== undefined) return kind === 'between' ? 'EARTHQUAKE_SINCE' : 'EARTHQUAKE_NOT_MODELLED';
  return kind === 'velocity' ? undefined : kind === 'between' ? 'JUMP_SINCE' : 'JUMP_NOT_MODELLED';
}

function messageOf(doubt: Doubt, errors: readonly EventError[], { name, basis, motion }: Candidate): string {
  const names = namesOf(errors);
  const size = `The sigmas allow a rough ${(1000 * horizontalOf({ sigma: totalOf(errors) })).toFixed(0)} mm for that.`;
  if (doubt === 'POST_SEISMIC_MOTION')
    return `${name} lacks, or only extrapolates, the post-seismic motion after ${names}. ${size}`;
  if (doubt === 'EARTHQUAKE_SINCE' || doubt === 'JUMP_SINCE')
    return `The data of ${name} is separated from the epoch by ${names}. ${size}`;
  if (!isSpanKnown(basis))
    return `${name} does not allow for ${names}, so its data may all lie on the other side from the epoch. ${size}`;
  const fitted = errors.some(({ kind }) => kind === 'within') ? name : (motion?.name ?? name);
  return `${fitted} does not allow for ${names}, within its data. ${size}`;
}

/** Earthquakes raise a warning only where they outweigh the steady sigma. A jump of unknown size always raises one. */
export function assess(
  candidate: Candidate,
  code: string,
  events: readonly StationEvent[],
  epoch: Epoch,
  confirmedAt?: Epoch,
): Assessed {
  const { basis, xyz, dataBlock, crossedBreaks } = candidate;
  const errors = withBreaks(ofEvents(candidate, events, epoch, confirmedAt), candidate);
  const [steady, total] = [steadyError(basis, epoch), totalOf(errors)];
  const threshold = Math.min(ALWAYS_MATTERS, horizontalOf({ sigma: steadySigmas(candidate, epoch) }));
  const notices: Notice[] = [];
  let hasJumpSince = crossedBreaks.length > 0;
  for (const [doubt, own] of groupBy(errors, doubtOf)) {
    if (!doubt) continue;
    const isJump = doubt === 'JUMP_SINCE' || doubt === 'JUMP_NOT_MODELLED';
    const accepted = own.filter(({ kind, event }) => kind === 'between' && event.isAccepted);
    if (isJump || horizontalOf({ sigma: totalOf(own) }) > threshold) {
      notices.push(notice(doubt, messageOf(doubt, own, candidate), [code]));
      hasJumpSince ||= own.some(({ kind }) => kind === 'between' || kind === 'within');
    } else if (accepted.length > 0) {
      notices.push(notice('SMALL_EARTHQUAKE_SINCE', messageOf(doubt, accepted, candidate), [code]));
      hasJumpSince = true;
    }
  }
  return {
    ...candidate,
    block: widened(
      dataBlock,
      xyz,
      vec3((axis) => Math.hypot(steady[axis], total[axis])),
    ),
    isExtrapolated: !isSpanKnown(basis) || epoch < basis.data.from || epoch > basis.data.to,
    hasJumpSince,
    isAcrossJump: errors.some((one) => doubtOf(one) === 'JUMP_SINCE'),
    isContradicted: false,
    notices: [...notices, ...candidate.notices],
  };
}
