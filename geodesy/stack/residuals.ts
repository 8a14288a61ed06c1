// After the adjustment, recovers each solution's Helmert parameters, and computes the residuals and their WRMS.

import { enuRotation } from '../coordinates/ellipsoid.js';
import type { Epoch } from '../coordinates/epoch.js';
import { type Helmert, toHelmert } from '../coordinates/helmert.js';
import { UNIT_WEIGHT } from '../coordinates/weighting.js';
import { choleskyInPlace, solveFactored } from '../linalg/invert.js';
import { sum } from '../numerics/statistics.js';
import { type Vec3, vec3 } from '../numerics/vector.js';
import { ObservationCursor } from './observation-cursor.js';
import { sigmaAlong, valuesAt } from './observations.js';
import type { StackPlan } from './plan.js';
import { RESIDUAL_BYTES, writeResidual } from './residual-series.js';

export interface SolutionFit {
  readonly solution: number;
  readonly network: number;
  /** The mean of its positions' epochs. */
  readonly epoch: Epoch;
  /**
   * The transformation from the solution to the stack. Null if the solution stands in a frame, as a station series
   * does.
   */
  readonly helmert: Helmert | null;
  readonly wrmsEnu: Vec3;
  readonly observationCount: number;
}

export interface StationResiduals {
  readonly wrmsEnu: Vec3;
  /**
   * The range of the station's entries in the stack's residuals: the points in use, oldest first, and then the rejected
   * ones.
   */
  readonly records: { readonly first: number; readonly count: number };
}

export interface Residuals {
  readonly solutions: readonly SolutionFit[];
  readonly stations: readonly StationResiduals[];
  /** In the format of residual-series.ts. */
  readonly bytes: Uint8Array;
}

/**
 * Fits each solution's Helmert parameters to the adjusted trajectories. Correlations between stations are ignored even
 * if the stack used them, because under full weights all of a solution's residuals would share an offset.
 */
function helmertParameters(cursor: ObservationCursor, x: Float64Array): Float64Array {
  const { width, plan } = cursor;
  const parameters = new Float64Array(width * plan.input.solutions.length);
  if (plan.allStandInFrame) return parameters;
  const { rightHandSides, normals } = cursor.bySolution({ x }, true);
  for (const [i, { standsInFrame }] of plan.input.solutions.entries()) {
    if (standsInFrame || plan.layout.rowsOfSolution[i].length === 0) continue;
    const choleskyFactor = choleskyInPlace({
      rows: width,
      cols: width,
      data: normals.subarray(i * width ** 2, (i + 1) * width ** 2),
    });
    parameters.set(solveFactored(choleskyFactor, rightHandSides.subarray(i * width, (i + 1) * width)), i * width);
  }
  return parameters;
}

/**
 * `sums` has six numbers for each station or solution: the sums of the weighted squares in east, north and up, and then
 * of the weights.
 */
function wrmsOf(sums: Float64Array, item: number): Vec3 {
  return vec3((axis) => Math.sqrt(sums[6 * item + axis] / sums[6 * item + 3 + axis]));
}

/** `varianceFactors` has the factor of each network's covariances. */
export function residualsOf(plan: StackPlan, x: Float64Array, varianceFactors: readonly number[]): Residuals {
  const { layout, input, outliers, solutionOf } = plan;
  const { observations } = input;
  const cursor = new ObservationCursor(plan);
  const parameters = helmertParameters(cursor, x);
  const most = sum([...layout.rowsOfSolution, ...outliers.values()].map(({ length }) => length));
  const view = new DataView(new ArrayBuffer(most * RESIDUAL_BYTES));
  const bySolution = new Float64Array(6 * input.solutions.length);
  const byStation = new Float64Array(6 * layout.segmentedStations.length);
  const values = new Float64Array(6);
  // Simulated data without noise has a variance factor of zero, but still needs finite weights.
  const scales = varianceFactors.map((variance) => Math.sqrt(Math.max(variance, 1e-12)));
  let written = 0;

  const stations = layout.segmentedStations.map((segmentedStation, stationIndex) => {
    const r = enuRotation(segmentedStation.xyz);
    const first = written;
    let isRejected = false;
    const visit = (): void => {
      const { row, residual: v, solution } = cursor;
      for (let axis = 0; axis < 3; axis++) {
        const value = r[3 * axis] * v[0] + r[3 * axis + 1] * v[1] + r[3 * axis + 2] * v[2];
        const stated = input.weighting === 'UNIT' ? UNIT_WEIGHT ** -0.5 : sigmaAlong(observations, row, r, axis);
        const sigma = stated * scales[input.solutions[solution].network];
        values[axis] = value;
        values[3 + axis] = sigma;
        if (isRejected) continue;
        const weight = 1 / (sigma * sigma);
        bySolution[6 * solution + axis] += weight * value * value;
        bySolution[6 * solution + 3 + axis] += weight;
        byStation[6 * stationIndex + axis] += weight * value * value;
        byStation[6 * stationIndex + 3 + axis] += weight;
      }
      writeResidual(view, written++, observations.epoch[row], observations.solution[row], isRejected, values);
    };
    cursor.run(stationIndex, { x, parameters }, visit);
    const rejected = outliers
      .get(segmentedStation.station)
      ?.filter((row) => layout.rowsOfSolution[solutionOf[row]].length > 0);
    isRejected = true;
    const within = (s: number): Int32Array =>
      (rejected as Int32Array).filter(
        (row) =>
          segmentedStation.positionSegments[s].opened <= observations.dataEpoch[row] &&
          observations.dataEpoch[row] < segmentedStation.positionSegments[s].closed,
      );
    if (rejected) cursor.run(stationIndex, { x, parameters }, visit, within);
    return { wrmsEnu: wrmsOf(byStation, stationIndex), records: { first, count: written - first } };
  });

  const solutions = input.solutions.flatMap(({ id, network, standsInFrame }, i) => {
    const rows = layout.rowsOfSolution[i];
    if (rows.length === 0) return [];
    const back = parameters.subarray(i * cursor.width, (i + 1) * cursor.width).map((value) => -value);
    const epoch = Math.round(sum(valuesAt(observations.epoch, rows)) / rows.length);
    const helmert = standsInFrame ? null : toHelmert(cursor.basis, back);
    return [{ solution: id, network, epoch, helmert, wrmsEnu: wrmsOf(bySolution, i), observationCount: rows.length }];
  });
  return { solutions, stations, bytes: new Uint8Array(view.buffer, 0, written * RESIDUAL_BYTES) };
}
