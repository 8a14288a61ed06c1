import { enuRotation } from '../coordinates/ellipsoid.js';
import type { Epoch } from '../coordinates/epoch.js';
import { type HelmertBasis, partials } from '../coordinates/helmert.js';
import { invertInPlace } from '../linalg/invert.js';
import { apply, type Matrix, zeros } from '../linalg/matrix.js';
import { sum } from '../numerics/statistics.js';
import { AXES, add, type Mat3, rotate, rotateBack, type Vec3, vec3 } from '../numerics/vector.js';
import type { Component } from '../trajectory/component.js';
import {
  type Curve,
  curveTerm,
  isAbsentIn,
  isWave,
  type LinearCombination,
  positionOf,
  type TrajectoryModel,
  termCount,
  termsOfSegment,
  velocityTerm,
  writeFactors,
} from '../trajectory/model.js';
import { aprioriValuesOf, writeMisclosure } from './equations.js';
import type { SegmentedStation } from './layout.js';
import { type Observations, sigmaAlong } from './observations.js';

/** An array of Helmert parameters has seven elements for each solution, whether or not all seven are estimated. */
export const PARAMETER_STRIDE = 7;
/** Multiplying a term's diagonal element in the normal matrix by this holds its amplitude at zero. */
const HELD_AT_ZERO = 1e12;
/**
 * The largest velocity (m/yr) and seasonal amplitude (metres) that are taken for true motion and not for an effect of
 * the datum.
 */
const LARGEST_PLAUSIBLE = { velocity: 0.05, seasons: 0.01 };

/**
 * One station in the preliminary fit. East, north and up are fitted separately. An array with three values for each
 * point holds all the east values first, then north, then up.
 */
export class PreliminaryStationFit {
  readonly count: number;
  /** For each point, the index of its solution in the input. */
  readonly solutions: Int32Array;
  readonly inverseSigmas: Float32Array;
  readonly residuals: Float32Array;
  /** 1 for a point that is in use, and 0 for a rejected one. */
  readonly used: Uint8Array;
  /** The Helmert partials of east, north and up. */
  readonly partials = AXES.map(() => new Array<number>(PARAMETER_STRIDE).fill(0));
  /** For each position segment, the range of its points and the model terms that act on it. */
  segmentRanges: readonly { readonly start: number; readonly end: number; readonly terms: readonly number[] }[] = [];
  private readonly rotation: Mat3;
  private readonly values: Float64Array;
  private coefficients = new Float64Array();
  /** The cofactor matrices of east, north and up. Undefined when the weights or the model have changed. */
  private cofactors: Matrix[] | undefined;
  private readonly estimates: Float64Array[] = [];

  constructor(
    private readonly observations: Observations,
    readonly segmentedStation: SegmentedStation,
    public model: TrajectoryModel,
    solutionOf: Int32Array,
    basis: HelmertBasis,
    leastSigma: (solution: number) => number,
  ) {
    const { rows } = segmentedStation;
    const n = rows.length;
    this.count = n;
    this.rotation = enuRotation(segmentedStation.xyz);
    this.solutions = rows.map((row) => solutionOf[row]);
    this.values = new Float64Array(3 * n);
    this.inverseSigmas = new Float32Array(3 * n);
    this.residuals = new Float32Array(3 * n);
    this.used = new Uint8Array(n).fill(1);
    const { rotation: r } = this;
    const apriori = aprioriValuesOf(segmentedStation);
    const l = new Float64Array(3);
    for (let i = 0; i < n; i++) {
      writeMisclosure(observations, rows[i], apriori, l);
      const least = leastSigma(this.solutions[i]);
      for (let axis = 0; axis < 3; axis++) {
        this.values[axis * n + i] = r[3 * axis] * l[0] + r[3 * axis + 1] * l[1] + r[3 * axis + 2] * l[2];
        this.inverseSigmas[axis * n + i] = 1 / Math.max(least, sigmaAlong(observations, rows[i], r, axis));
      }
    }
    const { cols, data } = partials(basis, [segmentedStation.xyz]);
    for (let j = 0; j < cols; j++) {
      const local = rotate(
        r,
        vec3((axis) => data[axis * cols + j]),
      );
      for (const axis of AXES) this.partials[axis][j] = local[axis];
    }
    this.setCurves(model.curves);
  }

  setCurves(curves: readonly Curve[]): void {
    this.model = { ...this.model, curves };
    const width = 2 + curves.length;
    this.coefficients = new Float64Array(width * this.count);
    for (let i = 0; i < this.count; i++)
      writeFactors(
        this.model.origin,
        curves,
        this.observations.epoch[this.segmentedStation.rows[i]],
        this.coefficients,
        i * width,
      );
    let end = 0;
    this.segmentRanges = this.model.positionSegments.map(({ count }, i) => {
      end += count;
      return { start: end - count, end, terms: termsOfSegment(this.model, i) };
    });
    this.cofactors = undefined;
  }

  setUsed(point: number, isUsed: boolean): void {
    this.used[point] = Number(isUsed);
    this.cofactors = undefined;
  }

  /** Visits each point that is in use, with the terms that act on it and their coefficients in the design matrix. */
  eachPointInUse(visit: (point: number, terms: readonly number[], coefficients: Float64Array) => void): void {
    for (const { start, end, terms } of this.segmentRanges) {
      for (let i = start; i < end; i++)
        if (this.used[i]) visit(i, terms, this.coefficients.subarray(i * terms.length, (i + 1) * terms.length));
    }
  }

  /** Multiplies each point's sigmas by its solution's factor. */
  rescale(factorOf: (solution: number) => number): void {
    for (let i = 0; i < 3 * this.count; i++) this.inverseSigmas[i] /= factorOf(this.solutions[i % this.count]);
    this.cofactors = undefined;
  }

  /**
   * Fits the model to the data minus the solutions' Helmert transformations, and adds AᵀWv to `rightHandSide`, where A
   * holds the Helmert partials. If `withData` is false, the data counts as zero. What is added is then minus the
   * reduced normal matrix times `parameters`, and the stored estimates and residuals do not change. `work` is scratch
   * space of three numbers for each point.
   */
  refit(parameters: Float64Array, withData: boolean, rightHandSide: Float64Array, work: Float64Array): void {
    this.cofactors ??= AXES.map((axis) => this.invertNormals(axis));
    this.writeWithoutHelmert(parameters, withData, work);
    for (let axis = 0; axis < 3; axis++) {
      const estimate = apply(this.cofactors[axis], this.termsRightHandSide(axis, work));
      this.subtractModel(axis, estimate, work);
      if (withData) this.estimates[axis] = estimate;
    }
    if (withData) this.residuals.set(work.subarray(0, 3 * this.count));
    this.addToRightHandSide(work, rightHandSide);
  }

  /** East, north and up of every point, after its solution's Helmert transformation has been subtracted. */
  components(parameters: Float64Array): Component[] {
    const { count: n } = this;
    const values = new Float64Array(3 * n);
    this.writeWithoutHelmert(parameters, true, values);
    const sigmas = values.map((_, i) => 1 / this.inverseSigmas[i]);
    return AXES.map((axis) => ({
      values: values.subarray(axis * n, (axis + 1) * n),
      sigmas: sigmas.subarray(axis * n, (axis + 1) * n),
    }));
  }

  /**
   * As `components`, but with the fitted velocity or seasonal terms subtracted too, if they are implausibly large. The
   * preliminary fit has no datum, so very loose solutions can give every station metres of both.
   */
  componentsWithout(parameters: Float64Array, part: 'velocity' | 'seasons'): Component[] {
    const { model, coefficients } = this;
    const width = 2 + model.curves.length;
    const columns = part === 'velocity' ? [1] : model.curves.flatMap((curve, i) => (isWave(curve) ? [2 + i] : []));
    const termOf = (column: number): number => this.segmentRanges[0].terms[column];
    const isLarge = this.estimates.some((estimate) =>
      columns.some((column) => Math.abs(estimate[termOf(column)]) > LARGEST_PLAUSIBLE[part]),
    );
    return this.components(parameters).map(({ values, sigmas }, axis) => {
      const fitted = (i: number): number =>
        sum(columns.map((column) => coefficients[i * width + column] * this.estimates[axis][termOf(column)]));
      return { values: isLarge ? values.map((value, i) => value - fitted(i)) : values, sigmas };
    });
  }

  /** As `components`, for the points in use. */
  series(parameters: Float64Array): { model: TrajectoryModel; epochs: Float64Array; components: Component[] } {
    const { used, segmentedStation } = this;
    const kept = (values: Float64Array): Float64Array => values.filter((_, i) => used[i]);
    const positionSegments = this.segmentRanges.map(({ start, end }, i) => ({
      velocitySegment: segmentedStation.positionSegments[i].velocitySegment,
      count: sum(used.subarray(start, end)),
    }));
    const components = this.components(parameters).map(({ values, sigmas }) => ({
      values: kept(values),
      sigmas: kept(sigmas),
    }));
    const epochs = kept(Float64Array.from(segmentedStation.rows, (row) => this.observations.epoch[row]));
    return { model: { ...this.model, positionSegments }, epochs, components };
  }

  positionAt(positionSegment: number, epoch: Epoch): Vec3 {
    return add(this.segmentedStation.xyz, this.combine(positionOf(this.model, positionSegment, epoch)));
  }

  velocityOf(velocitySegment: number): Vec3 {
    return this.combine([[velocityTerm(this.model, velocitySegment), 1]]);
  }

  /** The velocity's formal sigmas in east, north and up, not scaled by a variance factor. */
  velocitySigmaOf(velocitySegment: number): Vec3 {
    const term = velocityTerm(this.model, velocitySegment);
    return vec3((axis) => Math.sqrt(this.invertNormals(axis).data[term * (termCount(this.model) + 1)]));
  }

  private combine(combination: LinearCombination): Vec3 {
    return rotateBack(
      this.rotation,
      vec3((axis) => combination.reduce((total, [term, factor]) => total + factor * this.estimates[axis][term], 0)),
    );
  }

  private writeWithoutHelmert(parameters: Float64Array, withData: boolean, to: Float64Array): void {
    const { count: n, solutions, values } = this;
    const share = withData ? 1 : 0;
    for (let axis = 0; axis < 3; axis++) {
      // Keeping the partials in local variables makes this loop, and the one in `addToRightHandSide`, twice as fast.
      const [a0, a1, a2, a3, a4, a5, a6] = this.partials[axis];
      for (let i = 0, at = axis * n; i < n; i++, at++) {
        const k = PARAMETER_STRIDE * solutions[i];
        const first = a0 * parameters[k] + a1 * parameters[k + 1] + a2 * parameters[k + 2] + a3 * parameters[k + 3];
        to[at] = share * values[at] - first - a4 * parameters[k + 4] - a5 * parameters[k + 5] - a6 * parameters[k + 6];
      }
    }
  }

  private addToRightHandSide(residuals: Float64Array, rightHandSide: Float64Array): void {
    const { count: n, solutions, used, inverseSigmas: w } = this;
    const [[e0, e1, e2, e3, e4, e5, e6], [n0, n1, n2, n3, n4, n5, n6], [u0, u1, u2, u3, u4, u5, u6]] = this.partials;
    for (let i = 0, j = n, l = 2 * n; i < n; i++, j++, l++) {
      if (used[i] === 0) continue;
      const east = w[i] * w[i] * residuals[i];
      const north = w[j] * w[j] * residuals[j];
      const up = w[l] * w[l] * residuals[l];
      const k = PARAMETER_STRIDE * solutions[i];
      rightHandSide[k] += e0 * east + n0 * north + u0 * up;
      rightHandSide[k + 1] += e1 * east + n1 * north + u1 * up;
      rightHandSide[k + 2] += e2 * east + n2 * north + u2 * up;
      rightHandSide[k + 3] += e3 * east + n3 * north + u3 * up;
      rightHandSide[k + 4] += e4 * east + n4 * north + u4 * up;
      rightHandSide[k + 5] += e5 * east + n5 * north + u5 * up;
      rightHandSide[k + 6] += e6 * east + n6 * north + u6 * up;
    }
  }

  /**
   * AᵀW l for the model's terms in one component. One pass over the points serves two terms, and an odd last term is
   * paired with itself.
   */
  private termsRightHandSide(axis: number, values: Float64Array): Float64Array {
    const { coefficients, used, inverseSigmas } = this;
    const width = 2 + this.model.curves.length;
    const vector = new Float64Array(termCount(this.model));
    for (const { start, end, terms } of this.segmentRanges) {
      for (let p = 0; p < width; p += 2) {
        const q = Math.min(p + 1, width - 1);
        let first = 0;
        let second = 0;
        for (let i = start, at = axis * this.count + start; i < end; i++, at++) {
          const weighted = used[i] * inverseSigmas[at] * inverseSigmas[at] * values[at];
          first += weighted * coefficients[i * width + p];
          second += weighted * coefficients[i * width + q];
        }
        vector[terms[p]] += first;
        if (q > p) vector[terms[q]] += second;
      }
    }
    return vector;
  }

  private subtractModel(axis: number, estimate: Float64Array, values: Float64Array): void {
    const { coefficients } = this;
    const width = 2 + this.model.curves.length;
    for (const { start, end, terms } of this.segmentRanges) {
      for (let p = 0; p < width; p += 2) {
        const q = Math.min(p + 1, width - 1);
        const first = estimate[terms[p]];
        const second = q > p ? estimate[terms[q]] : 0;
        for (let i = start, at = axis * this.count + start; i < end; i++, at++)
          values[at] -= first * coefficients[i * width + p] + second * coefficients[i * width + q];
      }
    }
  }

  private invertNormals(axis: number): Matrix {
    const { count: n, coefficients, used, inverseSigmas } = this;
    const width = 2 + this.model.curves.length;
    const normal = zeros(termCount(this.model));
    for (const { start, end, terms } of this.segmentRanges) {
      for (let p = 0; p < width; p++) {
        for (let q = p; q < width; q++) {
          let total = 0;
          for (let i = start; i < end; i++) {
            const inverse = inverseSigmas[axis * n + i];
            total += used[i] * inverse * inverse * coefficients[i * width + p] * coefficients[i * width + q];
          }
          normal.data[terms[p] * normal.cols + terms[q]] += total;
        }
      }
    }
    for (const [i, curve] of this.model.curves.entries())
      if (isAbsentIn(curve, axis)) normal.data[curveTerm(this.model, i) * (normal.rows + 1)] *= HELD_AT_ZERO;
    // A little damping keeps the fit finite if rejections have left a term without data.
    for (let j = 0; j < normal.rows; j++)
      normal.data[j * (normal.rows + 1)] = normal.data[j * (normal.rows + 1)] * (1 + 1e-14) + 1e-12;
    return invertInPlace(normal);
  }
}
