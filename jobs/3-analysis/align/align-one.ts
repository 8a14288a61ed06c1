// Aligns one solution whose positions, targets and matrices have been read. It does not touch the database.

import { DensifyError } from '../../../errors/densify-error.js';
import { type Aligned, align } from '../../../geodesy/alignment/align.js';
import { type TargetPrecision, usesTargetCovariance } from '../../../geodesy/alignment/methods.js';
import type { Covariance } from '../../../geodesy/coordinates/covariance.js';
import { diagonal3, norm, ZERO } from '../../../geodesy/numerics/vector.js';
import { type AlignmentOutcome, packAligned } from './outcome.js';
import type { AlignmentProblem } from './problem.js';
import type { Alignment } from './request.js';
import { alignmentWarnings, FAILED_FIT_RMS, sharedMotion } from './warnings.js';

type AlignmentFailure = Extract<AlignmentOutcome, { kind: 'failed' }>;

/**
 * The covariance of the reference stations' target coordinates. The solution's covariance is rescaled to it only if the
 * target is a solution too, and both state sigmas for every reference station. A frame's sigmas come from years of
 * data, so one week's sigmas are not scaled to them.
 */
export function targetPrecisionOf({ target, positions, references, targetMatrix }: AlignmentProblem): TargetPrecision {
  return {
    covariance: targetMatrix
      ? { kind: 'full', matrix: targetMatrix }
      : { kind: 'blocks', blocks: references.map(({ block }) => block ?? diagonal3(ZERO)) },
    rescale: target !== undefined && references.every(({ block, index }) => block && positions[index].hasSigma),
  };
}

/** Without a covariance matrix, minimum constraints would move only the reference stations, so HELMERT is used. */
function methodFor({ matrix }: AlignmentProblem, { method }: Alignment): Alignment['method'] {
  return !matrix && method === 'MINIMUM_CONSTRAINTS' ? 'HELMERT' : method;
}

export function solveProblem(problem: AlignmentProblem, alignment: Alignment): Aligned | AlignmentFailure {
  const { solution, target, positions, references, matrix } = problem;
  if (alignment.target.kind === 'network' && !target) {
    return {
      kind: 'failed',
      reason: `${alignment.target.name} has no solution for GPS week ${solution.gpsWeek}. Ingest it, or align to a frame.`,
    };
  }
  const covariance: Covariance = matrix
    ? { kind: 'full', matrix }
    : { kind: 'blocks', blocks: positions.map(({ block }) => block) };
  try {
    const aligned = align({ xyz: positions.map(({ xyz }) => xyz), covariance }, references, {
      ...alignment,
      method: methodFor(problem, alignment),
      targetPrecision: usesTargetCovariance(alignment.method) ? targetPrecisionOf(problem) : undefined,
    });
    if (alignment.rejectOutliers && norm(aligned.misfitEnu) > FAILED_FIT_RMS) {
      const misfit = (1000 * norm(aligned.misfitEnu)).toFixed(0);
      return {
        kind: 'failed',
        reason: `The reference stations misfit ${alignment.target.name} by ${misfit} mm (RMS), and too few agree with each other to tell which are the bad ones. Choose other reference stations${alignment.weighting === 'UNIT' ? '' : ' or UNIT weighting'}, or set rejectOutliers to false to see the residuals.`,
      };
    }
    return aligned;
  } catch (error) {
    if (error instanceof DensifyError) return { kind: 'failed', reason: error.message };
    throw error;
  }
}

export function alignOne(problem: AlignmentProblem, alignment: Alignment, withSigmas: boolean): AlignmentOutcome {
  const aligned = solveProblem(problem, alignment);
  if ('reason' in aligned) return aligned;
  const packed = packAligned(
    aligned,
    problem.positions,
    problem.references.map(({ index }) => index),
    withSigmas,
    sharedMotion(problem, aligned),
  );
  const start = alignment.removeConstraints ? 'freeXyz' : 'xyz';
  return {
    ...packed,
    carrierInput: methodFor(problem, alignment) === 'HELMERT' ? start : undefined,
    helmert: alignment.method === 'MINIMUM_CONSTRAINTS' ? null : packed.helmert,
    warnings: alignmentWarnings(problem, alignment, aligned),
  };
}
