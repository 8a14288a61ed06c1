// One network's normal equations N x = b over the stations' unknowns, with N = Σ AᵀWA and b = Σ AᵀW l over its
// solutions. Here A is the design matrix of the stations' terms, and W a solution's weight matrix after its Helmert
// parameters have been eliminated (reduce.ts).

import type { Weighting } from '../coordinates/weighting.js';
import { apply, dot, type Matrix, zeros } from '../linalg/matrix.js';
import { writeFactors } from '../trajectory/model.js';
import { type Equations, type SegmentEquations, writeMisclosure, writeWeight } from './equations.js';
import type { ReducedSolution } from './reduce.js';

/** A network's normal equations in the compact form in which they are saved. */
export interface PackedNormals {
  readonly keys: readonly string[];
  /** The upper triangle of N, row by row. */
  readonly matrix: Float64Array;
  readonly vector: Float64Array;
  readonly squareSum: number;
  readonly redundancy: number;
}

/** The non-zero part of a solution's design matrix: one entry for each model term of each position. */
interface DesignEntries {
  /** The index of each position's first entry, followed by the total number of entries. */
  readonly starts: Int32Array;
  /** For each entry, the first of its position's three columns in W, and the first of its term's three unknowns. */
  readonly columns: Int32Array;
  readonly unknowns: Int32Array;
  readonly coefficients: Float64Array;
}

/**
 * Takes one row of W A over the entries from `start` to `end`, and adds `first` times it to one row of H and `second`
 * times it to another. H is the half of N that `NetworkNormals` keeps. Doing two rows at once halves the reads of W.
 */
function addRows(
  h: Float64Array,
  to: number,
  andTo: number,
  first: number,
  second: number,
  w: Float64Array,
  from: number,
  { columns, unknowns, coefficients }: DesignEntries,
  start: number,
  end: number,
): void {
  for (let e = start; e < end; e++) {
    const at = from + columns[e];
    const x = coefficients[e] * w[at];
    const y = coefficients[e] * w[at + 1];
    const z = coefficients[e] * w[at + 2];
    const p = to + unknowns[e];
    const q = andTo + unknowns[e];
    h[p] += first * x;
    h[p + 1] += first * y;
    h[p + 2] += first * z;
    h[q] += second * x;
    h[q + 1] += second * y;
    h[q + 2] += second * z;
  }
}

/**
 * The normal equations over the unknowns that the network observes. Solutions can be added and subtracted one by one.
 */
export class NetworkNormals {
  /** lᵀWl */
  squareSum = 0;
  /** The number of observed coordinates, minus every solution's Helmert parameters. */
  redundancy = 0;
  readonly vector: Float64Array;
  /** H, where N = H + Hᵀ. Adding a solution then needs only half of its weight matrix. */
  private readonly half: Matrix;
  /** The first row of each XYZ block, by the block's name. */
  private readonly firstRowOf: ReadonlyMap<string, number>;
  private readonly unknownsOfSegment = new WeakMap<SegmentEquations, number[]>();

  /** `keys` must name every XYZ block that the solutions will touch. If `earlier` is given, the sums start from it. */
  constructor(keys: Iterable<string>, earlier?: PackedNormals) {
    this.firstRowOf = new Map([...new Set([...(earlier?.keys ?? []), ...keys])].map((key, i) => [key, 3 * i]));
    this.half = zeros(3 * this.firstRowOf.size);
    this.vector = new Float64Array(this.half.rows);
    if (!earlier) return;
    const n = earlier.vector.length;
    for (let i = 0, at = 0; i < n; at += n - i, i++) {
      this.half.data.set(earlier.matrix.subarray(at, at + n - i), i * (this.half.cols + 1));
      this.half.data[i * (this.half.cols + 1)] /= 2;
    }
    this.vector.set(earlier.vector);
    this.squareSum = earlier.squareSum;
    this.redundancy = earlier.redundancy;
  }

  /** Adds one solution, or subtracts it if `sign` is −1. */
  add(
    equations: Equations,
    rows: Int32Array,
    { weights, weightedMisclosure, squareSum, redundancy }: ReducedSolution,
    sign = 1,
  ): void {
    const entries = this.entriesOf(equations, rows);
    const { starts, columns, unknowns, coefficients } = entries;
    const { cols: n, data: h } = this.half;
    for (let i = 0; i < rows.length; i++) {
      const [start, end] = [starts[i], starts[i + 1]];
      for (let e = start; e < end; e += 2) {
        const other = Math.min(e + 1, end - 1);
        const [first, second] = [sign * coefficients[e], other === e ? 0 : sign * coefficients[other]];
        for (let axis = 0; axis < 3; axis++) {
          const to = (unknowns[e] + axis) * n;
          const andTo = (unknowns[other] + axis) * n;
          const from = (3 * i + axis) * weights.cols;
          addRows(h, to, andTo, first / 2, second / 2, weights.data, from, entries, start, end);
          addRows(h, to, andTo, first, second, weights.data, from, entries, end, coefficients.length);
        }
      }
    }
    for (let e = 0; e < coefficients.length; e++) {
      for (let axis = 0; axis < 3; axis++)
        this.vector[unknowns[e] + axis] += sign * coefficients[e] * weightedMisclosure[columns[e] + axis];
    }
    this.squareSum += sign * squareSum;
    this.redundancy += sign * redundancy;
  }

  /** Adds positions that are uncorrelated and have no Helmert parameters, such as those of a station series. */
  addSeries(equations: Equations, rows: Int32Array, weighting: Weighting, sign = 1): void {
    const { observations, segments, segmentOf } = equations;
    const [weights, misclosure] = [zeros(3), new Float64Array(3)];
    for (let i = 0; i < rows.length; i++) {
      writeWeight(observations, rows[i], weighting, weights.data);
      writeMisclosure(observations, rows[i], segments[segmentOf[rows[i]]], misclosure);
      const weightedMisclosure = apply(weights, misclosure);
      this.add(
        equations,
        rows.subarray(i, i + 1),
        { weights, weightedMisclosure, squareSum: dot(misclosure, weightedMisclosure), redundancy: 3 },
        sign,
      );
    }
  }

  /**
   * For each row of N, its index among the stack's unknowns, whose XYZ blocks are named by `keys`. Negative if the
   * stack lacks that block, because no data is left for it.
   */
  indicesAmong(keys: readonly string[]): Int32Array {
    const result = new Int32Array(this.vector.length).fill(-1);
    for (const [i, key] of keys.entries()) {
      const at = this.firstRowOf.get(key);
      if (at !== undefined) result.set([3 * i, 3 * i + 1, 3 * i + 2], at);
    }
    return result;
  }

  /** Adds `factor` times N to the upper triangle of a matrix over all of the stack's unknowns. */
  addTo({ cols, data }: Matrix, indices: Int32Array, factor: number): void {
    const { cols: n, data: h } = this.half;
    // Half of the elements are added at transposed positions, so the loop works in tiles that fit the cache.
    for (let left = 0; left < n; left += 64) {
      for (let i = 0; i < n; i++) {
        const row = indices[i];
        for (let j = left, end = Math.min(n, left + 64); row >= 0 && j < end; j++) {
          const col = indices[j];
          if (col > row) data[row * cols + col] += factor * h[i * n + j];
          else if (col >= 0) data[col * cols + row] += (col === row ? 2 : 1) * factor * h[i * n + j];
        }
      }
    }
  }

  /** vᵀWv, given the estimates `x` of all of the stack's unknowns. */
  residualSquareSum(x: Float64Array, indices: Int32Array): number {
    const estimates = Float64Array.from(indices, (index) => (index < 0 ? 0 : x[index]));
    return Math.max(
      0,
      this.squareSum - 2 * dot(estimates, this.vector) + 2 * dot(estimates, apply(this.half, estimates)),
    );
  }

  /** tr(N Q), where Q is a matrix over all of the stack's unknowns. */
  traceWith({ cols, data }: Matrix, indices: Int32Array): number {
    const { cols: n, data: h } = this.half;
    let trace = 0;
    for (let i = 0; i < n; i++) {
      for (let j = 0; indices[i] >= 0 && j < n; j++)
        if (indices[j] >= 0) trace += 2 * h[i * n + j] * data[indices[i] * cols + indices[j]];
    }
    return trace;
  }

  /** Packs the normal equations, keeping only the XYZ blocks that are named in `live`. */
  pack(live: readonly string[]): PackedNormals {
    const keys = live.filter((key) => this.firstRowOf.has(key));
    const rows = Int32Array.from(
      keys.flatMap((key) => [0, 1, 2].map((axis) => (this.firstRowOf.get(key) as number) + axis)),
    );
    const { cols: n, data: h } = this.half;
    const matrix = new Float64Array((rows.length * (rows.length + 1)) / 2);
    for (let i = 0, at = 0; i < rows.length; i++) {
      for (let j = i; j < rows.length; j++) matrix[at++] = h[rows[i] * n + rows[j]] + h[rows[j] * n + rows[i]];
    }
    const { squareSum, redundancy } = this;
    return { keys, matrix, vector: Float64Array.from(rows, (row) => this.vector[row]), squareSum, redundancy };
  }

  private entriesOf({ observations, origin, segments, segmentOf }: Equations, rows: Int32Array): DesignEntries {
    const starts = new Int32Array(rows.length + 1);
    for (let i = 0; i < rows.length; i++) starts[i + 1] = starts[i] + segments[segmentOf[rows[i]]].keys.length;
    const count = starts[rows.length];
    const entries = {
      starts,
      columns: new Int32Array(count),
      unknowns: new Int32Array(count),
      coefficients: new Float64Array(count),
    };
    for (let i = 0; i < rows.length; i++) {
      const segment = segments[segmentOf[rows[i]]];
      const unknowns =
        this.unknownsOfSegment.get(segment) ?? segment.keys.map((key) => this.firstRowOf.get(key) as number);
      this.unknownsOfSegment.set(segment, unknowns);
      writeFactors(origin, segment.curves, observations.epoch[rows[i]], entries.coefficients, starts[i]);
      for (let j = 0; j < unknowns.length; j++) {
        entries.columns[starts[i] + j] = 3 * i;
        entries.unknowns[starts[i] + j] = unknowns[j];
      }
    }
    return entries;
  }
}
