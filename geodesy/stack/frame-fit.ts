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
import { positionOf, velocityTermOfStretch } from '../trajectory/model.js';
import { type DatumRole, placesOf, type Tie } from './datum.js';
import { datumTies, type StackPlan } from './plan.js';
import type { SolutionFit } from './residuals.js';

/** A 14-parameter transformation: seven Helmert parameters at the reference epoch, and their rates per year. */
export interface Fourteen {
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
  readonly parameters: Fourteen | null;
  readonly residuals: readonly FrameResidual[];
  /** The RMS of the datum stations' residuals. Null if there are no datum stations. */
  readonly rms: { readonly positionEnu: Vec3; readonly velocityEnu: Vec3 } | null;
}

/** The frame minus the stack for one station: in position at `epoch`, and in velocity. */
function gaps(
  { layout, models, unknowns }: StackPlan,
  x: Float64Array,
  { track, stretch, segment }: Tie,
  epoch: Epoch,
): [Vec3, Vec3] {
  const valueAt = (term: number): Vec3 => vectorAt(x, unknowns.terms[track][term]);
  const model = models[track];
  const xyz = positionOf(model, stretch, epoch).reduce(
    (total, [term, factor]) => add(total, valueAt(term), factor),
    layout.tracks[track].xyz,
  );
  return [
    subtract(propagate(segment, epoch), xyz),
    subtract(segment.velocity, valueAt(velocityTermOfStretch(model, stretch))),
  ];
}

function fitFourteen(
  plan: StackPlan,
  x: Float64Array,
  epoch: Epoch,
  parameters: readonly HelmertParameter[],
): Fourteen | null {
  const ties = datumTies(plan);
  const places = placesOf(plan.layout.tracks, ties);
  if (geometryFault(places, parameters)) return null;
  const basis = helmertBasis(places, parameters);
  const a = partials(basis, places);
  const cofactors = invert(multiply(a, a, 'AtB'));
  const [offset, rate] = [0, 1].map((which) => {
    const differences = flatten(ties.map((tie) => gaps(plan, x, tie, epoch)[which]));
    return toHelmert(basis, apply(cofactors, multiply(a, column(differences), 'AtB').data));
  });
  return { offset, rate };
}

/** The unknowns after the 14-parameter transformation that takes the datum stations onto the frame. */
export function movedOntoFrame(plan: StackPlan, x: Float64Array): Float64Array {
  const { offset, rate } = fitFourteen(plan, x, plan.equations.origin, plan.input.parameters) as Fourteen;
  const moved = x.slice();
  for (const [t, { xyz, stretches, legs }] of plan.layout.tracks.entries()) {
    for (const [term, three] of plan.unknowns.terms[t].slice(0, stretches.length + legs.length).entries()) {
      moved.set(add(vectorAt(x, three), helmertShift(term < stretches.length ? offset : rate, xyz)), 3 * three);
    }
  }
  return moved;
}

export function fitToFrame(plan: StackPlan, x: Float64Array): FrameFit {
  const residuals = [...plan.ties].map(([tie, role]) => {
    const { station, xyz, stretches } = plan.layout.tracks[tie.track];
    const epoch = Math.round((stretches[tie.stretch].from + stretches[tie.stretch].to) / 2);
    const [positionEnu, velocityEnu] = gaps(plan, x, tie, epoch).map((gap) =>
      rotate(
        enuRotation(xyz),
        vec3((axis) => -gap[axis]),
      ),
    );
    return { station: station.id, role, segment: tie.stretch, epoch, positionEnu, velocityEnu };
  });
  const datum = residuals.filter(({ role }) => role === 'DATUM');
  const rmsOf = (name: 'positionEnu' | 'velocityEnu'): Vec3 => vec3((axis) => rms(datum.map((one) => one[name][axis])));
  return {
    parameters: fitFourteen(plan, x, plan.referenceEpoch, HELMERT_PARAMETERS),
    residuals,
    rms: datum.length > 0 ? { positionEnu: rmsOf('positionEnu'), velocityEnu: rmsOf('velocityEnu') } : null,
  };
}

/**
 * The least-squares line in time through the solutions' Helmert parameters, which lead from their own datum to the
 * stack. Null unless the solutions have at least two different epochs.
 */
export function trendOf(fits: readonly SolutionFit[], referenceEpoch: Epoch): Fourteen | null {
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
