import { diagonal, type Matrix } from '../../geodesy/linalg/matrix.js';
import { flatten } from '../../geodesy/numerics/vector.js';
import type { Parameter, Sinex, SinexMatrix } from '../sinex/sinex.js';
import { wrapped } from '../sinex/write.js';
import type { Product, ProductMatrices } from './product.js';

/** m⁻². A coordinate that is constrained to 0.02 mm or tighter counts as fixed. */
const TIGHT_WEIGHT = 2.5e9;

const HAS_NORMALS =
  'Take the free solution from the NORMAL_EQUATION blocks: removing MATRIX_APRIORI does not restore it to 0.01 mm.';

function lower(type: SinexMatrix['type'], values: Matrix): SinexMatrix {
  return { triangle: 'L', type, values, line: 0 };
}

/** The constraints stand in the APRIORI blocks, so that a reader can remove them. */
export function productSinex(product: Product, { covariance, apriori, weights, free }: ProductMatrices): Sinex {
  const { agency, created, start, end, stations } = product;
  const diagonalWeights = diagonal(weights);
  const rows = (values: Float64Array, variances?: Float64Array): Parameter[] =>
    Array.from(values, (value, i) => {
      const { code, point, solution, epoch } = stations[Math.floor(i / 3)];
      return {
        code,
        point,
        solution,
        epoch,
        index: i + 1,
        type: `STA${'XYZ'[i % 3]}`,
        unit: 'm',
        constraint: diagonalWeights[i] > TIGHT_WEIGHT ? '0' : diagonalWeights[i] > 0 ? '1' : '2',
        value,
        sigma: Math.sqrt(variances?.[i] ?? 0),
        line: 0,
      };
    });
  return {
    header: { version: '2.02', agency, created, start, end },
    reference: { OUTPUT: product.title, SOFTWARE: product.software },
    comments: [...product.comments, ...(free ? [HAS_NORMALS] : [])].flatMap(wrapped),
    inputs: product.inputs,
    sites: [...new Map(stations.map((station) => [`${station.code} ${station.point}`, station])).values()],
    equipment: { stations, models: product.models },
    spans: stations,
    statistics: { 'VARIANCE FACTOR': 1 },
    estimates: rows(flatten(stations.map(({ xyz }) => xyz)), diagonal(covariance)),
    apriori: rows(
      flatten(apriori),
      diagonalWeights.map((weight) => weight && 1 / weight),
    ),
    normalVector: free ? rows(free.vector) : [],
    estimateMatrix: lower('COVA', covariance),
    aprioriMatrix: lower('INFO', weights),
    normalMatrix: free && lower('INFO', free.matrix),
    warnings: [],
  };
}
