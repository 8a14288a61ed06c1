import { helmertBasis, partials } from '../helmert.js';
import { cholesky, solveFactored } from '../linalg/invert.js';
import { apply, column, multiply, zeros } from '../linalg/matrix.js';
import { centroid, shifted, subtract, type Vec3 } from '../vector.js';
import type { Contribution, Sighting } from './contribution.js';

/**
 * Every input in the datum of the first, by one unweighted fit of all their seven parameters. `ties` are the sightings of
 * each station that counts. The stations are reduced out, so the system has seven rows for an input.
 */
export function overlay(inputs: readonly Contribution[], ties: Iterable<readonly Sighting[]>): Vec3[][] {
  const basis = helmertBasis(inputs.flatMap(({ xyz }) => xyz));
  const size = 7 * (inputs.length - 1);
  const [normal, vector] = [zeros(size), new Float64Array(size)];
  for (const sightings of ties) {
    const points = sightings.map(({ input, place }) => inputs[input].xyz[place]);
    const mean = centroid(points);
    const a = partials(basis, [mean]);
    const gram = multiply(a, a, 'AtB').data;
    for (const [i, { input }] of sightings.entries()) {
      if (input === 0) continue;
      const row = 7 * (input - 1);
      const pull = multiply(a, column(Float64Array.from(subtract(mean, points[i]))), 'AtB').data;
      for (let p = 0; p < 7; p++) vector[row + p] += pull[p];
      for (const { input: other } of sightings) {
        const share = Number(other === input) - 1 / points.length;
        for (let at = 0; other > 0 && at < 49; at++)
          normal.data[(row + Math.floor(at / 7)) * size + 7 * (other - 1) + (at % 7)] += share * gram[at];
      }
    }
  }
  const parameters = size > 0 ? solveFactored(cholesky(normal), vector) : vector;
  return inputs.map(({ xyz }, input) => {
    if (input === 0) return [...xyz];
    const shift = apply(partials(basis, xyz), parameters.subarray(7 * (input - 1), 7 * input));
    return shifted(xyz, shift);
  });
}
