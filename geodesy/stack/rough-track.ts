import { enuRotation } from '../ellipsoid.js';
import type { Epoch } from '../epoch.js';
import { type HelmertBasis, partials } from '../helmert.js';
import { invertInPlace } from '../linalg/invert.js';
import { apply, type Matrix, zeros } from '../linalg/matrix.js';
import type { Component } from '../trajectory/component.js';
import {
  type Combination,
  type Curve,
  positionOf,
  type TrajectoryModel,
  termCount,
  termsOfStretch,
  velocityTerm,
  writeFactors,
} from '../trajectory/model.js';
import { AXES, add, type Mat3, rotate, rotateBack, type Vec3, vec3 } from '../vector.js';
import { baselineOf, writeMisclosure } from './equations.js';
import type { Track } from './layout.js';
import { type Observations, sigmaAlong } from './observations.js';

/** Each solution has room for seven parameters, whether or not it uses them all. */
export const STRIDE = 7;

/** One station in the rough fit: east, north and up on their own. Arrays of three for each point go axis by axis. */
export class RoughTrack {
  readonly count: number;
  /** For each point, its solution's place in the input. */
  readonly solutions: Int32Array;
  readonly inverseSigmas: Float32Array;
  readonly residuals: Float32Array;
  readonly used: Uint8Array;
  /** The Helmert partials of east, north and up. */
  readonly partials = new Float64Array(3 * STRIDE);
  private readonly rotation: Mat3;
  private readonly values: Float64Array;
  private factors = new Float64Array();
  private terms: number[][] = [];
  /** Undefined when the weights have changed. */
  private cofactors: Matrix[] | undefined;
  private readonly estimates: Float64Array[] = [];

  constructor(
    private readonly observations: Observations,
    readonly track: Track,
    public model: TrajectoryModel,
    solutionOf: Int32Array,
    basis: HelmertBasis,
    leastSigma: (solution: number) => number,
  ) {
    const { rows } = track;
    const n = rows.length;
    this.count = n;
    this.rotation = enuRotation(track.xyz);
    this.solutions = rows.map((row) => solutionOf[row]);
    this.values = new Float64Array(3 * n);
    this.inverseSigmas = new Float32Array(3 * n);
    this.residuals = new Float32Array(3 * n);
    this.used = new Uint8Array(n).fill(1);
    const { rotation: r } = this;
    const baseline = baselineOf(track);
    const l = new Float64Array(3);
    for (let i = 0; i < n; i++) {
      writeMisclosure(observations, rows[i], baseline, l);
      const least = leastSigma(this.solutions[i]);
      for (let axis = 0; axis < 3; axis++) {
        this.values[axis * n + i] = r[3 * axis] * l[0] + r[3 * axis + 1] * l[1] + r[3 * axis + 2] * l[2];
        this.inverseSigmas[axis * n + i] = 1 / Math.max(least, sigmaAlong(observations, rows[i], r, axis));
      }
    }
    const { cols, data } = partials(basis, [track.xyz]);
    for (let j = 0; j < cols; j++) {
      const local = rotate(
        r,
        vec3((axis) => data[axis * cols + j]),
      );
      for (const axis of AXES) this.partials[axis * STRIDE + j] = local[axis];
    }
    this.setCurves(model.curves);
  }

  setCurves(curves: readonly Curve[]): void {
    this.model = { ...this.model, curves };
    const width = 2 + curves.length;
    this.factors = new Float64Array(width * this.count);
    for (let i = 0; i < this.count; i++)
      writeFactors(this.model.origin, curves, this.observations.epoch[this.track.rows[i]], this.factors, i * width);
    this.terms = this.model.stretches.map((_, i) => termsOfStretch(this.model, i));
    this.cofactors = undefined;
  }

  setUsed(point: number, isUsed: boolean): void {
    this.used[point] = Number(isUsed);
    this.cofactors = undefined;
  }

  /** Multiplies each point's sigmas by its solution's factor. */
  rescale(factorOf: (solution: number) => number): void {
    for (let i = 0; i < 3 * this.count; i++) this.inverseSigmas[i] /= factorOf(this.solutions[i % this.count]);
    this.cofactors = undefined;
  }

  /**
   * Fits the model to the data less the solutions' transformations, and adds AᵀWv to `pull`. Without the data, that is the
   * curvature along `parameters`, and the estimates and residuals stay as they are. `work` has a place for each point.
   */
  refit(parameters: Float64Array, withData: boolean, pull: Float64Array, work: Float64Array): void {
    const { count: n, factors, used, solutions, inverseSigmas, partials: a, residuals } = this;
    const width = 2 + this.model.curves.length;
    this.cofactors ??= AXES.map((axis) => this.invertNormals(axis));
    for (let axis = 0; axis < 3; axis++) {
      this.writeDatumFree(axis, parameters, withData, work);
      const vector = new Float64Array(this.cofactors[axis].rows);
      for (let s = 0, start = 0; s < this.terms.length; start += this.model.stretches[s++].count) {
        const end = start + this.model.stretches[s].count;
        for (let j = 0; j < width; j++) {
          let sum = 0;
          for (let i = start; i < end; i++) {
            const inverse = inverseSigmas[axis * n + i];
            sum += used[i] * inverse * inverse * work[i] * factors[i * width + j];
          }
          vector[this.terms[s][j]] += sum;
        }
      }
      const estimate = apply(this.cofactors[axis], vector);
      for (let s = 0, start = 0; s < this.terms.length; start += this.model.stretches[s++].count) {
        const end = start + this.model.stretches[s].count;
        for (let j = 0; j < width; j++) {
          const value = estimate[this.terms[s][j]];
          for (let i = start; i < end; i++) work[i] -= value * factors[i * width + j];
        }
      }
      for (let i = 0; i < n; i++) {
        const inverse = inverseSigmas[axis * n + i];
        const force = used[i] * inverse * inverse * work[i];
        for (let j = 0, at = STRIDE * solutions[i]; j < STRIDE; j++) pull[at + j] += force * a[axis * STRIDE + j];
      }
      if (!withData) continue;
      this.estimates[axis] = estimate;
      residuals.set(work.subarray(0, n), axis * n);
    }
  }

  /** The points in use, each out of its solution's datum. */
  series(parameters: Float64Array): { model: TrajectoryModel; epochs: Float64Array; components: Component[] } {
    const { count: n, used, track } = this;
    const kept = (values: Float64Array): Float64Array => values.filter((_, i) => used[i]);
    let start = 0;
    const stretches = this.model.stretches.map(({ count, leg }) => {
      start += count;
      return { leg, count: used.subarray(start - count, start).filter(Boolean).length };
    });
    const components = AXES.map((axis) => {
      const values = new Float64Array(n);
      this.writeDatumFree(axis, parameters, true, values);
      return { values: kept(values), sigmas: kept(values.map((_, i) => 1 / this.inverseSigmas[axis * n + i])) };
    });
    const epochs = kept(Float64Array.from(track.rows, (row) => this.observations.epoch[row]));
    return { model: { ...this.model, stretches }, epochs, components };
  }

  positionAt(stretch: number, epoch: Epoch): Vec3 {
    return add(this.track.xyz, this.combine(positionOf(this.model, stretch, epoch)));
  }

  velocityOf(leg: number): Vec3 {
    return this.combine([[velocityTerm(this.model, leg), 1]]);
  }

  /** In east, north and up, for the sigmas as they are. */
  velocitySigmaOf(leg: number): Vec3 {
    const term = velocityTerm(this.model, leg);
    return vec3((axis) => Math.sqrt(this.invertNormals(axis).data[term * (termCount(this.model) + 1)]));
  }

  private combine(combination: Combination): Vec3 {
    return rotateBack(
      this.rotation,
      vec3((axis) => combination.reduce((sum, [term, factor]) => sum + factor * this.estimates[axis][term], 0)),
    );
  }

  private writeDatumFree(axis: number, parameters: Float64Array, withData: boolean, to: Float64Array): void {
    const { count: n, solutions, values, partials: a } = this;
    for (let i = 0; i < n; i++) {
      let value = withData ? values[axis * n + i] : 0;
      for (let j = 0, at = STRIDE * solutions[i]; j < STRIDE; j++) value -= a[axis * STRIDE + j] * parameters[at + j];
      to[i] = value;
    }
  }

  private invertNormals(axis: number): Matrix {
    const { count: n, factors, used, inverseSigmas } = this;
    const width = 2 + this.model.curves.length;
    const normal = zeros(termCount(this.model));
    for (let s = 0, start = 0; s < this.terms.length; start += this.model.stretches[s++].count) {
      const end = start + this.model.stretches[s].count;
      for (let p = 0; p < width; p++) {
        for (let q = p; q < width; q++) {
          let sum = 0;
          for (let i = start; i < end; i++) {
            const inverse = inverseSigmas[axis * n + i];
            sum += used[i] * inverse * inverse * factors[i * width + p] * factors[i * width + q];
          }
          normal.data[this.terms[s][p] * normal.cols + this.terms[s][q]] += sum;
        }
      }
    }
    // A little damping keeps the fit finite if rejections have left a term without data.
    for (let j = 0; j < normal.rows; j++)
      normal.data[j * (normal.rows + 1)] = normal.data[j * (normal.rows + 1)] * (1 + 1e-14) + 1e-12;
    return invertInPlace(normal);
  }
}
