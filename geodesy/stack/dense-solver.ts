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
import { notTied, SINGULAR, type Solver } from './solver.js';

function invertNormals(matrix: Matrix, { layout, unknowns }: StackPlan): Matrix {
  try {
    return invertInPlace(matrix, SINGULAR);
  } catch (error) {
    if (!(error instanceof NotPositiveDefinite)) throw error;
    throw notTied(layout.tracks[unknowns.owners[Math.floor(error.row / 3)]].station.id);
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
  const places = networks.map((normals) => normals.placesAmong(plan.unknowns.keys));
  const isPlain = networks.length === 1 && plan.priors.every(({ length }) => length === 0);
  let room: Matrix | undefined;
  return (factors, progress) => {
    room?.data.fill(0);
    room ??= zeros(g.rows);
    const q = room;
    const vector = new Float64Array(g.rows);
    for (const [k, normals] of networks.entries()) {
      normals.addTo(q, places[k], 1 / factors[k]);
      for (const [i, place] of places[k].entries()) if (place >= 0) vector[place] += normals.vector[i] / factors[k];
    }
    for (const track of plan.priors.keys()) addPriors(plan, track, q, vector);
    progress(0.1);
    invertNormals(addProduct(q, median(diagonal(q)), g, g, 'ABt'), plan);
    const r = multiply(q, g);
    const gain = multiply(r, invert(multiply(g, r, 'AtB')));
    addProduct(q, -1, gain, r, 'ABt');
    const x = addProduct(column(apply(q, vector)), 1, gain, column(target)).data;
    const fits = networks.map((normals, k) => ({
      squareSum: normals.residualSquareSum(x, places[k]),
      redundancy: normals.redundancy - (isPlain ? g.rows - g.cols : normals.traceWith(q, places[k]) / factors[k]),
    }));
    return {
      x,
      fits,
      cofactors: (lists) => lists.map((threes) => submatrix(q, rowsOf(threes))),
      packed: (threes, factor) => packUpper(q, rowsOf(threes), factor),
    };
  };
}
