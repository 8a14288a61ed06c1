// What gives a week's combination its datum.
import type { Db } from '../../db/connect.js';
import { trajectories } from '../../db/frames.js';
import { type Position, positionsIn } from '../../db/positions.js';
import type { Solution } from '../../db/solutions.js';
import { type Aligned, align } from '../../geodesy/alignment/align.js';
import type { Reference } from '../../geodesy/alignment/datum.js';
import type { Combined } from '../../geodesy/combination/combine.js';
import { type Constrained, constrain } from '../../geodesy/combination/constrain.js';
import { DensifyError, listed } from '../../geodesy/error.js';
import { groupBy } from '../../geodesy/group-by.js';
import { HELMERT_PARAMETERS } from '../../geodesy/helmert.js';
import { centroid, diagonal3, norm, type Vec3, ZERO } from '../../geodesy/vector.js';
import { inFrame, inSolution, type Target } from '../align/targets.js';
import { isPoorFit, NO_FIT } from '../align/warnings.js';
import { EVERY_NETWORK, type Input, type OutlierTest } from './inputs.js';
import type { DatumReport } from './report.js';
import type { Recipe } from './request.js';

export interface Targets extends Pick<DatumReport, 'source' | 'name' | 'solutionId'> {
  /** For each station of the combination. */
  readonly ofStations: readonly (Target | undefined)[];
}

/** The global solution if the week has one; else the frame; else the mean of what the inputs have published. */
export async function targetsOf(
  db: Db,
  { global, frame }: Recipe,
  week: { inputs: readonly Input[]; places: readonly Position[]; global?: Solution },
  isOutlier: OutlierTest,
): Promise<Targets> {
  const { inputs, places } = week;
  if (global && week.global) {
    const targetOf = inSolution(await positionsIn(db, [week.global], 'published'), (one) => isOutlier(one, global.id));
    return { source: 'GLOBAL', name: global.name, solutionId: week.global.id, ofStations: places.map(targetOf) };
  }
  const marked = (found: Target | undefined, i: number): Target | undefined =>
    found && { target: found.target, excluded: isOutlier(places[i], EVERY_NETWORK) };
  if (frame) {
    const ofStations = places.map(inFrame(await trajectories(db, frame.id))).map(marked);
    return { source: 'FRAME', name: frame.name, solutionId: null, ofStations };
  }
  const solutions = inputs.map(({ solution }) => solution);
  const published = groupBy(await positionsIn(db, solutions, 'published'), ({ stationId }) => stationId);
  const means = places.map(({ stationId }) => ({
    target: centroid(published.get(stationId)?.map(({ xyz }) => xyz) ?? []),
  }));
  return { source: 'INPUTS', name: null, solutionId: null, ofStations: means.map(marked) };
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
  { ofStations, ...source }: Targets,
  { datumStations }: Recipe,
): { constrained: Constrained; datum: DatumReport; warnings: string[] } {
  const name = source.name ?? "the inputs' mean";
  const all = ofStations.flatMap((found, index) => {
    const isUndecided = combined.undecided.some(({ station }) => station === index);
    return found ? [{ index, target: found.target, excluded: found.excluded || isUndecided }] : [];
  });
  const named = all.filter(({ index }) => datumStations?.some(({ id }) => id === places[index].stationId) ?? true);
  const hasAnchor = datumStations?.length === 1;
  const references = hasAnchor ? all : named;
  const fit = helmertFit(combined.xyz, references, source.source !== 'INPUTS');
  const kept = references.filter((_, i) => !fit.residuals[i].rejected);
  if (hasAnchor && !kept.includes(named[0]))
    throw new DensifyError(
      'CANNOT_COMBINE',
      `The datum station ${datumStations[0].code} ${named[0] ? `misfits ${name}, or is in doubt` : `is not in both the inputs and ${name}`}.`,
    );
  const misfit = `The datum stations misfit ${name} by ${(1000 * norm(fit.rmsEnu)).toFixed(0)} mm (RMS).`;
  if (source.source !== 'INPUTS' && norm(fit.rmsEnu) > NO_FIT) throw new DensifyError('CANNOT_COMBINE', misfit);
  const absent = datumStations?.filter(({ id }) => !named.some(({ index }) => places[index].stationId === id)) ?? [];
  const sitesOf = (some: readonly Reference[]): number[] => some.map(({ index }) => places[index].siteId);
  return {
    constrained: constrain(combined, kept, hasAnchor ? named[0] : undefined),
    datum: {
      ...source,
      siteIds: sitesOf(kept),
      anchorSiteId: hasAnchor ? sitesOf(named)[0] : null,
      rejectedSiteIds: sitesOf(references.filter((reference) => !kept.includes(reference))),
      rmsEnu: fit.rmsEnu,
    },
    warnings: [
      ...(source.source === 'INPUTS' ? ["The datum is the mean of the inputs' published ones, and no frame's."] : []),
      ...(absent.length > 0
        ? [`Datum stations that the inputs or ${name} lack are not used: ${listed(absent.map(({ code }) => code))}.`]
        : []),
      ...(isPoorFit(fit.rmsEnu) ? [misfit] : []),
      ...(fit.unverified ? ['Rejection has left too few datum stations to be sure that it took the bad ones.'] : []),
    ],
  };
}
