// Priors are pseudo-observations of a single station's terms. They hold at zero the post-seismic amplitudes that the
// data does not support, and they supply the datum across an event at which too few stations are without a jump.

import { enuRotation } from '../coordinates/ellipsoid.js';
import { postSeismicEnu } from '../coordinates/frame.js';
import type { Matrix } from '../linalg/matrix.js';
import { AXES, norm, subtract, type Vec3, vec3, vectorAt, ZERO } from '../numerics/vector.js';
import { curveTerm, isAbsentIn, type LinearCombination, stepInto, type TrajectoryModel } from '../trajectory/model.js';
import { offsetAt } from '../trajectory/offset.js';
import { type DatumEvent, eventSizeAt, offsetInFrame, segmentAfter } from './datum-events.js';
import { velocityChangeInto } from './estimates.js';
import type { SegmentedStation } from './layout.js';
import type { Observations } from './observations.js';
import { enuPointsOf } from './own-datum.js';
import type { StackPlan } from './plan.js';

/** A pseudo-observation of a linear combination of terms, in one of east, north and up. */
export interface Prior {
  readonly terms: LinearCombination;
  readonly axis: number;
  readonly value: number;
  /** A sigma of zero holds a single term at zero. */
  readonly sigma: number;
}

/**
 * The range of a step's sigma in metres, and a velocity change's sigma in m/yr. These priors are so much weaker than
 * any data that they affect only what the data leaves undetermined.
 */
const WEAK_SIGMA = { least: 0.03, most: 1, velocity: 0.03 };
/**
 * A prior that holds a term at zero has this many times the weight of the term's data. A larger factor would cost the
 * other two components their significant digits.
 */
const HOLDING_WEIGHT = 1e4;

function inEachAxis(terms: LinearCombination, value: Vec3, sigma: Vec3): Prior[] {
  return AXES.map((axis) => ({ terms, axis, value: value[axis], sigma: sigma[axis] }));
}

/**
 * The station's step as measured in the solutions' own datum, if that measurement is more precise than `sigma`.
 * Otherwise zero.
 */
function stepInOwnDatum(
  observations: Observations,
  segmentedStation: SegmentedStation,
  { epoch }: DatumEvent,
  sigma: number,
): Vec3 {
  const others = segmentedStation.station.jumps
    .filter((jump) => jump.epoch !== epoch)
    .map((jump) => ({ epoch: jump.epoch, isEarthquake: jump.cause === 'EARTHQUAKE', isListed: true }));
  const found = offsetAt(enuPointsOf(observations, segmentedStation), epoch, others);
  return found && norm(found.sigmaEnu) < sigma ? found.enu : ZERO;
}

/**
 * Priors on a station's step and velocity change at an event: the frame's values if it has any, and otherwise weak
 * ones.
 */
function priorsAcrossEvent(
  observations: Observations,
  segmentedStation: SegmentedStation,
  model: TrajectoryModel,
  event: DatumEvent,
): Prior[] {
  const at = segmentAfter(segmentedStation, event.epoch);
  if (at === undefined) return [];
  const [{ closed, velocitySegment }, after] = [
    segmentedStation.positionSegments[at - 1],
    segmentedStation.positionSegments[at],
  ];
  const [step, velocityChange] = [
    stepInto(model, at, closed),
    after.velocitySegment !== velocitySegment && velocityChangeInto(model, at),
  ];
  const inFrame = offsetInFrame(segmentedStation, event.epoch);
  if (inFrame) {
    const unmodelled = subtract(
      postSeismicEnu(segmentedStation.station.frame?.postSeismic ?? [], after.to),
      postSeismicEnu(segmentedStation.known, after.to),
    );
    const { enu, sigmaEnu } = inFrame.velocityChange;
    return [
      ...inEachAxis(
        step,
        inFrame.step.enu,
        vec3((axis) => inFrame.step.sigmaEnu[axis] + norm(unmodelled)),
      ),
      ...(velocityChange ? inEachAxis(velocityChange, enu, sigmaEnu) : []),
    ];
  }
  const expected = eventSizeAt(segmentedStation, event);
  const sigma =
    event.heldBy === 'FRAME' ? WEAK_SIGMA.most : Math.min(WEAK_SIGMA.most, Math.max(WEAK_SIGMA.least, expected));
  const [weak, weakVelocity] = [vec3(() => sigma), vec3(() => WEAK_SIGMA.velocity)];
  return [
    ...inEachAxis(
      step,
      event.heldBy === 'FRAME' ? ZERO : stepInOwnDatum(observations, segmentedStation, event, sigma),
      weak,
    ),
    ...(velocityChange ? inEachAxis(velocityChange, ZERO, weakVelocity) : []),
  ];
}

export function priorsOf(
  observations: Observations,
  segmentedStation: SegmentedStation,
  model: TrajectoryModel,
  events: readonly DatumEvent[],
): Prior[] {
  const heldAtZero = model.curves.flatMap((curve, i) =>
    AXES.filter((axis) => isAbsentIn(curve, axis)).map(
      (axis): Prior => ({ terms: [[curveTerm(model, i), 1]], axis, value: 0, sigma: 0 }),
    ),
  );
  const breaks = events.filter(({ heldBy }) => heldBy === 'FRAME' || heldBy === 'NOTHING');
  return [...heldAtZero, ...breaks.flatMap((event) => priorsAcrossEvent(observations, segmentedStation, model, event))];
}

/** Whether any prior has a non-zero sigma. If so, the data's weights must be brought to their true scale. */
export function hasWeightedPriors({ priors }: StackPlan): boolean {
  return priors.some((ofStation) => ofStation.some(({ sigma }) => sigma > 0));
}

/** Adds one station's priors to normal equations whose first row belongs to the stack's unknown number `first`. */
export function addPriors(
  { priors, layout, unknowns }: StackPlan,
  stationIndex: number,
  { cols, data }: Matrix,
  vector: Float64Array,
  first = 0,
): void {
  if (priors[stationIndex].length === 0) return;
  const rotation = enuRotation(layout.segmentedStations[stationIndex].xyz);
  const equations = priors[stationIndex].map(({ terms, axis, value, sigma }) => {
    const direction = vectorAt(rotation, axis);
    const entries = terms.flatMap(([term, factor]) =>
      AXES.map((k) => ({ at: 3 * unknowns.termBlocks[stationIndex][term] + k - first, factor: factor * direction[k] })),
    );
    const dataWeight = Math.max(...entries.map(({ at }) => data[at * (cols + 1)]));
    return { entries, value, weight: sigma > 0 ? sigma ** -2 : HOLDING_WEIGHT * dataWeight };
  });
  for (const { entries, value, weight } of equations) {
    for (const { at, factor } of entries) {
      vector[at] += weight * factor * value;
      for (const other of entries) data[at * cols + other.at] += weight * factor * other.factor;
    }
  }
}
