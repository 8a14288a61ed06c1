// The minimum constraints that remove a stack's datum defects.

import { propagate } from '../coordinates/frame.js';
import { datumDirections, geometryFault } from '../coordinates/helmert.js';
import { type Matrix, range, zeros } from '../linalg/matrix.js';
import { subtract, type Vec3, ZERO } from '../numerics/vector.js';
import { curveTerm, isWave, velocityTermOfStretch, wavesOf } from '../trajectory/model.js';
import { datumTies, type StackPlan } from './plan.js';

/** The conditions Gᵀx = target, which the estimates must meet exactly. */
export interface Constraints {
  readonly g: Matrix;
  readonly target: Float64Array;
}

/** One term of a station's model, and the value towards which it is constrained. */
interface Held {
  readonly track: number;
  readonly term: number;
  readonly value: Vec3;
}

/**
 * The stations over which each seasonal term is constrained to have no net Helmert motion. These are the datum stations
 * that have seasonal terms or, if those are too few, all stations that have them. If even those are too few, no
 * constraint is needed, because the stations without seasonal terms remove the defect.
 */
function seasonalTracks(plan: StackPlan): number[] {
  const { layout, models, input } = plan;
  const seasonal = (tracks: number[]): number[] => tracks.filter((track) => models[track].curves.some(isWave));
  const options = [datumTies(plan).map(({ track }) => track), range(models.length)].map(seasonal);
  return (
    options.find(
      (tracks) =>
        !geometryFault(
          tracks.map((track) => layout.tracks[track].xyz),
          input.parameters,
        ),
    ) ?? []
  );
}

/** One set of terms for each group of constraints: the positions, the velocities, and each seasonal cosine and sine. */
function heldSets(plan: StackPlan): Held[][] {
  const { layout, models, input, equations } = plan;
  if (plan.allStandInFrame) return [];
  const ties = datumTies(plan);
  const positions = ties.map(({ track, stretch, segment }) => ({
    track,
    term: stretch,
    value: subtract(propagate(segment, equations.origin), layout.tracks[track].xyz),
  }));
  const velocities = ties.map(({ track, stretch, segment }) => ({
    track,
    term: velocityTermOfStretch(models[track], stretch),
    value: segment.velocity,
  }));
  const seasonal = seasonalTracks(plan);
  const waves = wavesOf(input.frequencies).map((_, i) =>
    seasonal.map((track) => ({ track, term: curveTerm(models[track], i), value: ZERO })),
  );
  return [positions, velocities, ...waves].filter((set) => set.length > 0);
}

/**
 * Requires a zero Helmert transformation between the datum stations and the frame: in position, in velocity and in each
 * seasonal term.
 */
export function minimumConstraints(plan: StackPlan): Constraints {
  const { layout, unknowns, input } = plan;
  const sets = heldSets(plan).map((held) => {
    const places = held.map(({ track }) => layout.tracks[track].xyz);
    return { held, directions: datumDirections(places, input.parameters) };
  });
  const g = zeros(
    3 * unknowns.keys.length,
    sets.reduce((count, { directions }) => count + directions.cols, 0),
  );
  const target = new Float64Array(g.cols);
  let first = 0;
  for (const { held, directions } of sets) {
    for (const [i, { track, term, value }] of held.entries()) {
      for (let axis = 0; axis < 3; axis++) {
        for (let j = 0; j < directions.cols; j++) {
          const share = directions.data[(3 * i + axis) * directions.cols + j];
          g.data[(3 * unknowns.terms[track][term] + axis) * g.cols + first + j] += share;
          target[first + j] += share * value[axis];
        }
      }
    }
    first += directions.cols;
  }
  return { g, target };
}
