// Checks a prediction against the station's positions in the archive's solutions. See "The check against the archive's
// solutions" in docs/methods/coordinates.md.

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
import { type AssessedPrediction, undisturbedSigmas, widened } from './assess.js';
import { isSeparated, type NearbyPosition, POSITIONS_PER_CHECK } from './nearby-positions.js';
import type { Prediction } from './prediction.js';

/** A position against which predictions are checked. It is in the requested frame, at its own epoch. */
export interface CheckPosition {
  readonly network: string;
  readonly epoch: Epoch;
  readonly dataEpoch: Epoch;
  readonly xyz: Vec3;
  readonly block: Mat3 | null;
  /** Set if the solution's frame is unknown: the error that this may cause in each component, in metres. */
  readonly frameSigma?: number;
}

/** A difference of more than this many sigmas, in east, north or up, contradicts a source. */
const CONTRADICTION_SIGMAS = 3;
/** For a smaller difference, the prediction's sigmas are widened until it is within this many sigmas. */
const COVERAGE_SIGMAS = 1.5;
/**
 * How far from the epoch a check position may be, if it lies outside the source's data. `usual` is added to the epoch's
 * own distance from the data. `epochWithinData` applies if the epoch lies within the data.
 */
const TIME_LIMIT = { usual: YEAR, epochWithinData: 4 * WEEK };

export function checkPositionOf({
  network,
  position: { epoch, dataEpoch },
  inFrame,
}: NearbyPosition): CheckPosition | undefined {
  // A position whose alignment has a warning is too unreliable to check another source.
  if (!inFrame || inFrame.notices.some(({ severity }) => severity === 'WARNING')) return undefined;
  return { network: network.name, epoch, dataEpoch, xyz: inFrame.xyz, block: inFrame.block };
}

/** Whether a position at `time` shows how good the prediction is at the epoch. */
export function isRelevant(time: Epoch, { basis }: Prediction, events: readonly StationEvent[], epoch: Epoch): boolean {
  const isBetween = (one: { epoch: Epoch }): boolean => liesBetween(one.epoch, { from: time, to: time }, epoch);
  if (basis.fit?.breaks.some(isBetween)) return false;
  if (events.some((event) => event.expected === undefined && isBetween(event))) return false;
  if (time === nearestIn(basis.data, time)) return true;
  const beyond = Math.abs(epoch - nearestIn(basis.data, epoch));
  // If the epoch is within the source's data, what the station did outside that data says little about the prediction.
  const isEpochWithinData = isSpanKnown(basis) && beyond === 0;
  return Math.abs(time - epoch) <= (isEpochWithinData ? TIME_LIMIT.epochWithinData : beyond + TIME_LIMIT.usual);
}

/**
 * The check position minus the prediction, at the check position's epoch, and the sigmas of that difference. Both are
 * in east, north and up.
 */
export function compare(
  checkPosition: CheckPosition,
  prediction: Prediction,
  events: readonly StationEvent[],
  epoch: Epoch,
): { difference: Vec3; sigma: Vec3 } {
  const rotation = enuRotation(prediction.xyz);
  const predicted = add(prediction.xyz, prediction.motion?.between(epoch, checkPosition.epoch) ?? ZERO);
  const [predictionSigmas, formal] = [
    undisturbedSigmas(prediction, checkPosition.epoch),
    checkPosition.block ? enuSigmas(rotation, checkPosition.block) : ZERO,
  ];
  const time = { from: checkPosition.dataEpoch, to: checkPosition.dataEpoch };
  const coseismic = Math.hypot(
    ...events.filter((one) => liesBetween(one.epoch, time, epoch)).map((one) => one.expected ?? 0),
  );
  return {
    difference: rotate(rotation, subtract(checkPosition.xyz, predicted)),
    sigma: vec3((axis) =>
      Math.hypot(predictionSigmas[axis], formal[axis], SOLUTION_NOISE[axis], checkPosition.frameSigma ?? 0, coseismic),
    ),
  };
}

export function isContradiction({ difference, sigma }: { difference: Vec3; sigma: Vec3 }): boolean {
  return AXES.some((axis) => Math.abs(difference[axis]) > CONTRADICTION_SIGMAS * sigma[axis]);
}

/**
 * The three positions nearest to the epoch, among those that no event separates from it if there are any. With fewer
 * than three, only the nearest is taken, since a median of two cannot ignore a blunder.
 */
function nearestForCheck(
  checkPositions: readonly CheckPosition[],
  events: readonly StationEvent[],
  epoch: Epoch,
): CheckPosition[] {
  const sameSide = checkPositions.filter(({ dataEpoch }) => !isSeparated(events, dataEpoch, epoch));
  const ranked = (sameSide.length > 0 ? sameSide : checkPositions).toSorted(
    (a, b) => Math.abs(a.epoch - epoch) - Math.abs(b.epoch - epoch),
  );
  return ranked.slice(0, ranked.length < POSITIONS_PER_CHECK ? 1 : POSITIONS_PER_CHECK);
}

function messageOf({ name }: Prediction, { network, epoch, frameSigma }: CheckPosition, difference: Vec3): string {
  const [east, north, up] = difference.map((metres) => Math.round(1000 * metres));
  const size = `${(1000 * norm(difference)).toFixed(0)} mm from ${name} (${east} east, ${north} north, ${up} up)`;
  const rough =
    frameSigma === undefined
      ? ''
      : ` The comparison is rough, since neither a stated frame nor a default alignment brings ${network} into this frame.`;
  return `The solutions of ${network} around ${toIsoDate(epoch)} put the station ${size}. The sigmas allow for that.${rough}`;
}

/** The median difference of the check positions from a prediction, and its sigmas, in east, north and up. */
export interface PredictionCheck {
  readonly nearest: CheckPosition;
  readonly difference: Vec3;
  readonly sigma: Vec3;
  /**
   * True if the positions are in a known frame, no event separates them from the epoch, and they do not contradict the
   * prediction.
   */
  readonly confirms: boolean;
}

/** Returns undefined if none of the positions is relevant to the prediction. */
export function checkAgainstSolutions(
  prediction: Prediction,
  checkPositions: readonly CheckPosition[],
  events: readonly StationEvent[],
  epoch: Epoch,
): PredictionCheck | undefined {
  const selected = nearestForCheck(
    checkPositions.filter(({ dataEpoch }) => isRelevant(dataEpoch, prediction, events, epoch)),
    events,
    epoch,
  );
  if (selected.length === 0) return undefined;
  const comparisons = selected.map((checkPosition) => compare(checkPosition, prediction, events, epoch));
  const difference = vec3((axis) => median(comparisons.map((one) => one.difference[axis])));
  const sigma = vec3((axis) => median(comparisons.map((one) => one.sigma[axis])));
  const isConclusive = selected.every(
    (one) => one.frameSigma === undefined && !isSeparated(events, one.dataEpoch, epoch),
  );
  return { nearest: selected[0], difference, sigma, confirms: isConclusive && !isContradiction({ difference, sigma }) };
}

/**
 * Widens the prediction's sigmas to cover the difference from the solutions, and adds a notice if they contradict it.
 */
export function withPredictionCheck(
  prediction: AssessedPrediction,
  code: string,
  { nearest, difference, sigma }: PredictionCheck,
): AssessedPrediction {
  const { block, xyz, notices } = prediction;
  if (isContradiction({ difference, sigma })) {
    const warning = notice('CONTRADICTED_BY_SOLUTIONS', messageOf(prediction, nearest, difference), [code]);
    return {
      ...prediction,
      block: widened(block, xyz, difference),
      isContradicted: true,
      notices: [warning, ...notices],
    };
  }
  // A solution that is not propagated differs from its neighbours in time by the station's motion, which its sigmas
  // already allow for.
  if (!prediction.motion) return prediction;
  const predictionSigmas = enuSigmas(enuRotation(xyz), block);
  // The part of the difference that the check position's own noise can explain is left out.
  const noise = (axis: number): number => sigma[axis] ** 2 - undisturbedSigmas(prediction, nearest.epoch)[axis] ** 2;
  const extraSigmas = vec3((axis) =>
    Math.sqrt(Math.max(0, (difference[axis] / COVERAGE_SIGMAS) ** 2 - noise(axis) - predictionSigmas[axis] ** 2)),
  );
  return { ...prediction, block: widened(block, xyz, extraSigmas) };
}
