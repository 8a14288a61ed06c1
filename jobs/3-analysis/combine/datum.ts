// Defines the datum of a combined week: chooses the target coordinates, and applies minimum constraints to them.

import type { Network } from '../../../db/networks/networks.js';
import type { Solution } from '../../../db/solutions/dataset.js';
import { type Position, positionsIn } from '../../../db/solutions/positions.js';
import type { Db } from '../../../db/sql/connect.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { type Aligned, align } from '../../../geodesy/alignment/align.js';
import type { Reference } from '../../../geodesy/alignment/datum.js';
import type { Combined } from '../../../geodesy/combination/combine.js';
import { constrain } from '../../../geodesy/combination/constrain.js';
import type { Constrained } from '../../../geodesy/constraints/constrained.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import { geometryFault, HELMERT_PARAMETERS } from '../../../geodesy/coordinates/helmert.js';
import { diagonal3, norm, type Vec3, ZERO } from '../../../geodesy/numerics/vector.js';
import { codeOfId, noticeAboutStations } from '../../1-base/notices/builders.js';
import { messagesOf, type Notice, notice } from '../../1-base/notices/notice.js';
import { type ReferenceTarget, type ReferenceTargetOf, targetsInSolution } from '../align/targets.js';
import { FAILED_FIT_RMS, isPoorFit } from '../align/warnings.js';
import { EVERY_NETWORK, type OutlierTest, type SolutionToCombine } from './inputs.js';
import type { DatumReport } from './report.js';
import type { ResolvedCombination } from './request.js';

export interface DatumTargets extends Pick<DatumReport, 'source' | 'name' | 'solutionId'> {
  /** The target's key and epoch, if the target is a solution. */
  readonly solutionKey?: string;
  readonly epoch?: Epoch;
  /** The target of each station of the combination. Undefined if the target lacks the station. */
  readonly ofStations: readonly (ReferenceTarget | undefined)[];
}

/**
 * Chooses the datum's target. It is the global solution if the week has one, otherwise the frame, and otherwise the
 * largest input as it was published.
 */
export async function targetsOf(
  db: Db,
  { global, frame, networks }: ResolvedCombination,
  week: {
    inputs: readonly SolutionToCombine[];
    stationPositions: readonly Position[];
    global?: Solution;
    inFrame?: ReferenceTargetOf;
  },
  isOutlier: OutlierTest,
): Promise<DatumTargets> {
  const { inputs, stationPositions, inFrame } = week;
  const publishedTargets = async (source: DatumTargets['source'], solution: Solution): Promise<DatumTargets> => {
    const { id, networkId } = solution;
    const targetOf = targetsInSolution(await positionsIn(db, [solution], 'published'), (position) =>
      isOutlier(position, networkId),
    );
    const { name } = [global, ...networks].find((network) => network?.id === networkId) as Network;
    return {
      source,
      name,
      solutionId: id,
      solutionKey: solution.key,
      epoch: solution.epoch,
      ofStations: stationPositions.map(targetOf),
    };
  };
  if (week.global) return publishedTargets('GLOBAL', week.global);
  if (frame && inFrame) {
    const ofStations = stationPositions.map((position) => {
      const found = inFrame(position);
      return found && { ...found, excluded: isOutlier(position, EVERY_NETWORK) };
    });
    return { source: 'FRAME', name: frame.name, solutionId: null, ofStations };
  }
  return publishedTargets('INPUT', inputs.toSorted((a, b) => b.positions.length - a.positions.length)[0].solution);
}

/** An unweighted seven-parameter Helmert fit, which needs no covariance. */
export function helmertFit(xyz: readonly Vec3[], references: readonly Reference[], rejectOutliers: boolean): Aligned {
  const covariance = { kind: 'blocks', blocks: xyz.map(() => diagonal3(ZERO)) } as const;
  return align({ xyz, covariance }, references, {
    method: 'HELMERT',
    parameters: HELMERT_PARAMETERS,
    weighting: 'UNIT',
    rejectOutliers,
  });
}

/**
 * Applies minimum constraints on the datum stations that fit the target. If the request names a single datum station,
 * that anchor gives the translations, and all the stations that the target has give the rotations and the scale.
 */
export function applyDatum(
  combined: Combined,
  stationPositions: readonly Position[],
  { ofStations, solutionKey, epoch, ...source }: DatumTargets,
  { datumStations }: ResolvedCombination,
): { constrained: Constrained; datum: DatumReport; warnings: Notice[] } {
  const { name } = source;
  const withTarget = ofStations.flatMap((found, index) => {
    const isUndecided = combined.undecided.some(({ station }) => station === index);
    return found ? [{ index, target: found.target, excluded: found.excluded || isUndecided }] : [];
  });
  const named = withTarget.filter(
    ({ index }) => datumStations?.some(({ id }) => id === stationPositions[index].stationId) ?? true,
  );
  const hasAnchor = datumStations?.length === 1;
  const references = hasAnchor ? withTarget : named;
  const absent =
    datumStations?.filter(({ id }) => !named.some(({ index }) => stationPositions[index].stationId === id)) ?? [];
  const absentWarnings = noticeAboutStations(
    'DATUM_STATIONS_ABSENT',
    `Datum stations that the inputs or ${name} lack are not used`,
    absent,
  );
  const usable = references.filter(({ excluded }) => !excluded).map(({ target }) => target);
  if (geometryFault(usable, HELMERT_PARAMETERS))
    throw new DensifyError(
      'CANNOT_COMBINE',
      [
        `The datum needs three stations, not in a line, that the inputs and ${name} both have. The number of usable stations is ${usable.length}.`,
        ...messagesOf(absentWarnings),
      ].join(' '),
    );
  const fit = helmertFit(combined.xyz, references, true);
  const accepted = references.filter((_, i) => !fit.residuals[i].rejected);
  if (hasAnchor && !accepted.includes(named[0]))
    throw new DensifyError(
      'CANNOT_COMBINE',
      `The datum station ${datumStations[0].code} ${named[0] ? `misfits ${name}, or lies in an outlier period, or its inputs disagree` : `is not in both the inputs and ${name}`}.`,
    );
  const misfit = `The datum stations misfit ${name} by ${(1000 * norm(fit.rmsEnu)).toFixed(0)} mm (RMS).`;
  if (norm(fit.rmsEnu) > FAILED_FIT_RMS) throw new DensifyError('CANNOT_COMBINE', misfit);
  const acceptedCodes = accepted.map(({ index }) => codeOfId(stationPositions[index].stationId));
  const recordsOf = (subset: readonly Reference[]): number[] =>
    subset.map(({ index }) => stationPositions[index].recordId);
  return {
    constrained: constrain(combined, accepted, hasAnchor ? named[0] : undefined),
    datum: {
      ...source,
      recordIds: recordsOf(accepted),
      anchorRecordId: hasAnchor ? recordsOf(named)[0] : null,
      rejectedRecordIds: recordsOf(references.filter((reference) => !accepted.includes(reference))),
      rmsEnu: fit.rmsEnu,
    },
    warnings: [
      ...(source.source === 'INPUT'
        ? [notice('DATUM_FROM_INPUT', `The datum is that which ${name} has published, and no frame's.`)]
        : []),
      ...absentWarnings,
      ...(isPoorFit(fit.rmsEnu) ? [notice('DATUM_MISFIT', misfit, acceptedCodes)] : []),
      ...(fit.unverified
        ? [
            notice(
              'DATUM_UNVERIFIED',
              'Rejection has left too few datum stations to be sure that it took the bad ones.',
              acceptedCodes,
            ),
          ]
        : []),
    ],
  };
}
