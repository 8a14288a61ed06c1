import { DensifyError } from '../../../errors/densify-error.js';
import { type Aligned, align } from '../../../geodesy/alignment/align.js';
import { type TargetPrecision, usesTargetCovariance } from '../../../geodesy/alignment/methods.js';
import type { Covariance } from '../../../geodesy/coordinates/covariance.js';
import { diagonal3, norm, ZERO } from '../../../geodesy/numerics/vector.js';
import { type AlignmentOutcome, packAligned } from './outcome.js';
import type { Problem } from './problem.js';
import type { Alignment } from './request.js';
import { NO_FIT, sharedMotion, warningsFor } from './warnings.js';

type Failed = Extract<AlignmentOutcome, { kind: 'failed' }>;

/** A frame's sigmas are those of years of data, so a week's are not scaled to them. */
export function precisionOf({ target, positions, references, targetMatrix }: Problem): TargetPrecision {
  return {
    covariance: targetMatrix
      ? { kind: 'full', matrix: targetMatrix }
      : { kind: 'blocks', blocks: references.map(({ block }) => block ?? diagonal3(ZERO)) },
    rescale: target !== undefined && references.every(({ block, index }) => block && positions[index].hasSigma),
  };
}

function methodFor({ matrix }: Problem, { method }: Alignment): Alignment['method'] {
  return !matrix && method === 'MINIMUM_CONSTRAINTS' ? 'HELMERT' : method;
}

export function solveProblem(problem: Problem, alignment: Alignment): Aligned | Failed {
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
      targetPrecision: usesTargetCovariance(alignment.method) ? precisionOf(problem) : undefined,
    });
    if (alignment.rejectOutliers && norm(aligned.misfitEnu) > NO_FIT) {
      const misfit = (1000 * norm(aligned.misfitEnu)).toFixed(0);
      return {
        kind: 'failed',
        reason: `The reference stations misfit ${alignment.target.name} by ${misfit} mm (RMS), and too few agree to tell which are bad. Choose other reference stations${alignment.weighting === 'UNIT' ? '' : ' or UNIT weighting'}, or set rejectOutliers to false to see the residuals.`,
      };
    }
    return aligned;
  } catch (error) {
    if (error instanceof DensifyError) return { kind: 'failed', reason: error.message };
    throw error;
  }
}

export function alignOne(problem: Problem, alignment: Alignment, withSigmas: boolean): AlignmentOutcome {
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
    carries: methodFor(problem, alignment) === 'HELMERT' ? start : undefined,
    helmert: alignment.method === 'MINIMUM_CONSTRAINTS' ? null : packed.helmert,
    warnings: warningsFor(problem, alignment, aligned),
  };
}
