import { DensifyError } from '../../errors/densify-error.js';
import { rowsOf } from '../coordinates/covariance.js';
import { type Inverter, ifDefinite, invertInTurn } from '../linalg/invert.js';
import { type Matrix, range, submatrix } from '../linalg/matrix.js';
import { add, centroid, subtract, type Vec3 } from '../numerics/vector.js';
import { type Adjusted, adjust } from './adjust.js';
import { byStation, type Contribution, keeping } from './contribution.js';
import { type Limits, type Screened, type Suspect, screen, spreadOf } from './screening.js';

export interface Combined extends Adjusted, Pick<Screened, 'rejected' | 'undecided'> {
  /** For each station: the inputs that count there, and how far apart they are. */
  readonly stations: readonly { readonly inputs: readonly number[]; readonly spread: Limits }[];
}

/** Each undecided station stands twice, the second time after the `count` others. It becomes their mean, with a variance that covers both. */
function withMeans(adjusted: Adjusted, undecided: readonly Suspect[], count: number): Adjusted {
  if (undecided.length === 0) return adjusted;
  const xyz = adjusted.xyz.slice(0, count);
  const { data, cols: n }: Matrix = adjusted.covariance;
  for (const [k, { station }] of undecided.entries()) {
    const gap = subtract(adjusted.xyz[count + k], xyz[station]);
    xyz[station] = add(xyz[station], gap, 0.5);
    const [own, twin] = [3 * station, 3 * (count + k)];
    for (let j = 0; j < 3 * n; j++) data[own * n + j] = (data[own * n + j] + data[twin * n + j]) / 2;
    for (let i = 0; i < n; i++)
      for (let j = 0; j < 3; j++) data[i * n + own + j] = (data[i * n + own + j] + data[i * n + twin + j]) / 2;
    for (let i = 0; i < 3; i++) for (let j = 0; j < 3; j++) data[(own + i) * n + own + j] += (gap[i] * gap[j]) / 4;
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
    keeping(
      { ...input, xyz: xyz[k] },
      range(input.stations.length).filter((place) => !rejected.some((one) => one.input === k && one.place === place)),
    ),
  );
  const apart = kept.map((input, k) => ({
    ...input,
    stations: input.stations.map((station) => {
      const twin = undecided.findIndex((one) => one.input === k && one.station === station);
      return twin < 0 ? station : count + twin;
    }),
  }));
  const [together, separate] = [byStation(kept), byStation(apart)];
  const pointsAt = (all: typeof together, station: number): Vec3[] =>
    all.get(station)?.map(({ input, place }) => kept[input].xyz[place]) ?? [];
  const apriori = range(count + undecided.length).map((station) => centroid(pointsAt(separate, station)));
  return {
    ...withMeans(adjust(apart, typicalVariances, apriori, inverter), undecided, count),
    rejected,
    undecided,
    stations: range(count).map((station) => ({
      inputs: together.get(station)?.map(({ input }) => input) ?? [],
      spread: spreadOf(pointsAt(together, station)),
    })),
  };
}

/** Of `connected` inputs, whose stations are numbered from 0 without a gap. The result stands in no particular datum. */
export function combine(inputs: readonly Contribution[], limits: Limits, inverter: Inverter = invertInTurn): Combined {
  const combined = ifDefinite(() => combineScreened(inputs, byStation(inputs).size, screen(inputs, limits), inverter));
  if (!combined)
    throw new DensifyError(
      'CANNOT_COMBINE',
      "The equations are singular: an input's covariance is, beyond its datum, or the inputs share too few stations.",
    );
  return combined;
}
