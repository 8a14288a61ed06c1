import { rowsOf } from '../coordinates/covariance.js';
import { invert, invertInPlace, NotPositiveDefinite } from '../linalg/invert.js';
import {
  addProduct,
  apply,
  column,
  diagonal,
  type Matrix,
  multiply,
  packUpper,
  submatrix,
  zeros,
} from '../linalg/matrix.js';
import { median } from '../numerics/statistics.js';
import { minimumConstraints } from './constraints.js';
import type { NetworkNormals } from './normals.js';
import type { StackPlan } from './plan.js';
import { addPriors } from './priors.js';
import { notTiedError, SINGULAR, type Solver } from './solver.js';

function invertNormals(matrix: Matrix, { layout, unknowns }: StackPlan): Matrix {
  try {
    return invertInPlace(matrix, SINGULAR);
  } catch (error) {
    if (!(error instanceof NotPositiveDefinite)) throw error;
    throw notTiedError(layout.segmentedStations[unknowns.stationOfBlock[Math.floor(error.row / 3)]].station.id);
  }
}

/**
 * Solves for the stations' unknowns with one dense normal matrix N, from which the solutions' Helmert parameters have
 * been eliminated. N is singular along the datum directions, but M = N + w GGᵀ can be inverted, where G holds the
 * minimum constraints. With R = M⁻¹G, the cofactor matrix Q = M⁻¹ − R (GᵀR)⁻¹ Rᵀ meets the constraints exactly,
 * whatever the weight w.
 */
export function denseSolver(plan: StackPlan, networks: readonly NetworkNormals[]): Solver {
  const { g, target } = minimumConstraints(plan);
  const indices = networks.map((normals) => normals.indicesAmong(plan.unknowns.keys));
  const isOneNetworkWithoutPriors = networks.length === 1 && plan.priors.every(({ length }) => length === 0);
  let storage: Matrix | undefined;
  return (varianceFactors, progress) => {
    storage?.data.fill(0);
    storage ??= zeros(g.rows);
    const q = storage;
    const vector = new Float64Array(g.rows);
    for (const [k, normals] of networks.entries()) {
      normals.addTo(q, indices[k], 1 / varianceFactors[k]);
      for (const [i, index] of indices[k].entries())
        if (index >= 0) vector[index] += normals.vector[i] / varianceFactors[k];
    }
    for (const stationIndex of plan.priors.keys()) addPriors(plan, stationIndex, q, vector);
    progress(0.1);
    invertNormals(addProduct(q, median(diagonal(q)), g, g, 'ABt'), plan);
    const r = multiply(q, g);
    const gain = multiply(r, invert(multiply(g, r, 'AtB')));
    addProduct(q, -1, gain, r, 'ABt');
    const x = addProduct(column(apply(q, vector)), 1, gain, column(target)).data;
    const fits = networks.map((normals, k) => ({
      squareSum: normals.residualSquareSum(x, indices[k]),
      redundancy:
        normals.redundancy -
        (isOneNetworkWithoutPriors ? g.rows - g.cols : normals.traceWith(q, indices[k]) / varianceFactors[k]),
    }));
    return {
      x,
      fits,
      cofactors: (lists) => lists.map((xyzBlocks) => submatrix(q, rowsOf(xyzBlocks))),
      packed: (xyzBlocks, factor) => packUpper(q, rowsOf(xyzBlocks), factor),
    };
  };
}
