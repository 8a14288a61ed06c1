// Combines several centres' solutions of one week: the check between centres (screening.ts), and then the adjustment
// (adjust.ts). The result has no datum until constrain.ts gives it one. See docs/methods/combination.md.

import { DensifyError } from '../../errors/densify-error.js';
import { rowsOf } from '../coordinates/covariance.js';
import { type Inverter, ifDefinite, invertInTurn } from '../linalg/invert.js';
import { type Matrix, range, submatrix } from '../linalg/matrix.js';
import { add, centroid, subtract, type Vec3 } from '../numerics/vector.js';
import { adjust, type CombinationAdjustment } from './adjust.js';
import { byStation, type Contribution, withOnlyStations } from './contribution.js';
import { type HorizontalVertical, type Screened, type StationDifference, screen, spreadOf } from './screening.js';

export interface Combined extends CombinationAdjustment, Pick<Screened, 'rejected' | 'undecided'> {
  /** For each station: the inputs that were used there, and the largest difference between their positions. */
  readonly stations: readonly { readonly inputs: readonly number[]; readonly spread: HorizontalVertical }[];
}

/**
 * Each undecided station has been adjusted as two stations, one for each input, and the second comes after the `count`
 * real stations. This replaces the pair by its mean, and adds the square of half their difference to the covariance.
 */
function mergeUndecided(
  adjusted: CombinationAdjustment,
  undecided: readonly StationDifference[],
  count: number,
): CombinationAdjustment {
  if (undecided.length === 0) return adjusted;
  const xyz = adjusted.xyz.slice(0, count);
  const { data, cols: n }: Matrix = adjusted.covariance;
  for (const [k, { station }] of undecided.entries()) {
    const difference = subtract(adjusted.xyz[count + k], xyz[station]);
    xyz[station] = add(xyz[station], difference, 0.5);
    const [first, second] = [3 * station, 3 * (count + k)];
    for (let j = 0; j < 3 * n; j++) data[first * n + j] = (data[first * n + j] + data[second * n + j]) / 2;
    for (let i = 0; i < n; i++)
      for (let j = 0; j < 3; j++) data[i * n + first + j] = (data[i * n + first + j] + data[i * n + second + j]) / 2;
    for (let i = 0; i < 3; i++)
      for (let j = 0; j < 3; j++) data[(first + i) * n + first + j] += (difference[i] * difference[j]) / 4;
  }
  return { ...adjusted, xyz, covariance: submatrix(adjusted.covariance, rowsOf(range(count))) };
}

function combineScreened(
  inputs: readonly Contribution[],
  count: number,
  { xyz, rejected, undecided, typicalVariances }: Screened,
  inverter: Inverter,
): Combined {
  const kept = inputs.map((input, k) =>
    withOnlyStations(
      { ...input, xyz: xyz[k] },
      range(input.stations.length).filter(
        (index) => !rejected.some((difference) => difference.input === k && difference.index === index),
      ),
    ),
  );
  const withUndecidedSplit = kept.map((input, k) => ({
    ...input,
    stations: input.stations.map((station) => {
      const second = undecided.findIndex((difference) => difference.input === k && difference.station === station);
      return second < 0 ? station : count + second;
    }),
  }));
  const [together, separate] = [byStation(kept), byStation(withUndecidedSplit)];
  const pointsAt = (all: typeof together, station: number): Vec3[] =>
    all.get(station)?.map(({ input, index }) => kept[input].xyz[index]) ?? [];
  const apriori = range(count + undecided.length).map((station) => centroid(pointsAt(separate, station)));
  return {
    ...mergeUndecided(adjust(withUndecidedSplit, typicalVariances, apriori, inverter), undecided, count),
    rejected,
    undecided,
    stations: range(count).map((station) => ({
      inputs: together.get(station)?.map(({ input }) => input) ?? [],
      spread: spreadOf(pointsAt(together, station)),
    })),
  };
}

/**
 * The inputs must be connected (see contribution.ts), and their stations numbered from 0 without a gap. The result is
 * in no particular datum.
 */
export function combine(
  inputs: readonly Contribution[],
  limits: HorizontalVertical,
  inverter: Inverter = invertInTurn,
): Combined {
  const combined = ifDefinite(() => combineScreened(inputs, byStation(inputs).size, screen(inputs, limits), inverter));
  if (!combined)
    throw new DensifyError(
      'CANNOT_COMBINE',
      "The equations are singular: either an input's covariance is singular in more than its datum, or the inputs share too few stations.",
    );
  return combined;
}
