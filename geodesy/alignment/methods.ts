// The five methods of alignment. X and Q are the solution's coordinates and covariance; A, B and θ are those of its
// `Datum`; and Σ is the covariance of the constraints.

import { DensifyError } from '../../errors/densify-error.js';
import {
  type ConstrainedMatrices,
  DATUM_SIGMA,
  datumWeights,
  underDatum,
  underWeights,
} from '../constraints/constrained.js';
import {
  blocksPlusProduct,
  type Coordinates,
  type Covariance,
  stationBlocks,
  times,
} from '../coordinates/covariance.js';
import { blocksInDatum } from '../coordinates/weighting.js';
import { ifDefinite, invert } from '../linalg/invert.js';
import { apply, dot, multiply, plus } from '../linalg/matrix.js';
import { diagonal3, flatten, type Mat3, shifted, type Vec3, vec3 } from '../numerics/vector.js';
import { constraintCovariance, type Datum, differencesOf, type Reference } from './datum.js';
import {
  addObservations,
  agreementFactor,
  backSubstitute,
  type ConstraintUpdate,
  type StationConstraints,
} from './station-constraints.js';

export const ALIGNMENT_METHODS = [
  'HELMERT',
  'MINIMUM_CONSTRAINTS',
  'TIGHT_CONSTRAINTS',
  'WEIGHTED_CONSTRAINTS',
  'FIXED',
] as const;
export type AlignmentMethod = (typeof ALIGNMENT_METHODS)[number];

export interface TargetPrecision {
  /** The covariance of the target coordinates, in the order of the reference stations. */
  readonly covariance: Covariance;
  /** Whether FIXED scales the solution's covariance to agree with the target's. */
  readonly rescale: boolean;
}

/** What every method starts from. */
interface MethodInput {
  readonly solution: Coordinates;
  readonly datum: Datum;
  readonly kept: readonly Reference[];
  /** The target's precision at the stations of `kept`. Without it, the target counts as exact. */
  readonly precision?: TargetPrecision;
}

interface MethodResult {
  readonly xyz: readonly Vec3[];
  /** Each station's covariance in the new datum. */
  blocks(): readonly Mat3[];
  matrices(): ConstrainedMatrices;
  /**
   * The coordinates after the Helmert transformation alone. Only the methods that constrain each reference station to
   * its target give them.
   */
  readonly fitted?: readonly Vec3[];
  /**
   * θᵀ(BQBᵀ + Σ)⁻¹θ / k: the mean square of the k parameters, in the sigmas of the solution's own datum. Only minimum
   * and tight constraints give it, because they distort a solution whose own datum is tight.
   */
  readonly strain?: number;
  readonly covarianceFactor?: number;
}

/**
 * Metres: the sigma of a minimum constraint on each parameter, at the Earth's surface, and of a tight constraint on
 * each coordinate.
 */
export const CONSTRAINT_SIGMA = 1e-5;

export function usesTargetCovariance(method: AlignmentMethod): boolean {
  return method === 'WEIGHTED_CONSTRAINTS' || method === 'FIXED';
}

/** X + Aθ */
function helmert({ solution: { xyz, covariance }, datum: { partials, estimator, offset } }: MethodInput): MethodResult {
  return {
    xyz: shifted(xyz, apply(partials, offset)),
    blocks: () => blocksInDatum(stationBlocks(covariance), partials, estimator, times(covariance, estimator)),
    matrices: () => underDatum(covariance, partials, estimator),
  };
}

/** X + QBᵀ(BQBᵀ + Σ)⁻¹θ: the same as adding BᵀΣ⁻¹B to the normal equation, with no large inverse. */
function minimumConstraints({ solution: { xyz, covariance }, datum }: MethodInput): MethodResult {
  const { estimator, offset } = datum;
  const qbT = times(covariance, estimator);
  const sigma = constraintCovariance(xyz, datum, CONSTRAINT_SIGMA);
  const misclosureWeights = invert(plus(multiply(estimator, qbT, 'AtB'), sigma));
  const gain = multiply(qbT, misclosureWeights);
  return {
    xyz: shifted(xyz, apply(gain, offset)),
    blocks: () => blocksPlusProduct(stationBlocks(covariance), -1, gain, qbT),
    // If a file stated so tight a constraint, its rounding would keep the constraint from being removed again. The file
    // therefore gets a looser one, with DATUM_SIGMA, whose target is shifted slightly beyond the true target so that it
    // gives the same coordinates.
    matrices() {
      const weightedMisclosure = apply(misclosureWeights, offset);
      const overshoot = apply(sigma, weightedMisclosure).map(
        (reached, i) => DATUM_SIGMA ** 2 * weightedMisclosure[i] - reached,
      );
      return { ...underWeights(covariance, datumWeights(estimator)), targetShift: apply(datum.partials, overshoot) };
    },
    strain: dot(offset, apply(misclosureWeights, offset)) / offset.length,
  };
}

/**
 * Constrains each kept station to its target, with `covariance` if there is one, and otherwise with `sigma` in each
 * coordinate.
 */
function constraintsOn(
  xyz: readonly Vec3[],
  kept: readonly Reference[],
  covariance?: Covariance,
  sigma = 0,
): StationConstraints {
  return {
    stations: kept.map(({ index }) => index),
    misclosure: flatten(differencesOf(xyz, kept)),
    covariance: covariance ?? { kind: 'blocks', blocks: kept.map(() => diagonal3(vec3(() => sigma ** 2))) },
  };
}

function applyConstraints(xyz: readonly Vec3[], computeUpdate: () => ConstraintUpdate): MethodResult {
  const update = ifDefinite(computeUpdate);
  if (!update)
    throw new DensifyError(
      'CANNOT_ALIGN',
      'The covariance of the reference stations is singular, so they cannot each be moved to their target. Remove the constraints, or use HELMERT.',
    );
  return { xyz: shifted(xyz, update.shift), blocks: update.blocks, matrices: update.matrices };
}

function tightConstraints(input: MethodInput): MethodResult {
  const { covariance } = input.solution;
  const fitted = helmert(input).xyz;
  // With no covariance between stations, the other stations would not follow the reference stations. So such a solution
  // gets the Helmert transformation first.
  const [xyz, strain] =
    covariance.kind === 'full' ? [input.solution.xyz, minimumConstraints(input).strain] : [fitted, 0];
  const constraints = constraintsOn(xyz, input.kept, undefined, CONSTRAINT_SIGMA);
  return { ...applyConstraints(xyz, () => addObservations(covariance, constraints)), fitted, strain };
}

function weightedConstraints(input: MethodInput): MethodResult {
  const fitted = helmert(input).xyz;
  const constraints = constraintsOn(fitted, input.kept, input.precision?.covariance);
  return { ...applyConstraints(fitted, () => addObservations(input.solution.covariance, constraints)), fitted };
}

function fixed(input: MethodInput): MethodResult {
  const { solution, kept, precision } = input;
  const fitted = helmert(input).xyz;
  const constraints = constraintsOn(fitted, kept, precision?.covariance);
  const covarianceFactor = precision?.rescale ? agreementFactor(fitted, solution.covariance, constraints) : 1;
  return {
    ...applyConstraints(fitted, () => backSubstitute(solution.covariance, constraints, covarianceFactor)),
    fitted,
    covarianceFactor,
  };
}

export const METHODS: Record<AlignmentMethod, (input: MethodInput) => MethodResult> = {
  HELMERT: helmert,
  MINIMUM_CONSTRAINTS: minimumConstraints,
  TIGHT_CONSTRAINTS: tightConstraints,
  WEIGHTED_CONSTRAINTS: weightedConstraints,
  FIXED: fixed,
};
