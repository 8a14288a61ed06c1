// Checking a candidate against the archive's own solutions.
import { enuRotation, enuSigmas } from '../../../geodesy/coordinates/ellipsoid.js';
import { type Epoch, toIsoDate, WEEK, YEAR } from '../../../geodesy/coordinates/epoch.js';
import { median } from '../../../geodesy/numerics/statistics.js';
import {
  AXES,
  add,
  type Mat3,
  norm,
  rotate,
  subtract,
  type Vec3,
  vec3,
  ZERO,
} from '../../../geodesy/numerics/vector.js';
import { isSpanKnown, liesBetween, nearestIn } from '../../../geodesy/prediction/basis.js';
import type { StationEvent } from '../../../geodesy/prediction/event-errors.js';
import { SOLUTION_NOISE } from '../../../geodesy/prediction/steady-error.js';
import { notice } from '../../1-base/notices/notice.js';
import { type Assessed, steadySigmas, widened } from './assess.js';
import type { Candidate } from './candidate.js';
import { isSeparated, KEPT, type NearbyPosition } from './nearby-positions.js';

/** One of a station's positions in the wanted frame, at its own epoch. */
export interface Witness {
  readonly network: string;
  readonly epoch: Epoch;
  readonly dataEpoch: Epoch;
  readonly xyz: Vec3;
  readonly block: Mat3 | null;
  /** Metres: for a solution whose frame is unknown, how far that may put it off in each component. */
  readonly frameSigma?: number;
}

/** A source is contradicted by a difference of so many sigmas, in east, north or up. */
const CONTRADICTION = 3;
/** A smaller difference is still kept within so many sigmas. */
const COVERED = 1.5;
/** How far from the epoch a witness outside the source's data may be, beyond the epoch's own distance from the data. */
const REACH = { usual: YEAR, outOfData: 4 * WEEK };

export function witnessOf({ network, position: { epoch, dataEpoch }, placed }: NearbyPosition): Witness | undefined {
  // An alignment that is in doubt says nothing against another source.
  if (!placed || placed.notices.some(({ severity }) => severity === 'WARNING')) return undefined;
  return { network: network.name, epoch, dataEpoch, xyz: placed.xyz, block: placed.block };
}

/** Whether a position of that time tells how good the candidate is at the epoch. */
export function bearsOn(time: Epoch, { basis }: Candidate, events: readonly StationEvent[], epoch: Epoch): boolean {
  const isBetween = (one: { epoch: Epoch }): boolean => liesBetween(one.epoch, { from: time, to: time }, epoch);
  if (basis.fit?.breaks.some(isBetween)) return false;
  if (events.some((event) => event.expected === undefined && isBetween(event))) return false;
  if (time === nearestIn(basis.data, time)) return true;
  const beyond = Math.abs(epoch - nearestIn(basis.data, epoch));
  // What happens after a source's data has ended is no fault of the source within its data.
  const leavesData = isSpanKnown(basis) && beyond === 0;
  return Math.abs(time - epoch) <= (leavesData ? REACH.outOfData : beyond + REACH.usual);
}

/** The witness less the candidate at the witness's epoch, and the sigmas of that, in east, north and up. */
export function compare(
  witness: Witness,
  candidate: Candidate,
  events: readonly StationEvent[],
  epoch: Epoch,
): { difference: Vec3; sigma: Vec3 } {
  const rotation = enuRotation(candidate.xyz);
  const then = add(candidate.xyz, candidate.motion?.between(epoch, witness.epoch) ?? ZERO);
  const [own, formal] = [
    steadySigmas(candidate, witness.epoch),
    witness.block ? enuSigmas(rotation, witness.block) : ZERO,
  ];
  const time = { from: witness.dataEpoch, to: witness.dataEpoch };
  const shaken = Math.hypot(
    ...events.filter((one) => liesBetween(one.epoch, time, epoch)).map((one) => one.expected ?? 0),
  );
  return {
    difference: rotate(rotation, subtract(witness.xyz, then)),
    sigma: vec3((axis) => Math.hypot(own[axis], formal[axis], SOLUTION_NOISE[axis], witness.frameSigma ?? 0, shaken)),
  };
}

export function isContradiction({ difference, sigma }: { difference: Vec3; sigma: Vec3 }): boolean {
  return AXES.some((axis) => Math.abs(difference[axis]) > CONTRADICTION * sigma[axis]);
}

/** The nearest ones on the epoch's side of every earthquake; or else the nearest. Two cannot outvote each other. */
function jury(witnesses: readonly Witness[], events: readonly StationEvent[], epoch: Epoch): Witness[] {
  const sameSide = witnesses.filter(({ dataEpoch }) => !isSeparated(events, dataEpoch, epoch));
  const ranked = (sameSide.length > 0 ? sameSide : witnesses).toSorted(
    (a, b) => Math.abs(a.epoch - epoch) - Math.abs(b.epoch - epoch),
  );
  return ranked.slice(0, ranked.length < KEPT ? 1 : KEPT);
}

function messageOf({ name }: Candidate, { network, epoch, frameSigma }: Witness, difference: Vec3): string {
  const [east, north, up] = difference.map((metres) => Math.round(1000 * metres));
  const size = `${(1000 * norm(difference)).toFixed(0)} mm from ${name} (${east} east, ${north} north, ${up} up)`;
  const rough =
    frameSigma === undefined
      ? ''
      : ` The comparison is rough, since neither a stated frame nor a default alignment brings ${network} into this frame.`;
  return `The solutions of ${network} around ${toIsoDate(epoch)} put it ${size}. The sigmas allow for that.${rough}`;
}

/** What the witnesses say of a candidate together, in east, north and up. */
export interface Verdict {
  readonly nearest: Witness;
  readonly difference: Vec3;
  readonly sigma: Vec3;
  /** They stand in the wanted frame, lie on the epoch's side of every earthquake, and do not contradict it. */
  readonly confirms: boolean;
}

/** Undefined where no witness bears on it. */
export function verdictOn(
  candidate: Candidate,
  witnesses: readonly Witness[],
  events: readonly StationEvent[],
  epoch: Epoch,
): Verdict | undefined {
  const heard = jury(
    witnesses.filter(({ dataEpoch }) => bearsOn(dataEpoch, candidate, events, epoch)),
    events,
    epoch,
  );
  if (heard.length === 0) return undefined;
  const comparisons = heard.map((witness) => compare(witness, candidate, events, epoch));
  const difference = vec3((axis) => median(comparisons.map((one) => one.difference[axis])));
  const sigma = vec3((axis) => median(comparisons.map((one) => one.sigma[axis])));
  const isTelling = heard.every((one) => one.frameSigma === undefined && !isSeparated(events, one.dataEpoch, epoch));
  return { nearest: heard[0], difference, sigma, confirms: isTelling && !isContradiction({ difference, sigma }) };
}

/** With a notice if the witnesses contradict it, and with sigmas that cover their difference from it. */
export function witnessed(candidate: Assessed, code: string, { nearest, difference, sigma }: Verdict): Assessed {
  const { block, xyz, notices } = candidate;
  if (isContradiction({ difference, sigma })) {
    const doubt = notice('CONTRADICTED_BY_SOLUTIONS', messageOf(candidate, nearest, difference), [code]);
    return { ...candidate, block: widened(block, xyz, difference), isContradicted: true, notices: [doubt, ...notices] };
  }
  // A solution that is not moved differs from its neighbours by the station's motion, which its sigmas already have.
  if (!candidate.motion) return candidate;
  const own = enuSigmas(enuRotation(xyz), block);
  // The part of the difference that the witness itself can explain is left out.
  const noise = (axis: number): number => sigma[axis] ** 2 - steadySigmas(candidate, nearest.epoch)[axis] ** 2;
  const lacking = vec3((axis) =>
    Math.sqrt(Math.max(0, (difference[axis] / COVERED) ** 2 - noise(axis) - own[axis] ** 2)),
  );
  return { ...candidate, block: widened(block, xyz, lacking) };
}
