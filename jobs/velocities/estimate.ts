import type { Db } from '../../db/connect.js';
import { inChunks, readCovariances } from '../../db/covariances.js';
import { reportProgress } from '../../db/jobs.js';
import { positionsOfEach } from '../../db/positions.js';
import { matrixVariant, type Solution } from '../../db/solutions.js';
import type { Station } from '../../db/stations.js';
import { DensifyError } from '../../geodesy/error.js';
import { postSeismicMotion } from '../../geodesy/frame.js';
import { NotPositiveDefinite } from '../../geodesy/linalg/invert.js';
import type { Observation } from '../../geodesy/stack/layout.js';
import { StackNormals } from '../../geodesy/stack/normals.js';
import { planStack } from '../../geodesy/stack/plan.js';
import { solveStack } from '../../geodesy/stack/solve.js';
import { subtract } from '../../geodesy/vector.js';
import { nameSolutions } from '../solution-warnings.js';
import { acceptedPeriods, outlierTest } from '../tables/periods.js';
import { requireAffordable } from './cost.js';
import type { VelocityField } from './field.js';
import { resolveVelocities, type VelocityInputs, type VelocityRequest } from './request.js';
import { type Selection, selectStations } from './selection.js';
import { type Run, warningsOfRun } from './warnings.js';

export interface VelocityTask {
  readonly request: VelocityRequest;
  /** For a request: larger work is refused. */
  readonly limitSeconds?: number;
  /** For a queued job: where progress goes. */
  readonly jobId?: string;
}

/** Every position outside the outlier periods, in the order of the solutions. */
async function readObservations(
  db: Db,
  request: VelocityRequest,
  inputs: VelocityInputs,
  selection: Selection,
): Promise<Observation[]> {
  const siteIds = [...selection.adjusted.values()].flatMap((station) => station.siteIds);
  const isOutlier = outlierTest(await acceptedPeriods(db, inputs.table.id, siteIds, request.asOf));
  const observations: Observation[] = [];
  for (const chunk of inChunks(inputs.solutions, (solution) => solution, false)) {
    const positions = await positionsOfEach(db, chunk, 'inner', siteIds);
    for (const [i, { networkId }] of chunk.entries()) {
      for (const position of positions[i]) {
        if (isOutlier(position, networkId)) continue;
        const { stationId, solutionId, entry, epoch, dataEpoch, block } = position;
        const trajectory = selection.postSeismic.get(stationId);
        const xyz = trajectory ? subtract(position.xyz, postSeismicMotion(trajectory, epoch)) : position.xyz;
        observations.push({ station: stationId, solution: solutionId, entry, epoch, dataEpoch, xyz, block });
      }
    }
  }
  return observations;
}

/** Holds one batch of matrices at a time, however many weeks there are. */
async function addSolutions(
  db: Db,
  normals: StackNormals,
  all: readonly Solution[],
  full: boolean,
  onProgress: (share: number) => Promise<void>,
): Promise<void> {
  const solutions = all.flatMap((solution) => {
    const observations = normals.plan.layout.solutions.get(solution.id);
    return observations ? [{ solution, observations, variant: full ? matrixVariant(solution, true) : undefined }] : [];
  });
  let done = 0;
  for (const chunk of inChunks(solutions, ({ solution }) => solution, full)) {
    const parts = chunk.flatMap(({ solution, observations, variant }) =>
      variant ? [{ solutionId: solution.id, variant, entries: observations.map(({ entry }) => entry) }] : [],
    );
    const matrices = await readCovariances(db, parts);
    for (const { solution, observations } of chunk) {
      const matrix = matrices.get(solution.id);
      try {
        normals.add(observations, matrix && { kind: 'full', matrix });
      } catch (error) {
        if (!(error instanceof NotPositiveDefinite)) throw error;
        throw new DensifyError(
          'CANNOT_STACK',
          `The covariance in ${nameSolutions([solution])} is singular, so it gives no weights. Use UNIT weighting, or leave it out with from and to.`,
        );
      }
    }
    done += chunk.length;
    await onProgress(done / solutions.length);
  }
}

function toField(run: Run): VelocityField {
  const { selection, plan, stack } = run;
  const results = new Map(stack.stations.map((result) => [result.station, result]));
  const siteOf = (id: string): number => (selection.adjusted.get(id) as Station).siteIds[0];
  const whySkipped = (id: string): string =>
    plan.layout.skippedStations.get(id) ??
    (selection.adjusted.has(id) ? 'All of its positions lie in outlier periods.' : 'None of these solutions holds it.');
  return {
    referenceEpoch: plan.referenceEpoch,
    solutionCount: plan.layout.solutions.size,
    varianceFactor: stack.varianceFactor,
    stations: selection.asked.flatMap(({ id }) => {
      const result = results.get(id);
      if (!result) return [];
      return [
        {
          siteId: siteOf(id),
          segments: result.segments,
          wrmsEnu: result.wrmsEnu,
          observationCount: result.observationCount,
          hasPostSeismic: selection.postSeismic.has(id),
        },
      ];
    }),
    skipped: selection.asked
      .filter(({ id }) => !results.has(id))
      .map(({ id, siteIds }) => ({ siteId: siteIds[0], reason: whySkipped(id) })),
    datumSiteIds: plan.ties.map(({ track }) => siteOf(track.station)),
    rejected: [...plan.outliers].map(({ station, solution, epoch }) => ({
      siteId: siteOf(station),
      solutionId: solution,
      epoch,
    })),
    warnings: warningsOfRun(run),
  };
}

/** A cumulative solution: select, plan, add each solution's reduced normal equation, and solve. */
export async function estimateVelocities(
  db: Db,
  { request, limitSeconds, jobId }: VelocityTask,
): Promise<VelocityField> {
  const progress = async (share: number): Promise<void> => (jobId ? reportProgress(db, jobId, share) : undefined);
  const inputs = await resolveVelocities(db, request);
  const selection = await selectStations(db, inputs, request);
  requireAffordable(selection, inputs.solutions, request.weighting, limitSeconds);

  const datumIds = new Set(selection.datum.map(({ id }) => id));
  const plan = planStack({
    observations: await readObservations(db, request, inputs, selection),
    jumps: selection.jumps,
    datum: new Map([...selection.frame].filter(([id]) => datumIds.has(id))),
    referenceEpoch: request.referenceEpoch,
    rejectOutliers: request.rejectOutliers,
  });
  await progress(0.1);
  const normals = new StackNormals(plan, request.weighting);
  await addSolutions(db, normals, inputs.solutions, request.weighting === 'FULL', (share) =>
    progress(0.1 + 0.8 * share),
  );
  return toField({ request, inputs, selection, plan, stack: solveStack(normals) });
}
