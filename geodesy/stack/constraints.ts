// The minimum constraints that remove a stack's datum defects.

import { propagate } from '../coordinates/frame.js';
import { datumDirections, geometryFault } from '../coordinates/helmert.js';
import { type Matrix, range, zeros } from '../linalg/matrix.js';
import { subtract, type Vec3, ZERO } from '../numerics/vector.js';
import { curveTerm, isWave, velocityTermOfSegment, wavesOf } from '../trajectory/model.js';
import { datumMatches, type StackPlan } from './plan.js';

/** The conditions Gᵀx = target, which the estimates must meet exactly. */
export interface DatumConstraints {
  readonly g: Matrix;
  readonly target: Float64Array;
}

/** One term of a station's model, and the value towards which it is constrained. */
interface ConstrainedTerm {
  readonly stationIndex: number;
  readonly term: number;
  readonly value: Vec3;
}

/**
 * The stations over which each seasonal term is constrained to have no net Helmert motion. These are the datum stations
 * that have seasonal terms or, if those are too few, all stations that have them. If even those are too few, no
 * constraint is needed, because the stations without seasonal terms remove the defect.
 */
function seasonalStations(plan: StackPlan): number[] {
  const { layout, models, input } = plan;
  const seasonal = (stationIndices: number[]): number[] =>
    stationIndices.filter((stationIndex) => models[stationIndex].curves.some(isWave));
  const options = [datumMatches(plan).map(({ stationIndex }) => stationIndex), range(models.length)].map(seasonal);
  return (
    options.find(
      (stationIndices) =>
        !geometryFault(
          stationIndices.map((stationIndex) => layout.segmentedStations[stationIndex].xyz),
          input.parameters,
        ),
    ) ?? []
  );
}

/** One set of terms for each group of constraints: the positions, the velocities, and each seasonal cosine and sine. */
function constrainedTerms(plan: StackPlan): ConstrainedTerm[][] {
  const { layout, models, input, equations } = plan;
  if (plan.allStandInFrame) return [];
  const matches = datumMatches(plan);
  const positions = matches.map(({ stationIndex, positionSegment, frameSegment }) => ({
    stationIndex,
    term: positionSegment,
    value: subtract(propagate(frameSegment, equations.origin), layout.segmentedStations[stationIndex].xyz),
  }));
  const velocities = matches.map(({ stationIndex, positionSegment, frameSegment }) => ({
    stationIndex,
    term: velocityTermOfSegment(models[stationIndex], positionSegment),
    value: frameSegment.velocity,
  }));
  const seasonal = seasonalStations(plan);
  const waves = wavesOf(input.frequencies).map((_, i) =>
    seasonal.map((stationIndex) => ({ stationIndex, term: curveTerm(models[stationIndex], i), value: ZERO })),
  );
  return [positions, velocities, ...waves].filter((set) => set.length > 0);
}

/**
 * Requires a zero Helmert transformation between the datum stations and the frame: in position, in velocity and in each
 * seasonal term.
 */
export function minimumConstraints(plan: StackPlan): DatumConstraints {
  const { layout, unknowns, input } = plan;
  const sets = constrainedTerms(plan).map((terms) => {
    const positions = terms.map(({ stationIndex }) => layout.segmentedStations[stationIndex].xyz);
    return { terms, directions: datumDirections(positions, input.parameters) };
  });
  const g = zeros(
    3 * unknowns.keys.length,
    sets.reduce((count, { directions }) => count + directions.cols, 0),
  );
  const target = new Float64Array(g.cols);
  let first = 0;
  for (const { terms, directions } of sets) {
    for (const [i, { stationIndex, term, value }] of terms.entries()) {
      for (let axis = 0; axis < 3; axis++) {
        for (let j = 0; j < directions.cols; j++) {
          const coefficient = directions.data[(3 * i + axis) * directions.cols + j];
          g.data[(3 * unknowns.termBlocks[stationIndex][term] + axis) * g.cols + first + j] += coefficient;
          target[first + j] += coefficient * value[axis];
        }
      }
    }
    first += directions.cols;
  }
  return { g, target };
}
