import { type Covariance, minusProduct } from '../covariance.js';
import { yearsBetween } from '../epoch.js';
import { type HelmertBasis, helmertBasis, partials } from '../helmert.js';
import { addProduct, apply, column, dot, type Matrix, multiply, zeros } from '../linalg/matrix.js';
import { add, flatten, subtract } from '../vector.js';
import { estimator, type Weighting, weightMatrix } from '../weighting.js';
import type { Observation } from './layout.js';
import type { StackPlan } from './plan.js';
import { numberUnknowns, type Unknowns } from './unknowns.js';

/** What a solution leaves behind for its residuals: eight numbers a row, and no matrix. */
interface Reduced {
  readonly observations: readonly Observation[];
  readonly misclosure: Float64Array;
  readonly estimator: Matrix;
}

/** The stack's normal equation, to which solutions are added one by one with their seven parameters reduced out. */
export class StackNormals {
  readonly unknowns: Unknowns;
  readonly vector: Float64Array;
  /** lᵀWl */
  squareSum = 0;
  /** Observations, less each solution's parameters. */
  redundancy = 0;
  /** N is this plus its transpose, so that a solution adds only half of its weight matrix. */
  private readonly half: Matrix;
  private readonly basis: HelmertBasis;
  private readonly reduced: Reduced[] = [];

  constructor(
    readonly plan: StackPlan,
    private readonly weighting: Weighting,
  ) {
    this.unknowns = numberUnknowns(plan.layout);
    this.half = zeros(this.unknowns.count);
    this.vector = new Float64Array(this.unknowns.count);
    this.basis = helmertBasis(plan.layout.tracks.map(({ xyz }) => xyz));
  }

  /** `covariance` is that of `observations`, in their order. Without one, the stations count as uncorrelated. */
  add(observations: readonly Observation[], covariance?: Covariance): void {
    const a = this.partialsOf(observations);
    const blocks: Covariance = { kind: 'blocks', blocks: observations.map(({ block }) => block) };
    const weights = weightMatrix(covariance ?? blocks, this.weighting, a);
    const { weighted, transposed } = estimator(a, weights);
    // W = P − PA (AᵀPA)⁻¹ AᵀP
    const w = minusProduct(weights, transposed, weighted);
    const raw = flatten(
      observations.map((observation) => {
        const { xyz, velocity } = this.plan.apriori(this.unknowns.slotOf(observation).stretch);
        return subtract(observation.xyz, add(xyz, velocity, this.years(observation)));
      }),
    );
    // W ignores the datum, but a loose one is metres, and would cost lᵀWl its digits.
    // Residuals take their datum by station weights: under full weights they would share an offset.
    const bT = covariance ? estimator(a, weightMatrix(blocks, 'STATION', a)).transposed : transposed;
    const misclosure = withoutDatum(raw, a, bT);
    const pull = apply(w, misclosure);
    this.scatter(observations, w, pull);
    this.squareSum += dot(misclosure, pull);
    this.redundancy += a.rows - a.cols;
    this.reduced.push({ observations, misclosure, estimator: bT });
  }

  /** N, without constraints. */
  matrix(): Matrix {
    const { rows: n, data } = this.half;
    const whole = zeros(n);
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) whole.data[i * n + j] = data[i * n + j] + data[j * n + i];
    return whole;
  }

  /** Each solution's observed minus modelled positions, after its own transformation, given the solved unknowns. */
  *residuals(correction: Float64Array): Generator<{ observations: readonly Observation[]; values: Float64Array }> {
    for (const { observations, misclosure, estimator: bT } of this.reduced) {
      const { position, velocity, years } = this.design(observations);
      const raw = misclosure.map((l, row) => l - correction[position[row]] - years[row] * correction[velocity[row]]);
      yield { observations, values: withoutDatum(raw, this.partialsOf(observations), bT) };
    }
  }

  private years(observation: Observation): number {
    return yearsBetween(this.plan.referenceEpoch, observation.epoch);
  }

  private partialsOf(observations: readonly Observation[]): Matrix {
    return partials(
      this.basis,
      observations.map((observation) => this.unknowns.slotOf(observation).track.xyz),
    );
  }

  /** Row r of the design matrix has 1 in column `position[r]`, and `years[r]` in column `velocity[r]`. */
  private design(observations: readonly Observation[]): {
    position: Int32Array;
    velocity: Int32Array;
    years: Float64Array;
  } {
    const rows = 3 * observations.length;
    const design = { position: new Int32Array(rows), velocity: new Int32Array(rows), years: new Float64Array(rows) };
    for (const [i, observation] of observations.entries()) {
      const { position, velocity } = this.unknowns.slotOf(observation);
      design.position.set([position, position + 1, position + 2], 3 * i);
      design.velocity.set([velocity, velocity + 1, velocity + 2], 3 * i);
      design.years.fill(this.years(observation), 3 * i, 3 * i + 3);
    }
    return design;
  }

  private scatter(observations: readonly Observation[], w: Matrix, pull: Float64Array): void {
    const { position, velocity, years } = this.design(observations);
    const { rows: size, data: weights } = w;
    const { rows: n, data } = this.half;
    for (let r = 0; r < size; r++) {
      const [positionRow, velocityRow, t] = [position[r] * n, velocity[r] * n, years[r]];
      this.vector[position[r]] += pull[r];
      this.vector[velocity[r]] += t * pull[r];
      for (let c = r; c < size; c++) {
        const value = c === r ? weights[r * size + c] / 2 : weights[r * size + c];
        const moment = value * years[c];
        data[positionRow + position[c]] += value;
        data[positionRow + velocity[c]] += moment;
        data[velocityRow + position[c]] += t * value;
        data[velocityRow + velocity[c]] += t * moment;
      }
    }
  }
}

/** (I − AB) l, in place. */
function withoutDatum(values: Float64Array, a: Matrix, bT: Matrix): Float64Array {
  return addProduct(column(values), -1, a, multiply(bT, column(values), 'AtB')).data;
}
