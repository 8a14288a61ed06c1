// Unweighted least squares on one subset of the stations after another. The search in misfits.ts makes dozens of fits
// for each solution, so they all reuse the same arrays.

import { invertInPlace } from '../linalg/invert.js';
import { type Matrix, zeros } from '../linalg/matrix.js';
import type { Mat3, Vec3 } from '../numerics/vector.js';

export class SubsetFit {
  /** (AᵀA)⁻¹ over the subset. */
  private readonly cofactors: Matrix;
  private readonly rightHandSide: Float64Array;
  private readonly solution: Float64Array;

  /** The design matrix `a` and the observations `y` have three rows for each station. */
  constructor(
    private readonly a: Matrix,
    private readonly y: Float64Array,
  ) {
    this.cofactors = zeros(a.cols);
    this.rightHandSide = new Float64Array(a.cols);
    this.solution = new Float64Array(a.cols);
  }

  /**
   * Fits these stations, in place of the previous fit. Throws NotPositiveDefinite if they do not determine the
   * parameters.
   */
  fitTo(stations: readonly number[]): this {
    const { y, rightHandSide, solution } = this;
    const { cols, data } = this.a;
    const normal = this.cofactors.data.fill(0);
    rightHandSide.fill(0);
    for (const i of stations) {
      const at = 3 * i * cols;
      for (let p = 0; p < cols; p++) {
        const u = data[at + p];
        const v = data[at + cols + p];
        const w = data[at + 2 * cols + p];
        rightHandSide[p] += u * y[3 * i] + v * y[3 * i + 1] + w * y[3 * i + 2];
        for (let q = p; q < cols; q++)
          normal[p * cols + q] += u * data[at + q] + v * data[at + cols + q] + w * data[at + 2 * cols + q];
      }
    }
    invertInPlace(this.cofactors);
    solution.fill(0);
    for (let p = 0; p < cols; p++)
      for (let q = 0; q < cols; q++) solution[p] += normal[p * cols + q] * rightHandSide[q];
    return this;
  }

  /** The residual of any station, whether or not it is in the fit. */
  residual(i: number): Vec3 {
    return [this.residualOfRow(3 * i), this.residualOfRow(3 * i + 1), this.residualOfRow(3 * i + 2)];
  }

  /** A station's block of A (AᵀA)⁻¹ Aᵀ. */
  leverage(i: number): Mat3 {
    const { cols, data } = this.a;
    const cofactors = this.cofactors.data;
    const first = 3 * i * cols;
    const second = first + cols;
    const third = second + cols;
    let xx = 0;
    let xy = 0;
    let xz = 0;
    let yy = 0;
    let yz = 0;
    let zz = 0;
    for (let p = 0; p < cols; p++) {
      let u = 0;
      let v = 0;
      let w = 0;
      for (let q = 0; q < cols; q++) {
        const cofactor = cofactors[p * cols + q];
        u += cofactor * data[first + q];
        v += cofactor * data[second + q];
        w += cofactor * data[third + q];
      }
      xx += u * data[first + p];
      xy += u * data[second + p];
      xz += u * data[third + p];
      yy += v * data[second + p];
      yz += v * data[third + p];
      zz += w * data[third + p];
    }
    return [xx, xy, xz, xy, yy, yz, xz, yz, zz];
  }

  private residualOfRow(row: number): number {
    const { cols, data } = this.a;
    let residual = this.y[row];
    for (let p = 0; p < cols; p++) residual -= data[row * cols + p] * this.solution[p];
    return residual;
  }
}
