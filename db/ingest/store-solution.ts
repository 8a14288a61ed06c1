import { DensifyError } from '../../errors/densify-error.js';
import type { EarthEstimate } from '../../geodesy/coordinates/earth-estimate.js';
import type { Equipment } from '../../geodesy/equipment/equipment.js';
import { extent } from '../../geodesy/numerics/statistics.js';
import { insertFile, type OriginalFile, sha256 } from '../files/files.js';
import { declareScope, ensureNetwork } from '../networks/networks.js';
import { recordFirstStatement, stateFrame } from '../networks/stated-frames.js';
import { insertCombination } from '../solutions/combinations.js';
import { insertCovariance } from '../solutions/covariances.js';
import { insertDetail } from '../solutions/details.js';
import { insertEarthEstimates } from '../solutions/earth-estimates.js';
import { insertSetups } from '../solutions/equipment.js';
import { insertPositions, type NewPosition } from '../solutions/positions.js';
import { revisionsOf, type Solution, solutionByKey } from '../solutions/solutions.js';
import type { Db } from '../sql/connect.js';
import { at, json, nameKey, now } from '../sql/expressions.js';
import { lock } from '../sql/locks.js';
import type { NetworkScope } from '../sql/tables.js';
import { type FiledRecord, refreshStations, registerRecords } from '../stations/records.js';
import { succeed } from './revisions.js';

type Facts =
  | 'contentSha256'
  | 'slot'
  | 'span'
  | 'epoch'
  | 'gpsWeek'
  | 'dataStart'
  | 'dataEnd'
  | 'agency'
  | 'createdAt'
  | 'isGlobal'
  | 'constraints'
  | 'statedFrame'
  | 'inputs'
  | 'warnings';

export interface NewSolution {
  readonly network: string;
  readonly file: OriginalFile;
  readonly facts: Pick<Solution, Facts>;
  readonly positions: readonly (NewPosition & {
    readonly record: FiledRecord;
    readonly equipment?: readonly Equipment[];
  })[];
  /** From `packCovariance`. */
  readonly publishedMatrix?: readonly Uint8Array[];
  readonly freeMatrix?: readonly Uint8Array[];
  readonly detail?: object;
  readonly earth?: readonly EarthEstimate[];
  /** Of one that was combined here. */
  readonly report?: object;
}

export interface Stored {
  /** `outdated`: kept as a revision, but its header is older than that of the current one, which stays. */
  readonly outcome: 'added' | 'revised' | 'outdated' | 'unchanged';
  readonly solution: Solution;
  /** The revision that was current when this one came. */
  readonly rival?: Solution;
}

export function solutionKey(network: string, contentSha256: string): string {
  return sha256(`${nameKey(network)} ${contentSha256}`).slice(0, 20);
}

const CONTENTS = { series: 'station series', ingested: 'SINEX solutions', combined: 'combinations' };
const ONE_OF = { series: 'a station series', ingested: 'a SINEX solution', combined: 'a combination' };

function contentOf(span: Solution['span'], isCombined: boolean): keyof typeof CONTENTS {
  return span === 'SERIES' ? 'series' : isCombined ? 'combined' : 'ingested';
}

/** The same day of a station could otherwise stand in a network twice, or a file replace a combination. */
async function refuseMixture(db: Db, networkId: number, name: string, given: keyof typeof CONTENTS): Promise<void> {
  const other = await db
    .selectFrom('solution')
    .leftJoin('combination', 'combination.solutionId', 'solution.id')
    .select(['span', 'solutionId'])
    .where('networkId', '=', networkId)
    .limit(1)
    .executeTakeFirst();
  const held = other && contentOf(other.span, other.solutionId !== null);
  if (held && held !== given)
    throw new DensifyError(
      'BAD_USER_INPUT',
      `The network ${name} holds ${CONTENTS[held]}, and this is ${ONE_OF[given]}. Give it another network.`,
    );
}

async function store(
  db: Db,
  { network, file, facts, positions, publishedMatrix, freeMatrix, detail, earth = [], report }: NewSolution,
  givenFrame?: string,
): Promise<Stored> {
  await lock(db, 'archive');
  const key = solutionKey(network, facts.contentSha256);
  const same = await solutionByKey(db, key);
  if (same) return { outcome: 'unchanged', solution: same };

  const { id: networkId, statedFrame: networkFrame } = await ensureNetwork(db, network);
  const statedFrame = facts.statedFrame ?? givenFrame ?? networkFrame;
  await refuseMixture(db, networkId, network, contentOf(facts.span, report !== undefined));
  const revisions = await revisionsOf(db, [{ networkId, slot: facts.slot }]);
  const current = revisions.find(({ supersededAt }) => supersededAt === null);
  // By the files' own dates, so that a folder with both gives the same archive in any order.
  const outdated = current !== undefined && (facts.createdAt ?? 0) < (current.createdAt ?? 0);
  const fileId = await insertFile(db, file);
  const { recordIds, changedCodes } = await registerRecords(
    db,
    positions.map(({ record }) => record),
  );
  const time = await now(db);
  const epochs = extent(positions.map(({ epoch }) => epoch));
  const row = await db
    .insertInto('solution')
    .values({
      ...facts,
      key,
      networkId,
      fileId,
      statedFrame,
      revision: revisions.length + 1,
      epoch: at(facts.epoch),
      dataStart: at(facts.dataStart),
      dataEnd: at(facts.dataEnd),
      firstEpoch: at(epochs.min),
      lastEpoch: at(epochs.max),
      createdAt: facts.createdAt === null ? null : at(facts.createdAt),
      stationCount: new Set(positions.map(({ record }) => `${record.code} ${record.point}`)).size,
      hasPublishedMatrix: publishedMatrix !== undefined,
      inputs: json(facts.inputs),
      warnings: json(facts.warnings),
      ingestedAt: at(time),
      supersededAt: at(time),
    })
    .returningAll()
    .executeTakeFirstOrThrow();
  const solution = { ...row, fileName: file.name, supersededAt: outdated ? time : null };
  if (statedFrame !== facts.statedFrame) await recordFirstStatement(db, row.id, time);
  await insertPositions(db, row.id, recordIds, positions);
  await insertSetups(
    db,
    row.id,
    recordIds,
    positions.map(({ equipment }) => equipment),
  );
  if (publishedMatrix) await insertCovariance(db, row.id, 'published', publishedMatrix);
  if (freeMatrix) await insertCovariance(db, row.id, 'free', freeMatrix);
  if (detail) await insertDetail(db, row.id, detail);
  await insertEarthEstimates(db, row.id, earth);
  if (report) await insertCombination(db, row.id, report);
  await refreshStations(db, [...changedCodes, ...(outdated ? [] : await succeed(db, solution, current, time))]);
  return { outcome: outdated ? 'outdated' : current ? 'revised' : 'added', solution, rival: current };
}

/** Runs work, perhaps more than once. */
export type Retrying = <T>(work: () => Promise<T>) => Promise<T>;
export const ONCE: Retrying = (work) => work();

/** What the user says of a solution's network, beside the file. */
export interface Declared {
  readonly scope?: NetworkScope;
  readonly statedFrame?: string;
}

export async function declare(
  transaction: Db,
  { id, networkId }: Solution,
  { scope, statedFrame }: Declared,
): Promise<void> {
  if (scope) await declareScope(transaction, networkId, scope);
  if (statedFrame !== undefined) await stateFrame(transaction, networkId, statedFrame, [id]);
}

/** All of it or nothing, with what is declared. */
export function storeSolution(
  db: Db,
  solution: NewSolution,
  declared: Declared = {},
  retrying = ONCE,
): Promise<Stored> {
  let last: Stored | undefined;
  return retrying(() =>
    db.transaction().execute(async (transaction) => {
      const stored = await store(transaction, solution, declared.statedFrame);
      await declare(transaction, stored.solution, declared);
      // If it finds the last try's own row, only the answer to that commit was lost.
      if (stored.outcome !== 'unchanged' || last?.solution.id !== stored.solution.id) last = stored;
      return last;
    }),
  );
}
