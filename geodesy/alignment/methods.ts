import { DensifyError } from '../../errors/densify-error.js';
import { DATUM_SIGMA, datumWeights, type Matrices, underDatum, underWeights } from '../constraints/constrained.js';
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
import { addObservations, agreementFactor, backSubstitute, type Held, type Pull } from './holding.js';

export const ALIGNMENT_METHODS = [
  'HELMERT',
  'MINIMUM_CONSTRAINTS',
  'TIGHT_CONSTRAINTS',
  'WEIGHTED_CONSTRAINTS',
  'FIXED',
] as const;
export type AlignmentMethod = (typeof ALIGNMENT_METHODS)[number];

export interface TargetPrecision {
  /** Over the references, in their order. */
  readonly covariance: Covariance;
  /** Whether FIXED scales the solution's covariance to agree with it. */
  readonly rescale: boolean;
}

/** What every method starts from. */
interface Start {
  readonly solution: Coordinates;
  readonly datum: Datum;
  readonly kept: readonly Reference[];
  /** Over `kept`. Without it the target is exact. */
  readonly precision?: TargetPrecision;
}

interface Moved {
  readonly xyz: readonly Vec3[];
  /** Each station's covariance in the new datum. */
  blocks(): readonly Mat3[];
  matrices(): Matrices;
  /** For a method that pulls each reference to its target: the coordinates after the similarity alone. */
  readonly fitted?: readonly Vec3[];
  /** The mean square of θ in the solution's own datum sigmas, for a method that bends a solution whose datum resists. */
  readonly strain?: number;
  readonly covarianceFactor?: number;
}

/** Metres: for each parameter at the Earth's surface, or for each coordinate that is held tightly. */
export const CONSTRAINT_SIGMA = 1e-5;

export function usesTargetCovariance(method: AlignmentMethod): boolean {
  return method === 'WEIGHTED_CONSTRAINTS' || method === 'FIXED';
}

/** X + Aθ */
function helmert({ solution: { xyz, covariance }, datum: { partials, estimator, offset } }: Start): Moved {
  return {
    xyz: shifted(xyz, apply(partials, offset)),
    blocks: () => blocksInDatum(stationBlocks(covariance), partials, estimator, times(covariance, estimator)),
    matrices: () => underDatum(covariance, partials, estimator),
  };
}

/** X + QBᵀ(BQBᵀ + Σ)⁻¹θ: the same as adding BᵀΣ⁻¹B to the normal equation, with no large inverse. */
function minimumConstraints({ solution: { xyz, covariance }, datum }: Start): Moved {
  const { estimator, offset } = datum;
  const qbT = times(covariance, estimator);
  const sigma = constraintCovariance(xyz, datum, CONSTRAINT_SIGMA);
  const stiffness = invert(plus(multiply(estimator, qbT, 'AtB'), sigma));
  const gain = multiply(qbT, stiffness);
  return {
    xyz: shifted(xyz, apply(gain, offset)),
    blocks: () => blocksPlusProduct(stationBlocks(covariance), -1, gain, qbT),
    // A file's rounding would keep so tight a constraint from being removed. A looser one, aimed just past the target, pulls as hard.
    matrices() {
      const pull = apply(stiffness, offset);
      const past = apply(sigma, pull).map((reached, i) => DATUM_SIGMA ** 2 * pull[i] - reached);
      return { ...underWeights(covariance, datumWeights(estimator)), targetShift: apply(datum.partials, past) };
    },
    strain: dot(offset, apply(stiffness, offset)) / offset.length,
  };
}

function heldAt(xyz: readonly Vec3[], kept: readonly Reference[], covariance?: Covariance, sigma = 0): Held {
  return {
    stations: kept.map(({ index }) => index),
    misfit: flatten(differencesOf(xyz, kept)),
    covariance: covariance ?? { kind: 'blocks', blocks: kept.map(() => diagonal3(vec3(() => sigma ** 2))) },
  };
}

function pulled(xyz: readonly Vec3[], work: () => Pull): Moved {
  const pull = ifDefinite(work);
  if (!pull)
    throw new DensifyError(
      'CANNOT_ALIGN',
      'The covariance of the reference stations is singular, so they cannot each be moved to their target. Remove the constraints, or use HELMERT.',
    );
  return { xyz: shifted(xyz, pull.shift), blocks: pull.blocks, matrices: pull.matrices };
}

function tightConstraints(start: Start): Moved {
  const { covariance } = start.solution;
  const fitted = helmert(start).xyz;
  // Without a matrix, nothing would carry the other stations along.
  const [xyz, strain] =
    covariance.kind === 'full' ? [start.solution.xyz, minimumConstraints(start).strain] : [fitted, 0];
  const held = heldAt(xyz, start.kept, undefined, CONSTRAINT_SIGMA);
  return { ...pulled(xyz, () => addObservations(covariance, held)), fitted, strain };
}

function weightedConstraints(start: Start): Moved {
  const fitted = helmert(start).xyz;
  const held = heldAt(fitted, start.kept, start.precision?.covariance);
  return { ...pulled(fitted, () => addObservations(start.solution.covariance, held)), fitted };
}

function fixed(start: Start): Moved {
  const { solution, kept, precision } = start;
  const fitted = helmert(start).xyz;
  const held = heldAt(fitted, kept, precision?.covariance);
  const covarianceFactor = precision?.rescale ? agreementFactor(fitted, solution.covariance, held) : 1;
  return {
    ...pulled(fitted, () => backSubstitute(solution.covariance, held, covarianceFactor)),
    fitted,
    covarianceFactor,
  };
}

export const METHODS: Record<AlignmentMethod, (start: Start) => Moved> = {
  HELMERT: helmert,
  MINIMUM_CONSTRAINTS: minimumConstraints,
  TIGHT_CONSTRAINTS: tightConstraints,
  WEIGHTED_CONSTRAINTS: weightedConstraints,
  FIXED: fixed,
};
