import { type HelmertBasis, helmertBasis, partials } from '../coordinates/helmert.js';
import { termsOfSegment, writeFactors } from '../trajectory/model.js';
import { aprioriValuesOf, writeMisclosure, writeWeight } from './equations.js';
import type { StackPlan } from './plan.js';

/**
 * The values at which the observation equations are evaluated. Unknowns and parameters that are left out count as zero.
 */
export interface TrialValues {
  readonly x?: Float64Array;
  /** Each solution's Helmert parameters, in the order of the input. */
  readonly parameters?: Float64Array;
  /** The factor of each network's covariances. By default, 1. */
  readonly varianceFactors?: readonly number[];
}

/**
 * Visits a station's observation equations one position at a time, with the positions taken as uncorrelated. During
 * each visit, the public fields describe the current position. Their arrays are reused, to avoid allocation.
 */
export class ObservationCursor {
  readonly basis: HelmertBasis;
  /** The number of Helmert parameters of each solution. */
  readonly width: number;

  row = 0;
  /** The index of the position's solution in the input. */
  solution = 0;
  /** The XYZ blocks of unknowns that the position depends on, and their coefficients in the design matrix. */
  xyzBlocks: readonly number[] = [];
  coefficients = new Float64Array();
  /** The station's Helmert partials A: 3 x `width`. */
  partials: Float64Array = new Float64Array();
  /** The position's weight matrix P: 3 x 3. */
  readonly weight = new Float64Array(9);
  readonly residual = new Float64Array(3);
  /** P v: the weight matrix times the residual. */
  readonly weightedResidual = new Float64Array(3);

  constructor(readonly plan: StackPlan) {
    this.basis = helmertBasis(
      plan.layout.segmentedStations.map(({ xyz }) => xyz),
      plan.input.parameters,
    );
    this.width = this.basis.columns.length;
  }

  /**
   * Calls `visit` for each position of one station. `rowsOf` can supply other rows for each position segment, such as
   * the rejected ones.
   */
  run(
    stationIndex: number,
    trial: TrialValues,
    visit: () => void,
    rowsOf?: (positionSegment: number) => Int32Array,
  ): void {
    const { layout, models, unknowns, input, solutionOf } = this.plan;
    const [segmentedStation, model] = [layout.segmentedStations[stationIndex], models[stationIndex]];
    const { observations, weighting } = input;
    const apriori = aprioriValuesOf(segmentedStation);
    this.partials = partials(this.basis, [segmentedStation.xyz]).data;
    this.coefficients = new Float64Array(2 + model.curves.length);
    for (const [s, positionSegment] of segmentedStation.positionSegments.entries()) {
      this.xyzBlocks = termsOfSegment(model, s).map((term) => unknowns.termBlocks[stationIndex][term]);
      const rows = rowsOf?.(s) ?? positionSegment.rows;
      for (let i = 0; i < rows.length; i++) {
        this.row = rows[i];
        this.solution = solutionOf[this.row];
        writeFactors(model.origin, model.curves, observations.epoch[this.row], this.coefficients);
        writeMisclosure(observations, this.row, apriori, this.residual);
        writeWeight(observations, this.row, weighting, this.weight);
        this.evaluateAt(trial);
        visit();
      }
    }
  }

  /** Writes P A for the current position: 3 x `width`. */
  writeWeightedPartials(to: Float64Array): void {
    const { weight: w, partials: a, width } = this;
    for (let axis = 0; axis < 3; axis++) {
      for (let j = 0; j < width; j++)
        to[axis * width + j] = w[3 * axis] * a[j] + w[3 * axis + 1] * a[width + j] + w[3 * axis + 2] * a[2 * width + j];
    }
  }

  /** Sums each solution's AᵀP v over all stations and, with `withNormals`, the upper triangle of its AᵀPA. */
  bySolution(trial: TrialValues, withNormals: boolean): { rightHandSides: Float64Array; normals: Float64Array } {
    const { width, weightedResidual } = this;
    const count = this.plan.input.solutions.length;
    const rightHandSides = new Float64Array(count * width);
    const normals = new Float64Array(withNormals ? count * width * width : 0);
    const pa = new Float64Array(3 * width);
    const visit = (): void => {
      const a = this.partials;
      const first = this.solution * width;
      for (let j = 0; j < width; j++)
        rightHandSides[first + j] +=
          a[j] * weightedResidual[0] + a[width + j] * weightedResidual[1] + a[2 * width + j] * weightedResidual[2];
      if (!withNormals) return;
      this.writeWeightedPartials(pa);
      for (let p = 0; p < width; p++) {
        for (let q = p; q < width; q++)
          normals[(first + p) * width + q] +=
            a[p] * pa[q] + a[width + p] * pa[width + q] + a[2 * width + p] * pa[2 * width + q];
      }
    };
    for (let stationIndex = 0; stationIndex < this.plan.models.length; stationIndex++)
      this.run(stationIndex, trial, visit);
    return { rightHandSides, normals };
  }

  private evaluateAt({ x, parameters, varianceFactors }: TrialValues): void {
    const { residual: v, weight: w, xyzBlocks, width } = this;
    for (let axis = 0; axis < 3; axis++) {
      if (x) for (let j = 0; j < xyzBlocks.length; j++) v[axis] -= this.coefficients[j] * x[3 * xyzBlocks[j] + axis];
      if (parameters)
        for (let j = 0; j < width; j++)
          v[axis] -= this.partials[axis * width + j] * parameters[this.solution * width + j];
    }
    if (varianceFactors) {
      const inverse = 1 / varianceFactors[this.plan.input.solutions[this.solution].network];
      for (let k = 0; k < 9; k++) w[k] *= inverse;
    }
    for (let axis = 0; axis < 3; axis++)
      this.weightedResidual[axis] = w[3 * axis] * v[0] + w[3 * axis + 1] * v[1] + w[3 * axis + 2] * v[2];
  }
}
