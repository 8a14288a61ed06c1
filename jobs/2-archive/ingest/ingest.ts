// Ingests solutions and station series: has the worker threads read the files, stores them in order, and reports on
// each.

import { restoreRevision } from '../../../db/ingest/revisions.js';
import {
  applyDeclaration,
  type NetworkDeclaration,
  ONCE,
  type Retrying,
  type StoreResult,
  storeDataset,
} from '../../../db/ingest/store-dataset.js';
import type { Db } from '../../../db/sql/connect.js';
import { faultOf } from '../../../db/sql/faults.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { validName } from '../../1-base/lookup/user-input.js';
import type { Notice } from '../../1-base/notices/notice.js';
import { retryWhileDatabaseIsDown } from '../../1-base/timing/database-retry.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { validStatedFrame } from '../frames/stated-frames.js';
import { regroupingWarnings } from '../solutions/regrouping-warnings.js';
import { warningsOf } from '../solutions/solution-warnings.js';
import {
  foreignFileWarnings,
  revisionWarnings,
  statedFrameWarnings,
  undecidedJumpWarnings,
} from './archive-warnings.js';
import type { PreparedIngest } from './prepare.js';
import { prepareSolution } from './prepare.js';

export interface IngestOptions extends NetworkDeclaration {
  /** The network to ingest into. By default, it is named after the agency in each file's header. */
  readonly network?: string;

  /** Each file becomes the current revision, even one that is older or already superseded. */
  readonly makeCurrent?: boolean;
}

export interface StoredReport extends StoreResult {
  readonly warnings: readonly Notice[];
}

export type FileReport = { readonly path: string } & (
  | StoredReport
  | { readonly outcome: 'failed'; readonly message: string }
);

/** How long an ingest waits for a database that is unavailable. It is long enough for a restart. */
const DATABASE_WAIT_MS = 60_000;
const WAIT_FOR_DATABASE: Retrying = (work) => retryWhileDatabaseIsDown(work, (waitedMs) => waitedMs < DATABASE_WAIT_MS);

/** Makes the dataset current if that was asked for, and collects its warnings. */
async function finishStoring(
  db: Db,
  { outcome, dataset, previousRevision, regrouped }: StoreResult,
  makeCurrent = false,
): Promise<StoredReport> {
  if (makeCurrent && dataset.supersededAt !== null) {
    await restoreRevision(db, dataset);
    return {
      outcome: 'revised',
      dataset: { ...dataset, supersededAt: null },
      warnings: [...(await warningsOf(db, [dataset]))[0], ...regroupingWarnings(regrouped)],
    };
  }
  if (outcome === 'unchanged') return { outcome, dataset, warnings: [] };
  const archiveWarnings = [
    ...(previousRevision ? await revisionWarnings(db, dataset, previousRevision) : []),
    ...regroupingWarnings(regrouped),
    ...(await foreignFileWarnings(db, dataset)),
    ...(await undecidedJumpWarnings(db, dataset)),
  ];
  return { outcome, dataset, warnings: [...(await warningsOf(db, [dataset]))[0], ...archiveWarnings] };
}

export async function storePrepared(
  { db }: Workspace,
  prepared: PreparedIngest,
  { scope, makeCurrent, ...options }: IngestOptions,
  retrying = ONCE,
): Promise<StoredReport> {
  const { statedFrame: given } = options;
  const statedFrame = given === undefined ? undefined : await retrying(() => validStatedFrame(db, given));
  const declared = { scope, statedFrame };
  const stored = prepared.kind === 'new' ? await storeDataset(db, prepared.dataset, declared, retrying) : prepared;
  return retrying(async () => {
    if (prepared.kind === 'known' && (scope || statedFrame))
      await db.transaction().execute((transaction) => applyDeclaration(transaction, stored.dataset, declared));
    const report = await finishStoring(db, stored, makeCurrent);
    return statedFrame
      ? { ...report, warnings: [...report.warnings, ...(await statedFrameWarnings(db, stored.dataset, statedFrame))] }
      : report;
  });
}

async function storeAndReport(
  workspace: Workspace,
  path: string,
  preparing: Promise<PreparedIngest>,
  options: IngestOptions,
  remainingCount: number,
): Promise<FileReport> {
  try {
    return { path, ...(await storePrepared(workspace, await preparing, options, WAIT_FOR_DATABASE)) };
  } catch (error) {
    const fault = faultOf(error);
    if (fault)
      throw new DensifyError(
        fault.code,
        `${path}: ${fault.message} The ingest stopped here. Files not tried: ${remainingCount}.`,
      );
    const { message } = error as Error;
    return {
      path,
      outcome: 'failed',
      message: message.startsWith(`${path}: `) ? message : `${path}: ${message}`,
    };
  }
}

/**
 * Worker threads prepare the files in parallel, a few files ahead. The files are stored in the order given, each in its
 * own transaction, so that revisions do not depend on which thread was faster. A file that fails is reported, and the
 * ingest continues. If the database becomes unavailable, the ingest waits for it. The ingest ends if the database stays
 * unavailable or its disk is full.
 */
export async function* ingest(
  workspace: Workspace,
  files: readonly string[],
  options: IngestOptions = {},
): AsyncGenerator<FileReport> {
  const network = options.network === undefined ? undefined : validName('network', options.network);
  if (options.statedFrame !== undefined) await validStatedFrame(workspace.db, options.statedFrame);
  const inPreparation: Promise<PreparedIngest>[] = [];
  let next = 0;
  for (const [i, path] of files.entries()) {
    while (next < files.length && inPreparation.length <= workspace.threads.count) {
      const task = { path: files[next++], network };
      const preparing = WAIT_FOR_DATABASE(() => workspace.threads.run(prepareSolution, task));
      // Prevents an unhandled rejection. The failure is reported when this file's turn comes to be stored.
      preparing.catch(() => {});
      inPreparation.push(preparing);
    }
    yield await storeAndReport(
      workspace,
      path,
      inPreparation.shift() as Promise<PreparedIngest>,
      options,
      files.length - i - 1,
    );
  }
}
