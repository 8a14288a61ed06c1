// How the stations' errors reach one another in a stack.

import { rowsOf, times } from '../coordinates/covariance.js';
import { enuRotation, enuSigmas } from '../coordinates/ellipsoid.js';
import { type HelmertParameter, helmertBasis, partials } from '../coordinates/helmert.js';
import { blocksInDatum, estimatorOn } from '../coordinates/weighting.js';
import { invert } from '../linalg/invert.js';
import { multiply } from '../linalg/matrix.js';
import { sum } from '../numerics/statistics.js';
import { fromSigmas, rotateBlockBack, scale, type Vec3, vec3, ZERO } from '../numerics/vector.js';
import { velocityTermOfStretch } from '../trajectory/model.js';
import type { OwnUncertainty, Station, Uncertainty } from './uncertainty.js';
import { sigmasIn } from './uncertainty.js';

/** How a stack's datum carries its stations' errors to one another. */
export interface DatumSetting {
  readonly parameters: readonly HelmertParameter[];
  /** Places in the list of stations, and in those stations' segments. */
  readonly ties: readonly { readonly station: number; readonly segment: number }[];
  /** The stations whose noise the solutions' own parameters took a share of. Empty for series. */
  readonly network: readonly Vec3[];
  readonly hasSeveralNetworks: boolean;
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
    threes[velocityTermOfStretch(model, segment)];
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
function inDatum(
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

/**
 * The stations' errors in the stack. A station's own residuals do not show what reaches it through a weak link: a few
 * stations between two networks, or the few that had no jump. The formal sigma does, as what it has beyond the
 * station's own white one. That part is added, grown by the factor by which colour grows the rest. For a velocity
 * across networks it grows by the root of that: both sides see much of a link station's wander, and that part cancels.
 */
export function inStack(
  stations: readonly Station[],
  own: readonly (OwnUncertainty | null)[],
  setting: DatumSetting,
): (Uncertainty | null)[] {
  const [coloured, white] = (['coloured', 'white'] as const).map((kind) =>
    inDatum(
      stations,
      own.map((one) => one?.[kind] ?? null),
      setting,
    ),
  );
  return stations.map((station, i) => {
    const [found, plain] = [coloured[i], white[i]];
    if (!found || !plain) return null;
    const formal = sigmasIn(station);
    const grown = (list: Exclude<keyof Uncertainty, 'noise'>): Vec3[] =>
      found[list].map((sigma, j) =>
        vec3((axis) => {
          const base = plain[list][j][axis];
          const bias = station.biasSigmas?.[list][j][axis] ?? 0;
          const beyond = Math.sqrt(Math.max(0, formal[list][j][axis] ** 2 - base ** 2 - bias ** 2));
          const power = list === 'velocities' && setting.hasSeveralNetworks ? 0.5 : 1;
          return Math.hypot(sigma[axis], bias, base > 0 ? beyond * Math.max(1, sigma[axis] / base) ** power : 0);
        }),
      );
    return {
      noise: found.noise,
      velocities: grown('velocities'),
      steps: grown('steps'),
      velocityChanges: grown('velocityChanges'),
    };
  });
}
