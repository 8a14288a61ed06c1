// Predicts stations' positions from a loaded frame or a saved solution.

import { type Frame, statedDates, trajectories } from '../../../db/frames/frames.js';
import type { Db } from '../../../db/sql/connect.js';
import { enuRotation, enuSigmas } from '../../../geodesy/coordinates/ellipsoid.js';
import { type Epoch, yearsBetween } from '../../../geodesy/coordinates/epoch.js';
import {
  type FrameSegment,
  positionAt,
  postSeismicMotion,
  segmentAt,
  type Trajectory,
  varianceAt,
} from '../../../geodesy/coordinates/frame.js';
import {
  add,
  diagonal3,
  type Mat3,
  rotateBlockBack,
  subtract,
  type Vec3,
  vec3,
  ZERO,
} from '../../../geodesy/numerics/vector.js';
import { type EpochSpan, middleOf, nearestIn, SAME_JUMP, type SourceFit } from '../../../geodesy/prediction/basis.js';
import type { StationEvent } from '../../../geodesy/prediction/event-errors.js';
import { notice } from '../../1-base/notices/notice.js';
import { dataSpanOf, type SegmentDataSpan } from './data-spans.js';
import { fitOf } from './frame-fit.js';
import { type Prediction, type PredictionQuery, recordIdsOfStations, transformationFrom } from './prediction.js';
import { scatterByRecord } from './scatter.js';

/** The time nearest to the epoch at which some segment is valid. */
function nearestValid({ segments }: Trajectory, epoch: Epoch): Epoch {
  const times = segments.map(({ validFrom, validTo }) => Math.max(validFrom, Math.min(epoch, validTo - 1)));
  return times.sort((a, b) => Math.abs(a - epoch) - Math.abs(b - epoch))[0];
}

/**
 * Returns a `time` within the segment to use, and the epoch of a break that may lie between that segment's data and the
 * epoch. If a file gives only data spans, a break in a gap between them could be anywhere in the gap, unless an
 * accepted jump in the gap dates it.
 */
function segmentTimeFor(
  trajectory: Trajectory,
  epoch: Epoch,
  events: readonly StationEvent[],
): { time: Epoch; crossed?: Epoch } {
  const time = nearestValid(trajectory, epoch);
  if (time !== epoch) return { time, crossed: time < epoch ? time + 1 : time };
  const { dataTo = Infinity, validTo } = segmentAt(trajectory, time) ?? {};
  const next = trajectory.segments.find(({ validFrom, dataFrom }) => validFrom === validTo && dataFrom === validTo);
  if (!next || epoch <= dataTo) return { time };
  const dated = events.filter((one) => one.isAccepted && one.epoch > dataTo - SAME_JUMP && one.epoch <= next.validFrom);
  if (dated.length === 0) return { time, crossed: next.validFrom };
  return { time: dated.every((one) => one.epoch <= epoch) ? next.validFrom : time };
}

/**
 * The position's covariance in the middle of its data. The variance at the reference epoch includes the velocity's
 * variance over the time between the two, which is subtracted here.
 */
function midDataCovariance(
  { sigma, velocitySigma = ZERO, referenceEpoch }: FrameSegment,
  data: SegmentDataSpan,
): Mat3 | null {
  if (!sigma) return null;
  const years = data.isKnown ? yearsBetween(referenceEpoch, middleOf(data)) : 0;
  return diagonal3(vec3((axis) => Math.max(0, sigma[axis] ** 2 - (velocitySigma[axis] * years) ** 2)));
}

/**
 * Caps the sigmas at the station's scatter, after an earthquake with post-seismic terms. A saved segment's sigma then
 * includes its trade-off with the post-seismic amplitudes, which cancels in their sum. Within the data, that sum is
 * known at least as well as one solution's position.
 */
function cappedAtScatter(
  block: Mat3 | null,
  { xyz, validTo }: FrameSegment,
  { postSeismic, scatter }: SourceFit,
): Mat3 | null {
  if (!block || !scatter || !postSeismic.some(({ earthquake }) => earthquake < validTo)) return block;
  const rotation = enuRotation(xyz);
  const sigmas = enuSigmas(rotation, block);
  return rotateBlockBack(rotation, diagonal3(vec3((axis) => Math.min(sigmas[axis], scatter[axis]) ** 2)));
}

function statedEpochsOf({ validFrom, validTo, referenceEpoch }: FrameSegment): Epoch[] {
  const validity: EpochSpan = { from: validFrom, to: validTo };
  return [validFrom, validTo, nearestIn(validity, referenceEpoch)].filter(Number.isFinite);
}

/**
 * A prediction for each station, or undefined for a station that the frame lacks. Empty if the frame cannot be used.
 */
export async function fromFrame(db: Db, frame: Frame, query: PredictionQuery): Promise<(Prediction | undefined)[]> {
  const { epoch, stations, events } = query;
  const { name } = frame;
  const toRequestedFrame = query.allows(name) ? transformationFrom(frame, query) : undefined;
  if (!toRequestedFrame) return [];
  const frameTrajectories = await trajectories(db, frame.id, recordIdsOfStations(stations));
  if (frameTrajectories.size === 0) return [];
  const isSaved = frame.fileId === null;
  const dates = isSaved ? undefined : await statedDates(db, frame.id);
  const scatters = isSaved ? await scatterByRecord(db, frame) : undefined;
  const unknownSpan = `${name} does not say what its data spans, so the epoch may lie outside that data.`;
  return stations.map(({ id, code, recordIds }, i) => {
    const trajectory = frameTrajectories.get(id);
    if (!trajectory) return undefined;
    const { time, crossed } = segmentTimeFor(trajectory, epoch, events[i]);
    const [segment, inSourceFrame] = [segmentAt(trajectory, time), positionAt(trajectory, epoch, time)];
    if (!segment || !inSourceFrame) return undefined;
    const { xyz, velocity } = toRequestedFrame.apply({ xyz: inSourceFrame, velocity: segment.velocity }, epoch);
    const data = dataSpanOf(segment, trajectory, dates);
    const fit = fitOf(trajectory, segment, dates, recordIds.map((recordId) => scatters?.get(recordId)).find(Boolean));
    const variance = varianceAt(trajectory, epoch, time);
    const between = (from: Epoch, to: Epoch): Vec3 =>
      add(
        subtract(postSeismicMotion(trajectory, to), postSeismicMotion(trajectory, from)),
        velocity,
        yearsBetween(from, to),
      );
    return {
      kind: isSaved ? 'SAVED' : 'FRAME',
      name,
      path: toRequestedFrame.path,
      xyz,
      formalBlock: variance ? diagonal3(variance) : null,
      dataBlock: cappedAtScatter(midDataCovariance(segment, data), segment, fit),
      motion: { name, velocity, between, fit },
      basis: { kind: 'segment', data, fit, statedEpochs: statedEpochsOf(segment) },
      referenceEpoch: segment.referenceEpoch,
      crossedBreaks: fit.breaks.filter((one) => one.epoch === crossed),
      notices: data.isKnown ? [] : [notice('DATA_SPAN_UNKNOWN', unknownSpan, [code])],
    };
  });
}
