// Combines one GPS week: selects the inputs, combines them, applies the datum, and stores the SINEX file with its
// report.

import { sha256 } from '../../../db/files/files.js';
import { restoreRevision } from '../../../db/ingest/revisions.js';
import { datasetKey, type StoreResult, storeDataset } from '../../../db/ingest/store-dataset.js';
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
import { matchingSolution, type ReferenceTargetOf } from '../align/targets.js';
import { assessCombination } from './assessment.js';
import { applyDatum, type DatumTargets, targetsOf } from './datum.js';
import { type OutlierTest, selectInputs, stationNumbering, type WeekInputs } from './inputs.js';
import { productOf } from './product.js';
import { type CombinationReport, STORED_REPORT } from './report.js';
import type { ResolvedCombination } from './request.js';

/** Raise this number with any change that alters results. The next run then makes a new revision of every week. */
export const METHOD_VERSION = 2;
/** The limit is set by the dense matrices. The SINEX file of this many stations takes half a gigabyte. */
const MOST_STATIONS = 1500;

/** The current solutions of one GPS week. */
export interface WeekSolutions {
  readonly gpsWeek: number;
  readonly solutions: readonly Solution[];
  readonly globals: readonly Solution[];
  /** Gives a station's target in the request's frame. All weeks share it. */
  readonly inFrame?: ReferenceTargetOf;
}

/** One position for each station, at the combination's epoch. */
function stationPositionsOf({ inputs, stationIds }: WeekInputs, epoch: Epoch): Position[] {
  const byStation = groupBy(
    inputs.flatMap(({ positions }) => positions),
    ({ stationId }) => stationId,
  );
  return stationIds.map((id) => ({ ...(byStation.get(id) as Position[])[0], epoch, dataEpoch: epoch }));
}

/** A digest of everything that the result depends on, so that the same inputs do not make a new revision. */
function digestOf(
  { inputs, warnings }: WeekInputs,
  targets: DatumTargets,
  { networks, global, limits, datumStations }: ResolvedCombination,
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
        targets.ofStations.map((found) => [found?.target, found?.excluded]),
      ],
      // The digest is stored, so these keys are spelled out and do not follow the names of the type's members.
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

/**
 * Reads each input's covariance. A contribution lists its stations from last to first, which is the order in which its
 * matrix is streamed.
 */
async function contributionsOf(db: Db, { inputs, stationIds }: WeekInputs): Promise<Contribution[]> {
  const numberOf = stationNumbering(stationIds);
  const reversed = inputs.map(({ positions }) => positions.toReversed());
  const matrices = new Map<number, Matrix>();
  const parts = inputs.flatMap(({ solution }, k): StreamedPart[] => {
    const variant = matrixVariant(solution, true);
    if (!variant) return [];
    const entries = (): Int32Array => Int32Array.from(reversed[k], ({ entry }) => entry);
    const onFilled = (matrix: Matrix): void => void matrices.set(k, mirrorUpper(matrix));
    return [{ solutionId: solution.id, variant, entries, nextMatrix: () => zeros(3 * reversed[k].length), onFilled }];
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
export async function combineWeek(
  db: Db,
  resolved: ResolvedCombination,
  week: WeekSolutions,
  isOutlier: OutlierTest,
): Promise<StoreResult> {
  const { gpsWeek } = week;
  const created = await now(db);
  const weekInputs = await selectInputs(db, week.solutions, isOutlier);
  const inputs = weekInputs.inputs.map(({ solution }) => solution);
  if (inputs.length === 0) throw new DensifyError('CANNOT_COMBINE', messagesOf(weekInputs.warnings).join(' '));
  if (weekInputs.stationIds.length > MOST_STATIONS)
    throw new DensifyError(
      'TOO_LARGE',
      `The week has ${weekInputs.stationIds.length} stations, and a combination can have at most ${MOST_STATIONS}. Combine fewer networks.`,
    );
  const epoch = SECOND * Math.round(sum(inputs.map((input) => input.epoch)) / inputs.length / SECOND);
  const stationPositions = stationPositionsOf(weekInputs, epoch);
  const global = matchingSolution({ slot: `week ${gpsWeek}`, epoch: gpsWeekStart(gpsWeek) + WEEK / 2 }, week.globals);
  const targets = await targetsOf(
    db,
    resolved,
    { inputs: weekInputs.inputs, stationPositions, global, inFrame: week.inFrame },
    isOutlier,
  );
  const digest = digestOf(weekInputs, targets, resolved);
  const existing = await datasetByKey(db, datasetKey(resolved.into, digest));
  if (existing?.supersededAt === null) return { outcome: 'unchanged', dataset: existing };
  if (existing) {
    await restoreRevision(db, existing);
    return { outcome: 'revised', dataset: existing };
  }

  const free = combine(await contributionsOf(db, weekInputs), resolved.limits, invertEach);
  const { constrained, datum, warnings } = applyDatum(free, stationPositions, targets, resolved);
  const missing = resolved.networks.filter(({ id }) => !weekInputs.networkIds.has(id));
  const combined = { ...free, xyz: constrained.xyz };
  // Applying the datum moves the network with its plate to the target's epoch, so the coordinates take that epoch.
  const targetEpoch = Math.abs((targets.epoch ?? epoch) - epoch) > DAY / 2 ? targets.epoch : undefined;
  const described = await productOf(db, {
    into: resolved.into,
    gpsWeek,
    epoch: targetEpoch ?? epoch,
    created,
    weekInputs,
    stationPositions,
    combined,
    datum,
  });
  const assessment = assessCombination({ weekInputs, stationPositions, targets, combined }, resolved);
  const report: CombinationReport = {
    ...assessment,
    limits: resolved.limits,
    missingNetworkIds: missing.map(({ id }) => id),
    datum,
    warnings: [
      ...(missing.length > 0
        ? [notice('NETWORK_UNUSED', `The combination has nothing of ${listed(missing.map(({ name }) => name))}.`)]
        : []),
      ...(resolved.global && !global
        ? [notice('NO_GLOBAL_SOLUTION', `${resolved.global.name} has no solution for this week.`)]
        : []),
      ...(targetEpoch === undefined
        ? []
        : [
            notice(
              'TARGET_EPOCH_DIFFERS',
              `Its data is centred on ${toIsoDate(epoch)}, and ${targets.name}'s on ${toIsoDate(targetEpoch)}. The coordinates have the epoch of ${targets.name}, whose datum they are in.`,
            ),
          ]),
      ...weekInputs.warnings,
      ...assessment.warnings,
      ...warnings,
      ...described.warnings,
    ],
  };
  const sinex = productSinex(described.product, constrained);
  const bytes = Buffer.concat(Array.from(sinexPieces(sinex), (piece) => Buffer.from(piece, 'latin1')));
  // The rows are read back from the file, so that the archive holds exactly what any reader of that file gets.
  const rows = solutionRows(readSolution(bytes), digest);
  return storeDataset(db, {
    ...rows,
    facts: { ...rows.facts, warnings: [...report.warnings, ...rows.facts.warnings] },
    network: resolved.into,
    file: { name: longName(described.product.agency, 'SNX', rows.facts, 'sinex'), bytes },
    report: STORED_REPORT.write(report),
  });
}
