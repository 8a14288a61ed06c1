// Fits one station's series by generalised least squares, under its coloured noise. The fit also tells how much χ²
// would drop if another term were added, which is the statistic of the likelihood-ratio test for that term. P is the
// inverse of the noise's covariance.

import { choleskyInPlace, dampInPlace, solveFactored, whiten } from '../linalg/invert.js';
import { dot, fromRows, type Matrix, transpose, zeros } from '../linalg/matrix.js';
import { sum } from '../numerics/statistics.js';
import { AXES, type Vec3, vec3 } from '../numerics/vector.js';
import { NoiseFit } from '../trajectory/noise.js';
import { type NoiseMix, NoiseProcess } from '../trajectory/power-law.js';
import { Precision, type StepsAndRamps } from '../trajectory/precision.js';
import { DETECTION_NOISE_FLOOR, type DetectionSeries } from './series.js';
import { columnOf, keyOf, type ModelTerm } from './terms.js';

/**
 * A new term must keep this fraction of its information once the other terms are eliminated. Otherwise it is nearly a
 * combination of them, and its amplitude is meaningless.
 */
const LEAST_INDEPENDENT_FRACTION = 1e-7;
const DAMPING = 1e-11;

/** A column of the design matrix, or the observations, in one component. */
interface WeightedColumn {
  readonly values: Float64Array;
  /** P times the values. */
  readonly weighted: Float64Array;
  /** cᵀP times the values, for the step c and the ramp c that start at each point. */
  readonly withStepsAndRamps: StepsAndRamps;
  /** A cache of this column's products with other columns. A search fits the same terms together thousands of times. */
  readonly products: Map<WeightedColumn, number>;
}

/** aᵀP b */
function product(a: WeightedColumn, b: WeightedColumn): number {
  let value = a.products.get(b);
  if (value === undefined) {
    value = dot(a.weighted, b.values);
    a.products.set(b, value);
  }
  return value;
}

/** A term's estimated amplitude and its sigma, in east, north and up. */
export interface Amplitude {
  readonly enu: Vec3;
  readonly sigmaEnu: Vec3;
}

/**
 * A series with a noise model for each component. It caches each term's weighted columns, so that a term passes through
 * the Kalman filter only once, however many fits use it.
 */
export class WeightedSeries {
  readonly processes: readonly NoiseProcess[];
  readonly precisions: readonly Precision[];
  readonly data: readonly WeightedColumn[];
  private readonly columns = new Map<string, WeightedColumn[]>();

  constructor(
    readonly series: DetectionSeries,
    readonly mixes: readonly NoiseMix[],
  ) {
    this.processes = series.components.map(({ sigmas }) => new NoiseProcess(series.times, sigmas));
    this.precisions = mixes.map(
      (mix, axis) => new Precision(this.processes[axis], { ...mix, white: mix.white + DETECTION_NOISE_FLOOR ** 2 }),
    );
    this.data = series.components.map(({ values }, axis) => this.weigh(values, axis));
  }

  valuesOf(term: ModelTerm, series: DetectionSeries = this.series): Float64Array {
    return columnOf(term, series, this.series.epochs[this.series.epochs.length >> 1]);
  }

  /** A term's weighted column in each component. */
  columnsOf(term: ModelTerm): WeightedColumn[] {
    let columns = this.columns.get(keyOf(term));
    if (!columns) {
      const values = this.valuesOf(term);
      columns = AXES.map((axis) => this.weigh(values, axis));
      this.columns.set(keyOf(term), columns);
    }
    return columns;
  }

  private weigh(values: Float64Array, axis: number): WeightedColumn {
    const weighted = this.precisions[axis].times(values);
    return {
      values,
      weighted,
      withStepsAndRamps: this.precisions[axis].productsWithStepsAndRamps(weighted),
      products: new Map(),
    };
  }
}

/** The fit of some terms to a series, in each of its three components. */
export class SeriesFit {
  private readonly axes: readonly { columns: WeightedColumn[]; choleskyFactor: Matrix; x: Float64Array }[];

  constructor(
    readonly weightedSeries: WeightedSeries,
    readonly terms: readonly ModelTerm[],
  ) {
    const all = terms.map((term) => weightedSeries.columnsOf(term));
    this.axes = AXES.map((axis) => {
      const columns = all.map((ofTerm) => ofTerm[axis]);
      const normal = zeros(terms.length);
      for (const [i, column] of columns.entries())
        for (let j = i; j < terms.length; j++) normal.data[i * terms.length + j] = product(column, columns[j]);
      const choleskyFactor = choleskyInPlace(dampInPlace(normal, DAMPING));
      return {
        columns,
        choleskyFactor,
        x: solveFactored(choleskyFactor, this.products(columns, weightedSeries.data[axis])),
      };
    });
  }

  /**
   * For a step, or a ramp, at each point in turn: how much adding it would reduce the χ² of the three components
   * together.
   */
  scan(kind: keyof StepsAndRamps): Float64Array {
    const { data, precisions, series } = this.weightedSeries;
    const n = series.times.length;
    const drops = new Float64Array(n);
    for (const [axis, { columns, choleskyFactor, x }] of this.axes.entries()) {
      const withStepsAndRamps = fromRows(
        columns.map((column) => column.withStepsAndRamps[kind]),
        n,
      );
      const information = precisions[axis].information[kind];
      const [weightedMisclosure, reducedInformation] = [
        data[axis].withStepsAndRamps[kind].slice(),
        information.slice(),
      ];
      for (let j = 0; j < x.length; j++)
        for (let i = 0; i < n; i++) weightedMisclosure[i] -= x[j] * withStepsAndRamps.data[j * n + i];
      const whitened = whiten(choleskyFactor, withStepsAndRamps).data;
      for (let j = 0; j < x.length; j++)
        for (let i = 0; i < n; i++) reducedInformation[i] -= whitened[j * n + i] * whitened[j * n + i];
      for (let i = 0; i < n; i++)
        if (reducedInformation[i] > LEAST_INDEPENDENT_FRACTION * information[i])
          drops[i] += (weightedMisclosure[i] * weightedMisclosure[i]) / reducedInformation[i];
    }
    return drops;
  }

  /** How much adding one term, of any kind, would reduce the χ² of the three components together. */
  chiSquareDropOf(term: ModelTerm): number {
    return sum(
      this.weightedSeries.columnsOf(term).map((column, axis) => {
        const { columns, choleskyFactor, x } = this.axes[axis];
        const cross = this.products(columns, column);
        const information = product(column, column);
        const reducedInformation = information - dot(cross, solveFactored(choleskyFactor, cross));
        const weightedMisclosure = product(column, this.weightedSeries.data[axis]) - dot(cross, x);
        return reducedInformation > LEAST_INDEPENDENT_FRACTION * information
          ? weightedMisclosure ** 2 / reducedInformation
          : 0;
      }),
    );
  }

  /** The sum of the amplitudes of some of the fitted terms, with its sigma. */
  amplitudeOf(...terms: readonly ModelTerm[]): Amplitude {
    const keys = terms.map(keyOf);
    const selector = Float64Array.from(this.terms, (term) => Number(keys.includes(keyOf(term))));
    return {
      enu: vec3((axis) => dot(selector, this.axes[axis].x)),
      sigmaEnu: vec3((axis) => Math.sqrt(dot(selector, solveFactored(this.axes[axis].choleskyFactor, selector)))),
    };
  }

  /** The residuals in each component. `series` may include points that were left out of the fit. */
  residuals(series: DetectionSeries): Float64Array[] {
    const columns = this.terms.map((term) => this.weightedSeries.valuesOf(term, series));
    return this.axes.map(({ x }, axis) => {
      const residuals = series.components[axis].values.slice();
      for (const [j, column] of columns.entries())
        for (let i = 0; i < residuals.length; i++) residuals[i] -= x[j] * column[i];
      return residuals;
    });
  }

  /** A noise model for each component, estimated from the residuals. */
  noise(): NoiseMix[] {
    const { series, processes } = this.weightedSeries;
    const design = transpose(
      fromRows(
        this.axes[0].columns.map(({ values }) => values),
        series.times.length,
      ),
    );
    return this.residuals(series).map((values, axis) => new NoiseFit(processes[axis], design, values, true).mix);
  }

  private products(columns: readonly WeightedColumn[], other: WeightedColumn): Float64Array {
    return Float64Array.from(columns, (column) => product(column, other));
  }
}

/** An amplitude's χ², with three degrees of freedom. */
export function chiSquareOf({ enu, sigmaEnu }: Amplitude): number {
  return sum(AXES.map((axis) => (enu[axis] / sigmaEnu[axis]) ** 2));
}
