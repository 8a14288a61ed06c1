import { sha256 } from '../../../db/files/files.js';
import { restoreRevision } from '../../../db/ingest/revisions.js';
import { type Stored, solutionKey, storeSolution } from '../../../db/ingest/store-solution.js';
import { type StreamedPart, streamCovariances } from '../../../db/solutions/covariances.js';
import type { Solution } from '../../../db/solutions/dataset.js';
import type { Position } from '../../../db/solutions/positions.js';
import { datasetByKey, matrixVariant } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import { now } from '../../../db/sql/expressions.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { listed } from '../../../errors/listed.js';
import { longName } from '../../../formats/products/long-name.js';
import { productSinex } from '../../../formats/products/sinex.js';
import { readSolution } from '../../../formats/sinex/solution.js';
import { sinexPieces } from '../../../formats/sinex/write.js';
import { combine } from '../../../geodesy/combination/combine.js';
import type { Contribution } from '../../../geodesy/combination/contribution.js';
import { DAY, type Epoch, gpsWeekStart, SECOND, toIsoDate, WEEK } from '../../../geodesy/coordinates/epoch.js';
import { type Matrix, mirrorUpper, zeros } from '../../../geodesy/linalg/matrix.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { sum } from '../../../geodesy/numerics/statistics.js';
import { messagesOf, notice } from '../../1-base/notices/notice.js';
import { invertEach } from '../../1-base/threads/inversions.js';
import { solutionRows } from '../../2-archive/ingest/solution-rows.js';
import { counterpart, type TargetOf } from '../align/targets.js';
import { applyDatum, type Targets, targetsOf } from './datum.js';
import { type Gathered, gather, numbered, type OutlierTest } from './inputs.js';
import { productOf } from './product.js';
import { type CombinationReport, STORED_REPORT } from './report.js';
import type { Recipe } from './request.js';
import { review } from './review.js';

/** Raise it with a change that alters results: the next run then revises every week. */
export const METHOD_VERSION = 2;
/** The matrices are dense, and the file of so many takes half a gigabyte. */
const MOST_STATIONS = 1500;

/** The current solutions of one GPS week. */
export interface Week {
  readonly gpsWeek: number;
  readonly solutions: readonly Solution[];
  readonly globals: readonly Solution[];
  /** The recipe's frame, which all weeks share. */
  readonly inFrame?: TargetOf;
}

/** One position for each station, at the combination's epoch. */
function placesOf({ inputs, stationIds }: Gathered, epoch: Epoch): Position[] {
  const all = groupBy(
    inputs.flatMap(({ positions }) => positions),
    ({ stationId }) => stationId,
  );
  return stationIds.map((id) => ({ ...(all.get(id) as Position[])[0], epoch, dataEpoch: epoch }));
}

/** Of all that the result depends on, so that the same inputs make no new revision. */
function digestOf(
  { inputs, warnings }: Gathered,
  targets: Targets,
  { networks, global, limits, datumStations }: Recipe,
): string {
  return sha256(
    JSON.stringify([
      METHOD_VERSION,
      inputs.map(({ solution, positions }) => [solution.key, positions.map(({ stationId }) => stationId)]),
      [networks.map(({ name }) => name), global?.name, messagesOf(warnings)],
      [
        targets.source,
        targets.name,
        targets.solutionKey,
        targets.ofStations.map((one) => [one?.target, one?.excluded]),
      ],
      // The keys are written out, since the digest is stored.
      [
        Object.fromEntries([
          ['horizontal', limits.horizontal],
          ['vertical', limits.vertical],
        ]),
        datumStations?.map(({ id }) => id).sort(),
      ],
    ]),
  );
}

/** Each has its stations from the last to the first, as its matrix comes in. */
async function contributionsOf(db: Db, { inputs, stationIds }: Gathered): Promise<Contribution[]> {
  const numberOf = numbered(stationIds);
  const reversed = inputs.map(({ positions }) => positions.toReversed());
  const matrices = new Map<number, Matrix>();
  const parts = inputs.flatMap(({ solution }, k): StreamedPart[] => {
    const variant = matrixVariant(solution, true);
    if (!variant) return [];
    const entries = (): Int32Array => Int32Array.from(reversed[k], ({ entry }) => entry);
    const onFilled = (matrix: Matrix): void => void matrices.set(k, mirrorUpper(matrix));
    return [{ solutionId: solution.id, variant, entries, room: () => zeros(3 * reversed[k].length), onFilled }];
  });
  await streamCovariances(db, parts);
  return reversed.map((positions, k) => {
    const matrix = matrices.get(k);
    return {
      stations: positions.map(numberOf),
      xyz: positions.map(({ xyz }) => xyz),
      covariance: matrix ? { kind: 'full', matrix } : { kind: 'blocks', blocks: positions.map(({ block }) => block) },
    };
  });
}

/** Combines one week, and stores it as the current revision of that week. */
export async function combineWeek(db: Db, recipe: Recipe, week: Week, isOutlier: OutlierTest): Promise<Stored> {
  const { gpsWeek } = week;
  const created = await now(db);
  const gathered = await gather(db, week.solutions, isOutlier);
  const inputs = gathered.inputs.map(({ solution }) => solution);
  if (inputs.length === 0) throw new DensifyError('CANNOT_COMBINE', messagesOf(gathered.warnings).join(' '));
  if (gathered.stationIds.length > MOST_STATIONS)
    throw new DensifyError(
      'TOO_LARGE',
      `It has ${gathered.stationIds.length} stations, and a combination takes ${MOST_STATIONS}. Combine fewer networks.`,
    );
  const epoch = SECOND * Math.round(sum(inputs.map((one) => one.epoch)) / inputs.length / SECOND);
  const places = placesOf(gathered, epoch);
  const global = counterpart({ slot: `week ${gpsWeek}`, epoch: gpsWeekStart(gpsWeek) + WEEK / 2 }, week.globals);
  const targets = await targetsOf(
    db,
    recipe,
    { inputs: gathered.inputs, places, global, inFrame: week.inFrame },
    isOutlier,
  );
  const digest = digestOf(gathered, targets, recipe);
  const known = await datasetByKey(db, solutionKey(recipe.into, digest));
  if (known?.supersededAt === null) return { outcome: 'unchanged', solution: known };
  if (known) {
    await restoreRevision(db, known);
    return { outcome: 'revised', solution: known };
  }

  const free = combine(await contributionsOf(db, gathered), recipe.limits, invertEach);
  const { constrained, datum, warnings } = applyDatum(free, places, targets, recipe);
  const missing = recipe.networks.filter(({ id }) => !gathered.networkIds.has(id));
  const combined = { ...free, xyz: constrained.xyz };
  // The datum carries the network along with its plate to the target's epoch.
  const moved = Math.abs((targets.epoch ?? epoch) - epoch) > DAY / 2 ? targets.epoch : undefined;
  const made = await productOf(db, {
    into: recipe.into,
    gpsWeek,
    epoch: moved ?? epoch,
    created,
    gathered,
    places,
    combined,
    datum,
  });
  const reviewed = review({ gathered, places, targets, combined }, recipe);
  const report: CombinationReport = {
    ...reviewed,
    limits: recipe.limits,
    missingNetworkIds: missing.map(({ id }) => id),
    datum,
    warnings: [
      ...(missing.length > 0
        ? [notice('NETWORK_UNUSED', `The combination has nothing of ${listed(missing.map(({ name }) => name))}.`)]
        : []),
      ...(recipe.global && !global
        ? [notice('NO_GLOBAL_SOLUTION', `${recipe.global.name} has no solution for this week.`)]
        : []),
      ...(moved === undefined
        ? []
        : [
            notice(
              'TARGET_EPOCH_DIFFERS',
              `Its data is centred on ${toIsoDate(epoch)}, and ${targets.name}'s on ${toIsoDate(moved)}. The coordinates have the epoch of ${targets.name}, whose datum they are in.`,
            ),
          ]),
      ...gathered.warnings,
      ...reviewed.warnings,
      ...warnings,
      ...made.warnings,
    ],
  };
  const sinex = productSinex(made.product, constrained);
  const bytes = Buffer.concat(Array.from(sinexPieces(sinex), (piece) => Buffer.from(piece, 'latin1')));
  // Through the file, so that the archive holds exactly what a reader of that file gets.
  const rows = solutionRows(readSolution(bytes), digest);
  return storeSolution(db, {
    ...rows,
    facts: { ...rows.facts, warnings: [...report.warnings, ...rows.facts.warnings] },
    network: recipe.into,
    file: { name: longName(made.product.agency, 'SNX', rows.facts, 'sinex'), bytes },
    report: STORED_REPORT.write(report),
  });
}
