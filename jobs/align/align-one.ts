import type { Position } from '../../db/positions.js';
import { matrixVariant, type Solution } from '../../db/solutions.js';
import { type Aligned, align, type Reference } from '../../geodesy/alignment/align.js';
import type { Covariance } from '../../geodesy/covariance.js';
import { DAY } from '../../geodesy/epoch.js';
import { DensifyError, listed } from '../../geodesy/error.js';
import type { Matrix } from '../../geodesy/linalg/matrix.js';
import { norm } from '../../geodesy/vector.js';
import { CONSTRAINTS_KEPT } from '../solution-warnings.js';
import { type AlignmentOutcome, packAligned } from './outcome.js';
import type { Alignment } from './request.js';

export interface Problem {
  readonly solution: Solution;
  readonly target?: Solution;
  readonly positions: readonly Position[];
  /** Into `positions`. */
  readonly references: readonly Reference[];
}

/** Metres of RMS. Healthy residuals are 2-3 mm horizontally and 5-10 mm vertically. */
const POOR_FIT = { horizontal: 0.015, vertical: 0.03 };
const NO_FIT = 0.1;

function warningsFor(
  { solution, target, positions, references }: Problem,
  alignment: Alignment,
  aligned: Aligned,
): string[] {
  const warnings: string[] = [];
  if (alignment.removeConstraints && solution.constraints === 'KEPT') warnings.push(CONSTRAINTS_KEPT);
  if (!matrixVariant(solution, alignment.removeConstraints)) {
    if (alignment.method !== 'HELMERT')
      warnings.push(
        'The file has no covariance between stations, so minimum constraints would move only the reference stations. The whole solution is moved instead, as by HELMERT.',
      );
    if (alignment.weighting === 'FULL')
      warnings.push('The file has no covariance between stations, so FULL weighting is the same as STATION.');
  }
  if (aligned.bent)
    warnings.push(
      "The solution's own datum is too tight for this shift, so minimum constraints bend the network. Use HELMERT, or remove the constraints.",
    );
  if (aligned.unverified)
    warnings.push('Rejection has left too few reference stations to be sure that it took the bad ones. Add more.');
  const used = new Set(references.map(({ index }) => positions[index].stationId));
  const absent = alignment.references?.filter(({ id }) => !used.has(id)) ?? [];
  if (absent.length > 0)
    warnings.push(
      `Reference stations that the solution or ${alignment.target.name} lacks are not used: ${listed(absent.map(({ code }) => code))}.`,
    );
  if (target && Math.abs(target.epoch - solution.epoch) > DAY / 2)
    warnings.push(
      `${alignment.target.name} has no solution for the same span, so its nearest one of that week is the target.`,
    );
  const [east, north, up] = aligned.rmsEnu;
  if (Math.max(east, north) > POOR_FIT.horizontal || up > POOR_FIT.vertical) {
    warnings.push(
      `The reference stations misfit ${alignment.target.name} by more than ${POOR_FIT.horizontal * 1000} mm horizontally or ${POOR_FIT.vertical * 1000} mm vertically (RMS). Check the residuals.`,
    );
  }
  return warnings;
}

/** `matrix` covers `positions`. It is absent where the file has none, or where nothing that was asked for depends on it. */
export function alignOne(
  problem: Problem,
  matrix: Matrix | undefined,
  alignment: Alignment,
  withSigmas: boolean,
): AlignmentOutcome {
  const { solution, target, positions, references } = problem;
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
      method: matrix ? alignment.method : 'HELMERT',
    });
    if (alignment.rejectOutliers && norm(aligned.rmsEnu) > NO_FIT) {
      const misfit = (1000 * norm(aligned.rmsEnu)).toFixed(0);
      return {
        kind: 'failed',
        reason: `The reference stations misfit ${alignment.target.name} by ${misfit} mm (RMS), and too few agree to tell which are bad. Choose other reference stations${alignment.weighting === 'UNIT' ? '' : ' or UNIT weighting'}, or set rejectOutliers to false to see the residuals.`,
      };
    }
    const packed = packAligned(
      aligned,
      positions,
      references.map(({ index }) => index),
      withSigmas,
    );
    return {
      ...packed,
      helmert: alignment.method === 'HELMERT' ? packed.helmert : null,
      warnings: warningsFor(problem, alignment, aligned),
    };
  } catch (error) {
    if (error instanceof DensifyError) return { kind: 'failed', reason: error.message };
    throw error;
  }
}
