import { rowsOf } from '../coordinates/covariance.js';
import { EARTH_RADIUS, enuRotation } from '../coordinates/ellipsoid.js';
import { partials } from '../coordinates/helmert.js';
import { addProduct, apply, type Matrix, zeros } from '../linalg/matrix.js';
import type { Random } from '../numerics/random.js';
import { AXES, add, rotateBack, type Vec3, vec3, vectorAt, ZERO } from '../numerics/vector.js';

export interface ErrorModel {
  /** Metres, in east, north and up. */
  readonly whiteEnu: Vec3;
  /** The sigma of each of the seven Helmert parameters of the datum error, in metres at the Earth's surface. */
  readonly datumSigma: number;
  /** A factor on the errors that are drawn, but not on the covariance. At 0 the solution equals the truth. */
  readonly noise: number;
}

export interface Observed {
  readonly xyz: readonly Vec3[];
  readonly covariance: Matrix;
}

/**
 * The number of sinusoidal vertical errors across the network. They correlate neighbouring stations in a way that no
 * Helmert transformation absorbs.
 */
const WAVES = 4;
const WAVELENGTH = 3e6;

/**
 * Simulates a free solution: the truth plus white noise, spatially smooth errors and a datum error, with the exact
 * covariance of their sum.
 */
export function observe(truth: readonly Vec3[], { whiteEnu, datumSigma, noise }: ErrorModel, random: Random): Observed {
  const n = 3 * truth.length;
  const datum = partials({ columns: [0, 1, 2, 3, 4, 5, 6], centre: ZERO, radius: EARTH_RADIUS }, truth);
  const modes = zeros(n, 7 + WAVES);
  const covariance = zeros(n);
  const white = truth.map((xyz, i) => {
    const rotation = enuRotation(xyz);
    const quality = random.uniform(0.8, 1.4);
    for (const [axis, row] of rowsOf([i]).entries()) {
      for (let k = 0; k < 7; k++) modes.data[row * modes.cols + k] = datumSigma * datum.data[row * 7 + k];
      for (let k = 0; k < WAVES; k++)
        modes.data[row * modes.cols + 7 + k] =
          0.3 * whiteEnu[2] * rotation[6 + axis] * Math.sin((2 * Math.PI * xyz[k % 3]) / WAVELENGTH + k);
      for (const other of AXES) {
        for (const k of AXES)
          covariance.data[row * n + 3 * i + other] +=
            rotation[3 * k + axis] * rotation[3 * k + other] * (quality * whiteEnu[k]) ** 2;
      }
    }
    return rotateBack(
      rotation,
      vec3((k) => quality * whiteEnu[k] * random.gaussian()),
    );
  });
  const common = apply(modes, Array.from({ length: modes.cols }, random.gaussian));
  return {
    xyz: truth.map((xyz, i) => add(xyz, add(white[i], vectorAt(common, i)), noise)),
    covariance: addProduct(covariance, 1, modes, modes, 'ABt'),
  };
}
