// The second step towards realistic sigmas. uncertainty.ts gives each station's sigmas from its own noise. This file
// adds the errors that reach a station from the others: through the datum, through shared velocities and through weak
// links.

import { rowsOf, times } from '../coordinates/covariance.js';
import { enuRotation, enuSigmas } from '../coordinates/ellipsoid.js';
import { type HelmertParameter, helmertBasis, partials } from '../coordinates/helmert.js';
import { blocksInDatum, estimatorOn } from '../coordinates/weighting.js';
import { invert } from '../linalg/invert.js';
import { multiply } from '../linalg/matrix.js';
import { sum } from '../numerics/statistics.js';
import { fromSigmas, rotateBlockBack, scale, type Vec3, vec3, ZERO } from '../numerics/vector.js';
import { velocityTermOfSegment } from '../trajectory/model.js';
import type { EstimatedStation, OwnUncertainty, Uncertainty } from './uncertainty.js';
import { sigmasIn } from './uncertainty.js';

/** The facts about a stack's datum that decide how its stations' errors propagate. */
export interface DatumSetting {
  readonly parameters: readonly HelmertParameter[];
  /**
   * For each datum station, its index in the list of stations, and the index of its segment that is matched with the
   * frame.
   */
  readonly datumSegments: readonly { readonly station: number; readonly segment: number }[];
  /**
   * The positions of the stations to which the solutions' Helmert parameters were fitted. Empty if there are no such
   * parameters.
   */
  readonly network: readonly Vec3[];
  readonly hasSeveralNetworks: boolean;
}

/**
 * The solutions' Helmert parameters absorb a fraction h of a station's noise, its leverage, so its residuals are too
 * small. This gives the factor 1 / √(1 − h) that corrects the sigmas of a station at a given position.
 */
function leverageCorrection({ network, parameters }: DatumSetting): (xyz: Vec3) => number {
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

/**
 * A shared velocity is a weighted mean. Co-located stations have much of their noise in common, so its sigma is the
 * weighted mean of their sigmas, as for fully correlated errors.
 */
function shareVelocities(stations: readonly EstimatedStation[], sigmas: readonly (readonly Vec3[])[]): Vec3[][] {
  const velocityBlockOf = ({ model, xyzBlocks }: EstimatedStation, segment: number): number =>
    xyzBlocks[velocityTermOfSegment(model, segment)];
  const sharing = new Map<number, Map<EstimatedStation, Vec3>>();
  for (const [i, station] of stations.entries()) {
    for (const [segment, sigma] of sigmas[i].entries())
      sharing.set(
        velocityBlockOf(station, segment),
        (sharing.get(velocityBlockOf(station, segment)) ?? new Map()).set(station, sigma),
      );
  }
  return stations.map((station, i) =>
    sigmas[i].map((_, segment) => {
      const all = [...(sharing.get(velocityBlockOf(station, segment))?.values() ?? [])];
      return vec3((axis) => sum(all.map((sigma) => 1 / sigma[axis])) / sum(all.map((sigma) => sigma[axis] ** -2)));
    }),
  );
}

/**
 * Each station's sigmas in the stack's datum, which adds the errors of the datum stations to its velocity. This is the
 * S-transformation (I − AB) Q (I − AB)ᵀ, with the stations' noise taken as independent. A datum station that has no
 * noise model contributes its formal sigma.
 */
function inDatum(
  stations: readonly EstimatedStation[],
  own: readonly (Uncertainty | null)[],
  setting: DatumSetting,
): (Uncertainty | null)[] {
  const factorAt = leverageCorrection(setting);
  const factors = stations.map(({ segments }) => factorAt(segments[0].xyz));
  const ownSigmas = stations.map(({ segments }, i) =>
    segments.map(({ velocitySigmaEnu }, s) => (own[i] ? scale(own[i].velocities[s], factors[i]) : velocitySigmaEnu)),
  );
  let velocities = shareVelocities(
    stations,
    ownSigmas.map((sigmas) => sigmas.map((sigma) => vec3((axis) => Math.max(sigma[axis], 1e-15)))),
  );
  if (setting.datumSegments.length > 0) {
    // One entry for each velocity segment, since a datum station's other position segments may share the velocity that
    // defines the datum.
    const velocityEntries = stations.flatMap(({ model, segments }, i) =>
      model.positionSegments.flatMap(({ velocitySegment }, s) =>
        s > 0 && model.positionSegments[s - 1].velocitySegment === velocitySegment
          ? []
          : [{ key: `${i} ${velocitySegment}`, xyz: segments[s].xyz, sigma: velocities[i][s] }],
      ),
    );
    const indexOfKey = new Map(velocityEntries.map(({ key }, at) => [key, at]));
    const indexOf = (station: number, segment: number): number =>
      indexOfKey.get(`${station} ${stations[station].model.positionSegments[segment].velocitySegment}`) as number;
    const datumIndices = setting.datumSegments.map(({ station, segment }) => indexOf(station, segment));
    const a = partials(
      helmertBasis(
        datumIndices.map((at) => velocityEntries[at].xyz),
        setting.parameters,
      ),
      velocityEntries.map(({ xyz }) => xyz),
    );
    const bT = estimatorOn(a, rowsOf(datumIndices));
    const blocks = velocityEntries.map(({ xyz, sigma }) => rotateBlockBack(enuRotation(xyz), fromSigmas(sigma, ZERO)));
    const moved = blocksInDatum(blocks, a, bT, times({ kind: 'blocks', blocks }, bT));
    velocities = stations.map(({ segments }, i) =>
      segments.map(({ xyz }, s) => enuSigmas(enuRotation(xyz), moved[indexOf(i, s)])),
    );
  }
  return own.map((uncertainty, i) => {
    const corrected = (sigmas: readonly Vec3[]): Vec3[] => sigmas.map((sigma) => scale(sigma, factors[i]));
    return (
      uncertainty && {
        noise: uncertainty.noise,
        velocities: velocities[i],
        steps: corrected(uncertainty.steps),
        velocityChanges: corrected(uncertainty.velocityChanges),
      }
    );
  });
}

/**
 * The stations' realistic sigmas in the stack.
 *
 * A station's own residuals do not show the errors that reach it through a weak link, such as a few stations between
 * two networks, or the few stations that had no jump at an event. The formal variance does include them, as its excess
 * over the station's own white-noise variance. That excess is added, with its sigma multiplied by the ratio of the
 * station's coloured-noise sigma to its white-noise sigma. For a velocity in a stack of several networks, the square
 * root of that ratio is used, because both networks see much of a link station's coloured noise, and that part cancels.
 */
export function propagateUncertainties(
  stations: readonly EstimatedStation[],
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
    const [found, whiteOnly] = [coloured[i], white[i]];
    if (!found || !whiteOnly) return null;
    const formal = sigmasIn(station);
    const enlarged = (list: Exclude<keyof Uncertainty, 'noise'>): Vec3[] =>
      found[list].map((sigma, j) =>
        vec3((axis) => {
          const whiteSigma = whiteOnly[list][j][axis];
          const bias = station.biasSigmas?.[list][j][axis] ?? 0;
          const excess = Math.sqrt(Math.max(0, formal[list][j][axis] ** 2 - whiteSigma ** 2 - bias ** 2));
          const power = list === 'velocities' && setting.hasSeveralNetworks ? 0.5 : 1;
          return Math.hypot(
            sigma[axis],
            bias,
            whiteSigma > 0 ? excess * Math.max(1, sigma[axis] / whiteSigma) ** power : 0,
          );
        }),
      );
    return {
      noise: found.noise,
      velocities: enlarged('velocities'),
      steps: enlarged('steps'),
      velocityChanges: enlarged('velocityChanges'),
    };
  });
}
