// Compares a solved stack with its frame: the Helmert transformation between the two, and each station's residuals.

import { enuRotation } from '../coordinates/ellipsoid.js';
import { type Epoch, yearsBetween } from '../coordinates/epoch.js';
import { propagate } from '../coordinates/frame.js';
import {
  geometryFault,
  HELMERT_PARAMETERS,
  type Helmert,
  type HelmertParameter,
  helmertBasis,
  helmertShift,
  partials,
  toHelmert,
} from '../coordinates/helmert.js';
import { invert } from '../linalg/invert.js';
import { apply, column, multiply } from '../linalg/matrix.js';
import { rms, sum } from '../numerics/statistics.js';
import { add, flatten, rotate, subtract, type Vec3, vec3, vectorAt } from '../numerics/vector.js';
import { positionOf, velocityTermOfSegment } from '../trajectory/model.js';
import { type DatumRole, type FrameMatch, positionsOf } from './datum.js';
import { datumMatches, type StackPlan } from './plan.js';
import type { SolutionFit } from './residuals.js';

/** A 14-parameter transformation: seven Helmert parameters at the reference epoch, and their rates per year. */
export interface HelmertWithRates {
  readonly offset: Helmert;
  readonly rate: Helmert;
}

/** One station's position and velocity in the stack, minus those in the frame. */
export interface FrameResidual {
  readonly station: string;
  readonly role: DatumRole;
  /** The index of the station's position segment that is compared. */
  readonly segment: number;
  /** The middle of that segment's data, where the position is compared. */
  readonly epoch: Epoch;
  readonly positionEnu: Vec3;
  readonly velocityEnu: Vec3;
}

export interface FrameFit {
  /**
   * The transformation from the stack to the frame, fitted to the datum stations. Null if there are too few of them.
   */
  readonly parameters: HelmertWithRates | null;
  readonly residuals: readonly FrameResidual[];
  /** The RMS of the datum stations' residuals. Null if there are no datum stations. */
  readonly rms: { readonly positionEnu: Vec3; readonly velocityEnu: Vec3 } | null;
}

/** The frame minus the stack for one station: in position at `epoch`, and in velocity. */
function frameMinusStack(
  { layout, models, unknowns }: StackPlan,
  x: Float64Array,
  { stationIndex, positionSegment, frameSegment }: FrameMatch,
  epoch: Epoch,
): [Vec3, Vec3] {
  const valueAt = (term: number): Vec3 => vectorAt(x, unknowns.termBlocks[stationIndex][term]);
  const model = models[stationIndex];
  const xyz = positionOf(model, positionSegment, epoch).reduce(
    (total, [term, factor]) => add(total, valueAt(term), factor),
    layout.segmentedStations[stationIndex].xyz,
  );
  return [
    subtract(propagate(frameSegment, epoch), xyz),
    subtract(frameSegment.velocity, valueAt(velocityTermOfSegment(model, positionSegment))),
  ];
}

function fitHelmertWithRates(
  plan: StackPlan,
  x: Float64Array,
  epoch: Epoch,
  parameters: readonly HelmertParameter[],
): HelmertWithRates | null {
  const matches = datumMatches(plan);
  const positions = positionsOf(plan.layout.segmentedStations, matches);
  if (geometryFault(positions, parameters)) return null;
  const basis = helmertBasis(positions, parameters);
  const a = partials(basis, positions);
  const cofactors = invert(multiply(a, a, 'AtB'));
  const [offset, rate] = [0, 1].map((which) => {
    const differences = flatten(matches.map((match) => frameMinusStack(plan, x, match, epoch)[which]));
    return toHelmert(basis, apply(cofactors, multiply(a, column(differences), 'AtB').data));
  });
  return { offset, rate };
}

/** The unknowns after the 14-parameter transformation that takes the datum stations onto the frame. */
export function movedOntoFrame(plan: StackPlan, x: Float64Array): Float64Array {
  const { offset, rate } = fitHelmertWithRates(
    plan,
    x,
    plan.equations.origin,
    plan.input.parameters,
  ) as HelmertWithRates;
  const moved = x.slice();
  for (const [stationIndex, { xyz, positionSegments, velocitySegments }] of plan.layout.segmentedStations.entries()) {
    for (const [term, xyzBlock] of plan.unknowns.termBlocks[stationIndex]
      .slice(0, positionSegments.length + velocitySegments.length)
      .entries()) {
      moved.set(
        add(vectorAt(x, xyzBlock), helmertShift(term < positionSegments.length ? offset : rate, xyz)),
        3 * xyzBlock,
      );
    }
  }
  return moved;
}

export function fitToFrame(plan: StackPlan, x: Float64Array): FrameFit {
  const residuals = [...plan.datumRoles].map(([match, role]) => {
    const { station, xyz, positionSegments } = plan.layout.segmentedStations[match.stationIndex];
    const epoch = Math.round(
      (positionSegments[match.positionSegment].from + positionSegments[match.positionSegment].to) / 2,
    );
    const [positionEnu, velocityEnu] = frameMinusStack(plan, x, match, epoch).map((difference) =>
      rotate(
        enuRotation(xyz),
        vec3((axis) => -difference[axis]),
      ),
    );
    return { station: station.id, role, segment: match.positionSegment, epoch, positionEnu, velocityEnu };
  });
  const datum = residuals.filter(({ role }) => role === 'DATUM');
  const rmsOf = (name: 'positionEnu' | 'velocityEnu'): Vec3 => vec3((axis) => rms(datum.map((one) => one[name][axis])));
  return {
    parameters: fitHelmertWithRates(plan, x, plan.referenceEpoch, HELMERT_PARAMETERS),
    residuals,
    rms: datum.length > 0 ? { positionEnu: rmsOf('positionEnu'), velocityEnu: rmsOf('velocityEnu') } : null,
  };
}

/**
 * The least-squares line in time through the solutions' Helmert parameters, which lead from their own datum to the
 * stack. Null unless the solutions have at least two different epochs.
 */
export function trendOf(fits: readonly SolutionFit[], referenceEpoch: Epoch): HelmertWithRates | null {
  const points = fits.flatMap(({ epoch, helmert }) =>
    helmert ? [{ years: yearsBetween(referenceEpoch, epoch), helmert }] : [],
  );
  const middle = sum(points.map(({ years }) => years)) / points.length;
  const spread = sum(points.map(({ years }) => (years - middle) ** 2));
  if (!(spread > 0)) return null;
  const weighted = (weightOf: (years: number) => number): Helmert => {
    const total = (pick: (helmert: Helmert) => number): number =>
      sum(points.map(({ years, helmert }) => weightOf(years) * pick(helmert)));
    return {
      translation: vec3((axis) => total(({ translation }) => translation[axis])),
      scale: total(({ scale }) => scale),
      rotation: vec3((axis) => total(({ rotation }) => rotation[axis])),
    };
  };
  const slope = (years: number): number => (years - middle) / spread;
  return { offset: weighted((years) => 1 / points.length - middle * slope(years)), rate: weighted(slope) };
}
