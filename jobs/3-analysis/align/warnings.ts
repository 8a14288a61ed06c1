// The warnings of one alignment. Their messages are also written into the comments of an aligned SINEX file.

import { matrixVariant } from '../../../db/solutions/solutions.js';
import { listed } from '../../../errors/listed.js';
import type { Aligned } from '../../../geodesy/alignment/align.js';
import { type AlignmentMethod, usesTargetCovariance } from '../../../geodesy/alignment/methods.js';
import { DAY } from '../../../geodesy/coordinates/epoch.js';
import { HELMERT_PARAMETERS } from '../../../geodesy/coordinates/helmert.js';
import { median } from '../../../geodesy/numerics/statistics.js';
import type { Vec3 } from '../../../geodesy/numerics/vector.js';
import { NOTICEABLE_DISPLACEMENT, sharedDisplacement } from '../../../geodesy/stack/datum-events.js';
import { codeOfId, noticeAboutStations } from '../../1-base/notices/builders.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { CONSTRAINTS_KEPT_MESSAGE } from '../../2-archive/solutions/solution-warnings.js';
import type { AlignmentProblem } from './problem.js';
import type { Alignment } from './request.js';

/**
 * An RMS misfit above these values, in metres, gets a warning. Healthy residuals are 2-3 mm horizontally and 5-10 mm
 * vertically.
 */
const POOR_FIT = { horizontal: 0.015, vertical: 0.03 };
/** An RMS misfit above this, in metres and in three dimensions, means that the fit has failed. */
export const FAILED_FIT_RMS = 0.1;

const OTHERS_BY_HELMERT = 'so the stations that are not references are moved as by HELMERT.';
const WITHOUT_MATRIX: Partial<Record<AlignmentMethod, string>> = {
  MINIMUM_CONSTRAINTS:
    'so minimum constraints would move only the reference stations. The whole solution is moved instead, as by HELMERT.',
  TIGHT_CONSTRAINTS: OTHERS_BY_HELMERT,
  WEIGHTED_CONSTRAINTS: OTHERS_BY_HELMERT,
  FIXED: OTHERS_BY_HELMERT,
};

export function isPoorFit([east, north, up]: Vec3): boolean {
  return Math.max(east, north) > POOR_FIT.horizontal || up > POOR_FIT.vertical;
}

/** A median sigma above this, in metres and in three dimensions, shows that part of the datum is still loose. */
const LOOSE_DATUM_SIGMA = 0.05;

function typicalSigma(aligned: Aligned): number {
  return Math.sqrt(median(aligned.blocks().map((block) => block[0] + block[4] + block[8])));
}

function solutionWarnings(
  { solution }: AlignmentProblem,
  { method, weighting, removeConstraints }: Alignment,
): Notice[] {
  const constraintsKept =
    removeConstraints && solution.constraints === 'KEPT' ? [notice('CONSTRAINTS_KEPT', CONSTRAINTS_KEPT_MESSAGE)] : [];
  if (matrixVariant(solution, removeConstraints)) return constraintsKept;
  const effects = [WITHOUT_MATRIX[method], weighting === 'FULL' && 'so FULL weighting is the same as STATION.'];
  return [
    ...constraintsKept,
    ...effects
      .filter(Boolean)
      .map((consequence) =>
        notice('NO_COVARIANCE_MATRIX', `The file has no covariance between stations, ${consequence}`),
      ),
  ];
}

function targetCovarianceWarnings(
  { positions, references, targetMatrix }: AlignmentProblem,
  { target }: Alignment,
): Notice[] {
  const exact = references.filter(({ block }) => !block).map(({ index }) => positions[index].stationId);
  const warnings =
    exact.length > 0
      ? [
          notice(
            'TARGET_COVARIANCE_ASSUMED',
            `${target.name} states no sigma for these reference stations, so their target coordinates count as exact: ${listed(exact)}.`,
            exact.map(codeOfId),
          ),
        ]
      : [];
  if (exact.length < references.length && !targetMatrix)
    warnings.push(
      notice(
        'TARGET_COVARIANCE_ASSUMED',
        `The covariance of ${target.name} is taken from its sigmas, with no correlation between stations.`,
      ),
    );
  return warnings;
}

/**
 * How far earthquakes that the target does not model may have moved a typical reference station, in metres. Returns
 * zero if that is too small to notice.
 */
export function sharedMotion({ references }: AlignmentProblem, { residuals }: Aligned): number {
  const typical = sharedDisplacement(
    references.flatMap(({ unmodelled = 0 }, i) => (residuals[i].rejected ? [] : [unmodelled])),
  );
  return typical > NOTICEABLE_DISPLACEMENT ? typical : 0;
}

export function alignmentWarnings(problem: AlignmentProblem, alignment: Alignment, aligned: Aligned): Notice[] {
  const { solution, target, positions, references } = problem;
  const keptCodes = (): string[] =>
    references
      .filter((_, i) => !aligned.residuals[i].rejected)
      .map(({ index }) => codeOfId(positions[index].stationId));
  const warnings = solutionWarnings(problem, alignment);
  if (usesTargetCovariance(alignment.method)) warnings.push(...targetCovarianceWarnings(problem, alignment));
  if (
    problem.matrix &&
    alignment.parameters.length < HELMERT_PARAMETERS.length &&
    typicalSigma(aligned) > LOOSE_DATUM_SIGMA
  )
    warnings.push(
      notice(
        'DATUM_PARAMETERS_LEFT_OUT',
        'The free solution does not determine the Helmert parameters that are left out, so its sigmas stay as large as those of a loose one. Estimate TRANSLATION, ROTATION and SCALE, or keep the constraints.',
      ),
    );
  if (aligned.bent)
    warnings.push(
      notice(
        'NETWORK_BENT',
        `The solution's own datum is too tight for this shift, so ${alignment.method === 'TIGHT_CONSTRAINTS' ? 'tight' : 'minimum'} constraints bend the network. Use HELMERT, or remove the constraints.`,
      ),
    );
  if (sharedMotion(problem, aligned) > 0)
    warnings.push(
      notice(
        'DATUM_ACROSS_EVENT_UNKNOWN',
        `Earthquakes after the end of the data of ${alignment.target.name} have probably moved most of the reference stations, and the alignment takes that motion out of every station. The sigmas allow for it. Choose reference stations further away, a newer frame, or a global network as the target.`,
      ),
    );
  if (aligned.unverified)
    warnings.push(
      notice(
        'DATUM_UNVERIFIED',
        'So few reference stations are left after outlier rejection that the wrong ones may have been rejected. Add more reference stations.',
        keptCodes(),
      ),
    );
  const used = new Set(references.map(({ index }) => positions[index].stationId));
  const absent = alignment.references?.filter(({ id }) => !used.has(id)) ?? [];
  warnings.push(
    ...noticeAboutStations(
      'DATUM_STATIONS_ABSENT',
      `Reference stations that the solution or ${alignment.target.name} lacks are not used`,
      absent,
    ),
  );
  if (target && Math.abs(target.epoch - solution.epoch) > DAY / 2)
    warnings.push(
      notice(
        'TARGET_EPOCH_DIFFERS',
        `${alignment.target.name} has no solution for the same day or week, so the target is its nearest solution in that week.`,
      ),
    );
  if (isPoorFit(aligned.misfitEnu)) {
    warnings.push(
      notice(
        'DATUM_MISFIT',
        `The reference stations misfit ${alignment.target.name} by more than ${POOR_FIT.horizontal * 1000} mm horizontally or ${POOR_FIT.vertical * 1000} mm vertically (RMS). Check the residuals.`,
        keptCodes(),
      ),
    );
  }
  return warnings;
}
