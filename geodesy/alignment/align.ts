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
  /** For WEIGHTED_CONSTRAINTS and FIXED. Without it the target counts as exact. */
  readonly targetPrecision?: TargetPrecision;
}

export interface Aligned {
  readonly xyz: readonly Vec3[];
  /** Each station's covariance in the new datum. */
  blocks(): readonly Mat3[];
  /** The same with the errors that the reference stations carry to it, unless the method has the target's covariance. */
  blocksWithReferenceErrors(): readonly Mat3[];
  /** With the whole covariance, and the constraints. It throws where a covariance that it must invert is singular. */
  constrained(): Constrained;
  /** Null for minimum and tight constraints. */
  readonly helmert: Helmert | null;
  /** Aligned minus target, for each reference in turn. */
  readonly residuals: readonly { readonly enu: Vec3; readonly rejected: boolean }[];
  readonly rmsEnu: Vec3;
  /** The RMS before any station was pulled to its target, which hides a misfit. */
  readonly misfitEnu: Vec3;
  /** By which FIXED has multiplied the solution's covariance; else 1. */
  readonly covarianceFactor: number;
  /** The similarity that the references define. Only HELMERT moves every station by just that. */
  readonly carrier: Carrier;
  /** The solution's own datum is too tight for minimum or tight constraints to move it without bending it. */
  readonly bent: boolean;
  /** Rejection has left so few stations that it may have blamed the wrong ones. */
  readonly unverified: boolean;
}

/** Ten sigmas. */
const LARGEST_STRAIN = 100;

function residualOf(xyz: readonly Vec3[], { index, target }: Reference): Vec3 {
  return rotate(enuRotation(target), subtract(xyz[index], target));
}

function rmsOf(residuals: readonly Vec3[]): Vec3 {
  return vec3((axis) => rms(residuals.map((enu) => enu[axis])));
}

/** Expresses a solution in the datum of the references' targets. */
export function align(solution: Coordinates, references: readonly Reference[], options: AlignOptions): Aligned {
  const { method, parameters, targetPrecision } = options;
  const pointsOf = (some: readonly Reference[]): Vec3[] => some.map(({ index }) => solution.xyz[index]);
  const usable = references.filter(({ excluded }) => !excluded);
  requireGeometry(pointsOf(usable), parameters);
  const misfits = options.rejectOutliers
    ? findMisfits(pointsOf(usable), differencesOf(solution.xyz, usable), parameters, POSITION_SCATTER)
    : new Set();
  const kept = usable.filter((_, i) => !misfits.has(i));
  const inDatum = new Set(kept);

  const basis = helmertBasis(pointsOf(kept), parameters);
  const datum = chooseDatum(solution, kept, basis, options.weighting);
  const places = range(references.length).filter((i) => inDatum.has(references[i]));
  const precision = targetPrecision && {
    ...targetPrecision,
    covariance: selectStations(targetPrecision.covariance, places),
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
  const rmsEnu = rmsOf(places.map((i) => residuals[i].enu));
  const misfitEnu = fitted ? rmsOf(kept.map((reference) => residualOf(fitted, reference))) : rmsEnu;
  return {
    xyz,
    blocks,
    blocksWithReferenceErrors: () =>
      usesTargetCovariance(method) ? blocks() : withReferenceErrors(blocks(), datum, kept, misfitEnu),
    constrained() {
      const { targetShift, ...own } = matrices();
      const apriori = aprioriOn(
        xyz,
        kept.map(({ index, target }) => ({
          index,
          target: targetShift ? add(target, vectorAt(targetShift, index)) : target,
        })),
      );
      // FIXED discards what the solution says of the references, so no removal of constraints could bring that back.
      const free = method === 'HELMERT' ? undefined : normalsOf(solution, apriori);
      return {
        xyz,
        apriori,
        ...own,
        free: free && (method === 'FIXED' || isLossy(own.weights, free)) ? free : undefined,
      };
    },
    helmert: method === 'HELMERT' || usesTargetCovariance(method) ? toHelmert(basis, datum.offset) : null,
    residuals,
    rmsEnu,
    misfitEnu,
    covarianceFactor,
    carrier: { basis, offset: datum.offset, cofactors: cofactorsOf(partials(basis, pointsOf(kept))) },
    bent: strain > LARGEST_STRAIN,
    unverified: misfits.size > 0 && kept.length <= stationsNeeded(parameters) + 1,
  };
}
