// What gives a week's combination its datum.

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
import { aboutSome, codeOfId } from '../../1-base/notices/making.js';
import { messagesOf, type Notice, notice } from '../../1-base/notices/notice.js';
import { inSolution, type Target, type TargetOf } from '../align/targets.js';
import { isPoorFit, NO_FIT } from '../align/warnings.js';
import { EVERY_NETWORK, type Input, type OutlierTest } from './inputs.js';
import type { DatumReport } from './report.js';
import type { Recipe } from './request.js';

export interface Targets extends Pick<DatumReport, 'source' | 'name' | 'solutionId'> {
  /** Of a target that is a solution. */
  readonly solutionKey?: string;
  readonly epoch?: Epoch;
  /** For each station of the combination. */
  readonly ofStations: readonly (Target | undefined)[];
}

/** The global solution if the week has one; else the frame; else the largest input as it was published. */
export async function targetsOf(
  db: Db,
  { global, frame, networks }: Recipe,
  week: { inputs: readonly Input[]; places: readonly Position[]; global?: Solution; inFrame?: TargetOf },
  isOutlier: OutlierTest,
): Promise<Targets> {
  const { inputs, places, inFrame } = week;
  const published = async (source: Targets['source'], solution: Solution): Promise<Targets> => {
    const { id, networkId } = solution;
    const targetOf = inSolution(await positionsIn(db, [solution], 'published'), (one) => isOutlier(one, networkId));
    const { name } = [global, ...networks].find((network) => network?.id === networkId) as Network;
    return {
      source,
      name,
      solutionId: id,
      solutionKey: solution.key,
      epoch: solution.epoch,
      ofStations: places.map(targetOf),
    };
  };
  if (week.global) return published('GLOBAL', week.global);
  if (frame && inFrame) {
    const ofStations = places.map((place) => {
      const found = inFrame(place);
      return found && { ...found, excluded: isOutlier(place, EVERY_NETWORK) };
    });
    return { source: 'FRAME', name: frame.name, solutionId: null, ofStations };
  }
  return published('INPUT', inputs.toSorted((a, b) => b.positions.length - a.positions.length)[0].solution);
}

/** The unweighted fit of seven parameters, which needs no covariance. */
export function helmertFit(xyz: readonly Vec3[], references: readonly Reference[], rejectOutliers: boolean): Aligned {
  const covariance = { kind: 'blocks', blocks: xyz.map(() => diagonal3(ZERO)) } as const;
  return align({ xyz, covariance }, references, {
    method: 'HELMERT',
    parameters: HELMERT_PARAMETERS,
    weighting: 'UNIT',
    rejectOutliers,
  });
}

export function applyDatum(
  combined: Combined,
  places: readonly Position[],
  { ofStations, solutionKey, epoch, ...source }: Targets,
  { datumStations }: Recipe,
): { constrained: Constrained; datum: DatumReport; warnings: Notice[] } {
  const { name } = source;
  const all = ofStations.flatMap((found, index) => {
    const isUndecided = combined.undecided.some(({ station }) => station === index);
    return found ? [{ index, target: found.target, excluded: found.excluded || isUndecided }] : [];
  });
  const named = all.filter(({ index }) => datumStations?.some(({ id }) => id === places[index].stationId) ?? true);
  const hasAnchor = datumStations?.length === 1;
  const references = hasAnchor ? all : named;
  const absent = datumStations?.filter(({ id }) => !named.some(({ index }) => places[index].stationId === id)) ?? [];
  const lacking = aboutSome(
    'DATUM_STATIONS_ABSENT',
    `Datum stations that the inputs or ${name} lack are not used`,
    absent,
  );
  const usable = references.filter(({ excluded }) => !excluded).map(({ target }) => target);
  if (geometryFault(usable, HELMERT_PARAMETERS))
    throw new DensifyError(
      'CANNOT_COMBINE',
      [
        `The datum needs three stations, not in a line, that the inputs and ${name} both have. Usable ones: ${usable.length}.`,
        ...messagesOf(lacking),
      ].join(' '),
    );
  const fit = helmertFit(combined.xyz, references, true);
  const kept = references.filter((_, i) => !fit.residuals[i].rejected);
  if (hasAnchor && !kept.includes(named[0]))
    throw new DensifyError(
      'CANNOT_COMBINE',
      `The datum station ${datumStations[0].code} ${named[0] ? `misfits ${name}, or is in doubt` : `is not in both the inputs and ${name}`}.`,
    );
  const misfit = `The datum stations misfit ${name} by ${(1000 * norm(fit.rmsEnu)).toFixed(0)} mm (RMS).`;
  if (norm(fit.rmsEnu) > NO_FIT) throw new DensifyError('CANNOT_COMBINE', misfit);
  const keptCodes = kept.map(({ index }) => codeOfId(places[index].stationId));
  const recordsOf = (some: readonly Reference[]): number[] => some.map(({ index }) => places[index].recordId);
  return {
    constrained: constrain(combined, kept, hasAnchor ? named[0] : undefined),
    datum: {
      ...source,
      recordIds: recordsOf(kept),
      anchorRecordId: hasAnchor ? recordsOf(named)[0] : null,
      rejectedRecordIds: recordsOf(references.filter((reference) => !kept.includes(reference))),
      rmsEnu: fit.rmsEnu,
    },
    warnings: [
      ...(source.source === 'INPUT'
        ? [notice('DATUM_FROM_INPUT', `The datum is that which ${name} has published, and no frame's.`)]
        : []),
      ...lacking,
      ...(isPoorFit(fit.rmsEnu) ? [notice('DATUM_MISFIT', misfit, keptCodes)] : []),
      ...(fit.unverified
        ? [
            notice(
              'DATUM_UNVERIFIED',
              'Rejection has left too few datum stations to be sure that it took the bad ones.',
              keptCodes,
            ),
          ]
        : []),
    ],
  };
}
