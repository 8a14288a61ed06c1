import { rowsOf, times } from '../covariance.js';
import { enuRotation, enuSigmas } from '../ellipsoid.js';
import { type HelmertParameter, helmertBasis, partials } from '../helmert.js';
import { invert } from '../linalg/invert.js';
import { type Matrix, multiply, range, submatrix, zeros } from '../linalg/matrix.js';
import { sum } from '../statistics.js';
import { stepInto, velocityTerm } from '../trajectory/model.js';
import type { NoiseModel } from '../trajectory/noise.js';
import { stationNoise } from '../trajectory/realistic.js';
import { AXES, fromSigmas, rotateBlockBack, scale, type Vec3, vec3, ZERO } from '../vector.js';
import { blocksInDatum } from '../weighting.js';
import { velocityChangeInto } from './estimates.js';
import type { ResidualPoint } from './residual-series.js';
import type { StackedStation } from './stack.js';

/** One station's errors under white plus power-law noise, in east, north and up. */
export interface Uncertainty {
  readonly noise: readonly NoiseModel[];
  /** m/yr, for each segment. */
  readonly velocities: readonly Vec3[];
  /** For each jump: metres, and m/yr. */
  readonly steps: readonly Vec3[];
  readonly velocityChanges: readonly Vec3[];
}

type Station = Pick<StackedStation, 'model' | 'segments' | 'jumps' | 'threes'>;

/** How a stack's datum carries its stations' errors to one another. */
export interface DatumSetting {
  readonly parameters: readonly HelmertParameter[];
  /** Places in the list of stations, and in those stations' segments. */
  readonly ties: readonly { readonly station: number; readonly segment: number }[];
  /** The stations whose noise the solutions' own parameters took a share of. Empty for series. */
  readonly network: readonly Vec3[];
}

/** From the station's own residuals, and so relative to the whole network. Null with too few points. */
export function ownUncertainty({ model, jumps }: Station, points: readonly ResidualPoint[]): Uncertainty | null {
  const used = points.filter(({ isRejected }) => !isRejected);
  const components = AXES.map((axis) => ({
    values: Float64Array.from(used, ({ enu }) => enu[axis]),
    sigmas: Float64Array.from(used, ({ sigmaEnu }) => sigmaEnu[axis]),
  }));
  const found = stationNoise(
    model,
    Float64Array.from(used, ({ epoch }) => epoch),
    components,
    [
      ...model.stretches.map(({ leg }) => [[velocityTerm(model, leg), 1] as const]),
      ...jumps.map(({ epoch }, i) => stepInto(model, i + 1, epoch)),
      ...jumps.map((_, i) => velocityChangeInto(model, i + 1)),
    ],
  );
  if (!found) return null;
  const sigmas = [...found.sigmas];
  const velocities = sigmas.splice(0, model.stretches.length);
  return { noise: found.models, velocities, steps: sigmas.splice(0, jumps.length), velocityChanges: sigmas };
}

/** Bᵀ of an unweighted fit to some rows of A, with zeros in the others. */
function estimatorOn(a: Matrix, rows: readonly number[]): Matrix {
  const own = submatrix(a, rows, range(a.cols));
  const bT = multiply(own, invert(multiply(own, own, 'AtB')));
  const result = zeros(a.rows, a.cols);
  for (const [i, row] of rows.entries()) result.data.set(bT.data.subarray(i * a.cols, (i + 1) * a.cols), row * a.cols);
  return result;
}

/** What to multiply a station's sigmas by, for the share of its noise that the solutions' parameters took from its residuals. */
function restoring({ network, parameters }: DatumSetting): (xyz: Vec3) => number {
  if (network.length === 0) return () => 1;
  const basis = helmertBasis(network, parameters);
  const all = partials(basis, network);
  const cofactors = invert(multiply(all, all, 'AtB'));
  return (xyz) => {
    const a = partials(basis, [xyz]);
    const { data } = multiply(multiply(a, cofactors), a, 'ABt');
    return Math.max(0.1, 1 - (data[0] + data[4] + data[8]) / 3) ** -0.5;
  };
}

/** A shared velocity is a weighted mean. Stations that stand together have much of their noise in common, so their sigmas are averaged. */
function shareVelocities(stations: readonly Station[], sigmas: readonly (readonly Vec3[])[]): Vec3[][] {
  const threeOf = ({ model, threes }: Station, segment: number): number =>
    threes[velocityTerm(model, model.stretches[segment].leg)];
  const holders = new Map<number, Map<Station, Vec3>>();
  for (const [i, station] of stations.entries()) {
    for (const [segment, sigma] of sigmas[i].entries())
      holders.set(threeOf(station, segment), (holders.get(threeOf(station, segment)) ?? new Map()).set(station, sigma));
  }
  return stations.map((station, i) =>
    sigmas[i].map((_, segment) => {
      const all = [...(holders.get(threeOf(station, segment))?.values() ?? [])];
      return vec3((axis) => sum(all.map((sigma) => 1 / sigma[axis])) / sum(all.map((sigma) => sigma[axis] ** -2)));
    }),
  );
}

/**
 * Each station's errors in the stack's datum, which adds those of the datum stations: (I − AB) Q (I − AB)ᵀ, with the
 * stations' noise independent. A datum station without a noise model counts with its formal sigma.
 */
export function inDatum(
  stations: readonly Station[],
  own: readonly (Uncertainty | null)[],
  setting: DatumSetting,
): (Uncertainty | null)[] {
  const factorAt = restoring(setting);
  const factors = stations.map(({ segments }) => factorAt(segments[0].xyz));
  const alone = stations.map(({ segments }, i) =>
    segments.map(({ velocitySigmaEnu }, s) => (own[i] ? scale(own[i].velocities[s], factors[i]) : velocitySigmaEnu)),
  );
  let velocities = shareVelocities(
    stations,
    alone.map((sigmas) => sigmas.map((sigma) => vec3((axis) => Math.max(sigma[axis], 1e-15)))),
  );
  if (setting.ties.length > 0) {
    // One entry for each velocity, since a datum station's other segments may have the one that is tied.
    const legs = stations.flatMap(({ model, segments }, i) =>
      model.stretches.flatMap(({ leg }, s) =>
        s > 0 && model.stretches[s - 1].leg === leg
          ? []
          : [{ key: `${i} ${leg}`, xyz: segments[s].xyz, sigma: velocities[i][s] }],
      ),
    );
    const places = new Map(legs.map(({ key }, at) => [key, at]));
    const placeOf = (station: number, segment: number): number =>
      places.get(`${station} ${stations[station].model.stretches[segment].leg}`) as number;
    const tied = setting.ties.map(({ station, segment }) => placeOf(station, segment));
    const a = partials(
      helmertBasis(
        tied.map((at) => legs[at].xyz),
        setting.parameters,
      ),
      legs.map(({ xyz }) => xyz),
    );
    const bT = estimatorOn(a, rowsOf(tied));
    const blocks = legs.map(({ xyz, sigma }) => rotateBlockBack(enuRotation(xyz), fromSigmas(sigma, ZERO)));
    const moved = blocksInDatum(blocks, a, bT, times({ kind: 'blocks', blocks }, bT));
    velocities = stations.map(({ segments }, i) =>
      segments.map(({ xyz }, s) => enuSigmas(enuRotation(xyz), moved[placeOf(i, s)])),
    );
  }
  return own.map((one, i) => {
    const restored = (sigmas: readonly Vec3[]): Vec3[] => sigmas.map((sigma) => scale(sigma, factors[i]));
    return (
      one && {
        noise: one.noise,
        velocities: velocities[i],
        steps: restored(one.steps),
        velocityChanges: restored(one.velocityChanges),
      }
    );
  });
}
