// Generalised least squares on one station's series, and what any further term would gain: the likelihood-ratio test.
import { choleskyInPlace, dampInPlace, solveFactored, whiten } from '../linalg/invert.js';
import { dot, fromRows, type Matrix, transpose, zeros } from '../linalg/matrix.js';
import { sum } from '../numerics/statistics.js';
import { AXES, type Vec3, vec3 } from '../numerics/vector.js';
import { NoiseFit } from '../trajectory/noise.js';
import { type NoiseMix, NoiseProcess } from '../trajectory/power-law.js';
import { Precision, type Shocks } from '../trajectory/precision.js';
import { FINEST_NOISE, type Series } from './series.js';
import { columnOf, keyOf, type Term } from './terms.js';

/** A term must keep this share of its weight beside the others, or its amplitude means nothing. */
const DISTINCT = 1e-7;
const DAMPING = 1e-11;

interface Column {
  readonly values: Float64Array;
  /** P times the values. */
  readonly weighted: Float64Array;
  readonly shocks: Shocks;
  /** With other columns. A search fits the same terms together thousands of times. */
  readonly products: Map<Column, number>;
}

/** aᵀP b */
function product(a: Column, b: Column): number {
  let value = a.products.get(b);
  if (value === undefined) {
    value = dot(a.weighted, b.values);
    a.products.set(b, value);
  }
  return value;
}

/** In east, north and up. */
export interface Amplitude {
  readonly enu: Vec3;
  readonly sigmaEnu: Vec3;
}

/** A series under a noise model for each component. Each term is filtered once, whatever fits it takes part in. */
export class Weighing {
  readonly processes: readonly NoiseProcess[];
  readonly precisions: readonly Precision[];
  readonly data: readonly Column[];
  private readonly columns = new Map<string, Column[]>();

  constructor(
    readonly series: Series,
    readonly mixes: readonly NoiseMix[],
  ) {
    this.processes = series.components.map(({ sigmas }) => new NoiseProcess(series.times, sigmas));
    this.precisions = mixes.map(
      (mix, axis) => new Precision(this.processes[axis], { ...mix, white: mix.white + FINEST_NOISE ** 2 }),
    );
    this.data = series.components.map(({ values }, axis) => this.weigh(values, axis));
  }

  valuesOf(term: Term, series: Series = this.series): Float64Array {
    return columnOf(term, series, this.series.epochs[this.series.epochs.length >> 1]);
  }

  /** One for each component. */
  columnsOf(term: Term): Column[] {
    let columns = this.columns.get(keyOf(term));
    if (!columns) {
      const values = this.valuesOf(term);
      columns = AXES.map((axis) => this.weigh(values, axis));
      this.columns.set(keyOf(term), columns);
    }
    return columns;
  }

  private weigh(values: Float64Array, axis: number): Column {
    const weighted = this.precisions[axis].times(values);
    return { values, weighted, shocks: this.precisions[axis].against(weighted), products: new Map() };
  }
}

export class Fit {
  private readonly axes: readonly { columns: Column[]; root: Matrix; x: Float64Array }[];

  constructor(
    readonly weighing: Weighing,
    readonly terms: readonly Term[],
  ) {
    const all = terms.map((term) => weighing.columnsOf(term));
    this.axes = AXES.map((axis) => {
      const columns = all.map((own) => own[axis]);
      const normal = zeros(terms.length);
      for (const [i, column] of columns.entries())
        for (let j = i; j < terms.length; j++) normal.data[i * terms.length + j] = product(column, columns[j]);
      const root = choleskyInPlace(dampInPlace(normal, DAMPING));
      return { columns, root, x: solveFactored(root, this.products(columns, weighing.data[axis])) };
    });
  }

  /** For a shock at each point: what it would take off the weighted square sum of the three components. */
  scan(kind: keyof Shocks): Float64Array {
    const { data, precisions, series } = this.weighing;
    const n = series.times.length;
    const gains = new Float64Array(n);
    for (const [axis, { columns, root, x }] of this.axes.entries()) {
      const shocks = fromRows(
        columns.map((column) => column.shocks[kind]),
        n,
      );
      const whole = precisions[axis].information[kind];
      const [pull, rest] = [data[axis].shocks[kind].slice(), whole.slice()];
      for (let j = 0; j < x.length; j++) for (let i = 0; i < n; i++) pull[i] -= x[j] * shocks.data[j * n + i];
      const shares = whiten(root, shocks).data;
      for (let j = 0; j < x.length; j++) for (let i = 0; i < n; i++) rest[i] -= shares[j * n + i] * shares[j * n + i];
      for (let i = 0; i < n; i++) if (rest[i] > DISTINCT * whole[i]) gains[i] += (pull[i] * pull[i]) / rest[i];
    }
    return gains;
  }

  /** The same for one term of any kind. */
  gainOf(term: Term): number {
    return sum(
      this.weighing.columnsOf(term).map((column, axis) => {
        const { columns, root, x } = this.axes[axis];
        const cross = this.products(columns, column);
        const whole = product(column, column);
        const rest = whole - dot(cross, solveFactored(root, cross));
        const pull = product(column, this.weighing.data[axis]) - dot(cross, x);
        return rest > DISTINCT * whole ? pull ** 2 / rest : 0;
      }),
    );
  }

  /** Of the sum of some of its terms. */
  amplitudeOf(...terms: readonly Term[]): Amplitude {
    const keys = terms.map(keyOf);
    const wanted = Float64Array.from(this.terms, (term) => Number(keys.includes(keyOf(term))));
    return {
      enu: vec3((axis) => dot(wanted, this.axes[axis].x)),
      sigmaEnu: vec3((axis) => Math.sqrt(dot(wanted, solveFactored(this.axes[axis].root, wanted)))),
    };
  }

  /** For each component. The series may have points that the fit lacks. */
  residuals(series: Series): Float64Array[] {
    const columns = this.terms.map((term) => this.weighing.valuesOf(term, series));
    return this.axes.map(({ x }, axis) => {
      const residuals = series.components[axis].values.slice();
      for (const [j, column] of columns.entries())
        for (let i = 0; i < residuals.length; i++) residuals[i] -= x[j] * column[i];
      return residuals;
    });
  }

  /** The noise that its residuals show. */
  noise(): NoiseMix[] {
    const { series, processes } = this.weighing;
    const design = transpose(
      fromRows(
        this.axes[0].columns.map(({ values }) => values),
        series.times.length,
      ),
    );
    return this.residuals(series).map((values, axis) => new NoiseFit(processes[axis], design, values, true).mix);
  }

  private products(columns: readonly Column[], other: Column): Float64Array {
    return Float64Array.from(columns, (column) => product(column, other));
  }
}

/** An amplitude's χ², with three degrees of freedom. */
export function chiSquareOf({ enu, sigmaEnu }: Amplitude): number {
  return sum(AXES.map((axis) => (enu[axis] / sigmaEnu[axis]) ** 2));
}
