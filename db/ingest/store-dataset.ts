// Stores one solution or station series in one transaction: its original file, positions, covariances and equipment.

import { DensifyError } from '../../errors/densify-error.js';
import type { EarthEstimate } from '../../geodesy/coordinates/earth-estimate.js';
import type { Equipment } from '../../geodesy/equipment/equipment.js';
import { extent } from '../../geodesy/numerics/statistics.js';
import type { Regrouping } from '../../geodesy/stations/regrouping.js';
import { insertFile, type OriginalFile, sha256 } from '../files/files.js';
import { declareScope, ensureNetwork, type NetworkKind } from '../networks/networks.js';
import { recordFirstStatement, stateFrame } from '../networks/stated-frames.js';
import { insertCombination } from '../solutions/combinations.js';
import { insertCovariance } from '../solutions/covariances.js';
import {
  type Dataset,
  type DatasetRow,
  type SeriesFile,
  type Solution,
  STORED_INPUTS,
  seriesColumns,
  toDataset,
} from '../solutions/dataset.js';
import { insertDetail } from '../solutions/details.js';
import { insertEarthEstimates } from '../solutions/earth-estimates.js';
import { insertSetups } from '../solutions/equipment.js';
import { insertPositions, type NewPosition } from '../solutions/positions.js';
import { datasetByKey, revisionsOf } from '../solutions/solutions.js';
import type { Db } from '../sql/connect.js';
import { at, json, nameKey, now } from '../sql/expressions.js';
import { lock } from '../sql/locks.js';
import type { NetworkScope } from '../sql/tables.js';
import { type IncomingRecord, refreshStations, registerRecords } from '../stations/records.js';
import type { NoticeOf } from '../stored/notices.js';
import { SOLUTION_WARNINGS } from '../stored/solutions.js';
import { supersede } from './revisions.js';

type SharedFact = 'kind' | 'contentSha256' | 'slot' | 'dataStart' | 'dataEnd' | 'createdAt' | 'statedFrame';
type SolutionFact = 'span' | 'epoch' | 'gpsWeek' | 'agency' | 'isGlobal' | 'constraints' | 'inputs';

type WithWarnings = { readonly warnings: readonly NoticeOf<string>[] };

export type SolutionFacts = Pick<Solution, SharedFact | SolutionFact> & WithWarnings;

export interface NewDataset {
  readonly network: string;
  readonly file: OriginalFile;
  readonly facts: SolutionFacts | (Pick<SeriesFile, SharedFact | 'middleEpoch'> & WithWarnings);
  readonly positions: readonly (NewPosition & {
    readonly record: IncomingRecord;
    readonly equipment?: readonly Equipment[];
  })[];
  /** From `packCovariance`. */
  readonly publishedMatrix?: readonly Uint8Array[];
  readonly freeMatrix?: readonly Uint8Array[];
  /** The details that product files repeat, in the stored form of `SOLUTION_DETAIL`. */
  readonly detail?: unknown;
  readonly earth?: readonly EarthEstimate[];
  /** The combination's report, in its stored form. Only a solution that Densify has combined has one. */
  readonly report?: unknown;
}

export interface StoreResult {
  /**
   * `outdated` means that the file was stored as a revision but did not become current, because its header's creation
   * time is earlier than that of the current revision.
   */
  readonly outcome: 'added' | 'revised' | 'outdated' | 'unchanged';
  readonly dataset: Dataset;
  /** The revision that was current before this file was stored. */
  readonly previousRevision?: Dataset;
  /** The stations that this file's records have merged or split. */
  readonly regrouped?: readonly Regrouping[];
}

export function datasetKey(network: string, contentSha256: string): string {
  return sha256(`${nameKey(network)} ${contentSha256}`).slice(0, 20);
}

const PLURAL_OF_KIND = { SERIES: 'station series', SOLUTIONS: 'SINEX solutions', COMBINATIONS: 'combinations' };
const SINGULAR_OF_KIND = { SERIES: 'a station series', SOLUTIONS: 'a SINEX solution', COMBINATIONS: 'a combination' };

/**
 * A network holds one kind of data. Otherwise it could hold one day of a station twice, or a file could replace a
 * combination.
 */
function refuseMixture(name: string, existing: NetworkKind | null, given: NetworkKind): void {
  if (existing !== null && existing !== given)
    throw new DensifyError(
      'BAD_USER_INPUT',
      `The network ${name} holds ${PLURAL_OF_KIND[existing]}, so it cannot take ${SINGULAR_OF_KIND[given]}. Choose another network.`,
    );
}

function columnsOf(facts: NewDataset['facts']): Pick<DatasetRow, Exclude<SharedFact, 'kind'> | SolutionFact> {
  if (facts.kind === 'solution') {
    const { kind, ...columns } = facts;
    return columns;
  }
  const { kind, middleEpoch, ...columns } = facts;
  return { ...columns, ...seriesColumns(middleEpoch) };
}

async function store(
  db: Db,
  { network, file, facts, positions, publishedMatrix, freeMatrix, detail, earth = [], report }: NewDataset,
  givenFrame?: string,
): Promise<StoreResult> {
  await lock(db, 'archive');
  const key = datasetKey(network, facts.contentSha256);
  const same = await datasetByKey(db, key);
  if (same) return { outcome: 'unchanged', dataset: same };

  const { id: networkId, kind, statedFrame: networkFrame } = await ensureNetwork(db, network);
  const statedFrame = facts.statedFrame ?? givenFrame ?? networkFrame;
  refuseMixture(network, kind, facts.kind === 'series' ? 'SERIES' : report ? 'COMBINATIONS' : 'SOLUTIONS');
  const revisions = await revisionsOf(db, [{ networkId, slot: facts.slot }]);
  const current = revisions.find(({ supersededAt }) => supersededAt === null);
  // The files' creation times decide, so that two revisions give the same archive in whichever order they are ingested.
  const outdated = current !== undefined && (facts.createdAt ?? 0) < (current.createdAt ?? 0);
  const fileId = await insertFile(db, file);
  const { recordIds, changedCodes } = await registerRecords(
    db,
    positions.map(({ record }) => record),
  );
  const time = await now(db);
  const epochs = extent(positions.map(({ epoch }) => epoch));
  const columns = columnsOf(facts);
  const row = await db
    .insertInto('solution')
    .values({
      ...columns,
      key,
      networkId,
      fileId,
      statedFrame,
      revision: revisions.length + 1,
      epoch: at(columns.epoch),
      dataStart: at(facts.dataStart),
      dataEnd: at(facts.dataEnd),
      firstEpoch: at(epochs.min),
      lastEpoch: at(epochs.max),
      createdAt: facts.createdAt === null ? null : at(facts.createdAt),
      stationCount: new Set(positions.map(({ record }) => `${record.code} ${record.point}`)).size,
      hasPublishedMatrix: publishedMatrix !== undefined,
      inputs: json(STORED_INPUTS.write(columns.inputs)),
      warnings: json(SOLUTION_WARNINGS.write(facts.warnings)),
      ingestedAt: at(time),
      supersededAt: at(time),
    })
    .returningAll()
    .executeTakeFirstOrThrow();
  const dataset = toDataset({ ...row, fileName: file.name, supersededAt: outdated ? time : null });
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
  const regrouped = await refreshStations(db, [
    ...changedCodes,
    ...(outdated ? [] : await supersede(db, dataset, current, time)),
  ]);
  return {
    outcome: outdated ? 'outdated' : current ? 'revised' : 'added',
    dataset,
    previousRevision: current,
    regrouped,
  };
}

/** Runs `work`, and may run it again after a failure. */
export type Retrying = <T>(work: () => Promise<T>) => Promise<T>;
export const ONCE: Retrying = (work) => work();

/** What the user declares about the network when ingesting a file. */
export interface NetworkDeclaration {
  readonly scope?: NetworkScope;
  readonly statedFrame?: string;
}

export async function applyDeclaration(
  transaction: Db,
  { id, networkId }: Dataset,
  { scope, statedFrame }: NetworkDeclaration,
): Promise<void> {
  if (scope) await declareScope(transaction, networkId, scope);
  if (statedFrame !== undefined) await stateFrame(transaction, networkId, statedFrame, [id]);
}

/** Stores the dataset and applies the user's declaration, in one transaction. */
export function storeDataset(
  db: Db,
  dataset: NewDataset,
  declared: NetworkDeclaration = {},
  retrying = ONCE,
): Promise<StoreResult> {
  let last: StoreResult | undefined;
  return retrying(() =>
    db.transaction().execute(async (transaction) => {
      const stored = await store(transaction, dataset, declared.statedFrame);
      await applyDeclaration(transaction, stored.dataset, declared);
      // If a retry finds the row that the previous attempt wrote, that attempt was committed and only the server's
      // answer was lost. The previous attempt's outcome is then the true one.
      if (stored.outcome !== 'unchanged' || last?.dataset.id !== stored.dataset.id) last = stored;
      return last;
    }),
  );
}
