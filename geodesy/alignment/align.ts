// Alignment: puts one solution into a frame, on its reference stations. This file rejects the reference stations that
// misfit, runs one of the methods of methods.ts, and works out the residuals. See docs/methods/alignment.md.

import { aprioriOn, type Constrained, isLossy, normalsOf } from '../constraints/constrained.js';
import { type Coordinates, selectStations } from '../coordinates/covariance.js';
import { enuRotation } from '../coordinates/ellipsoid.js';
import {
  type Helmert,
  type HelmertParameter,
  helmertBasis,
  partials,
  stationsNeeded,
  toHelmert,
} from '../coordinates/helmert.js';
import type { Weighting } from '../coordinates/weighting.js';
import { range } from '../linalg/matrix.js';
import { rms } from '../numerics/statistics.js';
import { add, type Mat3, rotate, subtract, type Vec3, vec3, vectorAt } from '../numerics/vector.js';
import { type Carrier, chooseDatum, cofactorsOf, differencesOf, type Reference, requireGeometry } from './datum.js';
import { type AlignmentMethod, METHODS, type TargetPrecision, usesTargetCovariance } from './methods.js';
import { findMisfits, POSITION_SCATTER } from './misfits.js';
import { withReferenceErrors } from './reference-errors.js';

export interface AlignOptions {
  readonly method: AlignmentMethod;
  readonly parameters: readonly HelmertParameter[];
  readonly weighting: Weighting;
  readonly rejectOutliers: boolean;
  /** The precision of the target coordinates, for WEIGHTED_CONSTRAINTS and FIXED. Without it, they count as exact. */
  readonly targetPrecision?: TargetPrecision;
}

export interface Aligned {
  readonly xyz: readonly Vec3[];
  /** Each station's covariance in the new datum. */
  blocks(): readonly Mat3[];
  /**
   * `blocks()`, plus the effect that the reference stations' errors have on each station. Nothing is added for
   * WEIGHTED_CONSTRAINTS and FIXED, which already use the target's covariance.
   */
  blocksWithReferenceErrors(): readonly Mat3[];
  /**
   * The aligned solution with its full covariance and its constraints, as a SINEX file states them. Throws if a
   * covariance that must be inverted is singular.
   */
  constrained(): Constrained;
  /** The fitted Helmert parameters. Null for minimum and tight constraints. */
  readonly helmert: Helmert | null;
  /** Aligned minus target coordinates, in metres, for each reference station in the order given. */
  readonly residuals: readonly { readonly enu: Vec3; readonly rejected: boolean }[];
  /** The RMS residual of the reference stations that were kept. */
  readonly rmsEnu: Vec3;
  /**
   * The RMS residual after the Helmert transformation alone. The methods that constrain each reference station to its
   * target make `rmsEnu` small however badly the stations fit. For the other methods, this equals `rmsEnu`.
   */
  readonly misfitEnu: Vec3;
  /** The factor by which FIXED has multiplied the solution's covariance. It is 1 for the other methods. */
  readonly covarianceFactor: number;
  /**
   * The Helmert transformation that the reference stations define. Only HELMERT moves every station by exactly this
   * transformation.
   */
  readonly carrier: Carrier;
  /**
   * True if the solution's own datum is so tight that minimum or tight constraints have distorted the network to move
   * it.
   */
  readonly bent: boolean;
  /** True if outlier rejection has left so few reference stations that it may have rejected the wrong ones. */
  readonly unverified: boolean;
}

/** A solution counts as bent if its datum is moved by more than ten of its own sigmas, in the RMS. This is 10². */
const LARGEST_STRAIN = 100;

function residualOf(xyz: readonly Vec3[], { index, target }: Reference): Vec3 {
  return rotate(enuRotation(target), subtract(xyz[index], target));
}

function rmsOf(residuals: readonly Vec3[]): Vec3 {
  return vec3((axis) => rms(residuals.map((enu) => enu[axis])));
}

/** Expresses a solution in the datum of its reference stations' target coordinates. */
export function align(solution: Coordinates, references: readonly Reference[], options: AlignOptions): Aligned {
  const { method, parameters, targetPrecision } = options;
  const pointsOf = (subset: readonly Reference[]): Vec3[] => subset.map(({ index }) => solution.xyz[index]);
  const usable = references.filter(({ excluded }) => !excluded);
  requireGeometry(pointsOf(usable), parameters);
  const outliers = options.rejectOutliers
    ? findMisfits(pointsOf(usable), differencesOf(solution.xyz, usable), parameters, POSITION_SCATTER)
    : new Set();
  const kept = usable.filter((_, i) => !outliers.has(i));
  const inDatum = new Set(kept);

  const basis = helmertBasis(pointsOf(kept), parameters);
  const datum = chooseDatum(solution, kept, basis, options.weighting);
  const keptIndices = range(references.length).filter((i) => inDatum.has(references[i]));
  const precision = targetPrecision && {
    ...targetPrecision,
    covariance: selectStations(targetPrecision.covariance, keptIndices),
  };
  const {
    xyz,
    blocks,
    matrices,
    fitted,
    strain = 0,
    covarianceFactor = 1,
  } = METHODS[method]({ solution, datum, kept, precision });

  const residuals = references.map((reference) => ({
    enu: residualOf(xyz, reference),
    rejected: !inDatum.has(reference),
  }));
  const rmsEnu = rmsOf(keptIndices.map((i) => residuals[i].enu));
  const misfitEnu = fitted ? rmsOf(kept.map((reference) => residualOf(fitted, reference))) : rmsEnu;
  return {
    xyz,
    blocks,
    blocksWithReferenceErrors: () =>
      usesTargetCovariance(method) ? blocks() : withReferenceErrors(blocks(), datum, kept, misfitEnu),
    constrained() {
      const { targetShift, ...covarianceAndWeights } = matrices();
      const apriori = aprioriOn(
        xyz,
        kept.map(({ index, target }) => ({
          index,
          target: targetShift ? add(target, vectorAt(targetShift, index)) : target,
        })),
      );
      // FIXED discards the solution's information on the reference stations, so removing the constraints could not
      // restore the free solution. Its free normal equation is therefore always included.
      const free = method === 'HELMERT' ? undefined : normalsOf(solution, apriori);
      return {
        xyz,
        apriori,
        ...covarianceAndWeights,
        free: free && (method === 'FIXED' || isLossy(covarianceAndWeights.weights, free)) ? free : undefined,
      };
    },
    helmert: method === 'HELMERT' || usesTargetCovariance(method) ? toHelmert(basis, datum.offset) : null,
    residuals,
    rmsEnu,
    misfitEnu,
    covarianceFactor,
    carrier: { basis, offset: datum.offset, cofactors: cofactorsOf(partials(basis, pointsOf(kept))) },
    bent: strain > LARGEST_STRAIN,
    unverified: outliers.size > 0 && kept.length <= stationsNeeded(parameters) + 1,
  };
}
