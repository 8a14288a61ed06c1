import { restoreRevision } from '../../../db/ingest/revisions.js';
import {
  type Declared,
  declare,
  ONCE,
  type Retrying,
  type Stored,
  storeSolution,
} from '../../../db/ingest/store-solution.js';
import type { Db } from '../../../db/sql/connect.js';
import { faultOf } from '../../../db/sql/faults.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { validName } from '../../1-base/lookup/user-text.js';
import type { Notice } from '../../1-base/notices/notice.js';
import { patiently } from '../../1-base/timing/patiently.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { validStatedFrame } from '../frames/stated-frames.js';
import { warningsOf } from '../solutions/solution-warnings.js';
import { doubtFrame, doubtJumps, doubtRevision } from './doubts.js';
import type { Prepared } from './prepare.js';
import { prepareSolution } from './prepare.js';

export interface IngestOptions extends Declared {
  /** By default, the agency in each file's header. */
  readonly network?: string;

  /** Each file becomes the current revision, even one that is older or already superseded. */
  readonly makeCurrent?: boolean;
}

export interface StoredReport extends Stored {
  readonly warnings: readonly Notice[];
}

export type FileReport = { readonly path: string } & (
  | StoredReport
  | { readonly outcome: 'failed'; readonly message: string }
);

/** Long enough for a database to restart. */
const PATIENCE_MS = 60_000;
const PATIENTLY: Retrying = (work) => patiently(work, (waitedMs) => waitedMs < PATIENCE_MS);

async function conclude(db: Db, { outcome, solution, rival }: Stored, makeCurrent = false): Promise<StoredReport> {
  if (makeCurrent && solution.supersededAt !== null) {
    await restoreRevision(db, solution);
    return {
      outcome: 'revised',
      solution: { ...solution, supersededAt: null },
      warnings: (await warningsOf(db, [solution]))[0],
    };
  }
  if (outcome === 'unchanged') return { outcome, solution, warnings: [] };
  const doubts = [...(rival ? await doubtRevision(db, solution, rival) : []), ...(await doubtJumps(db, solution))];
  return { outcome, solution, warnings: [...(await warningsOf(db, [solution]))[0], ...doubts] };
}

export async function storePrepared(
  { db }: Workspace,
  prepared: Prepared,
  { scope, makeCurrent, ...options }: IngestOptions,
  retrying = ONCE,
): Promise<StoredReport> {
  const { statedFrame: given } = options;
  const statedFrame = given === undefined ? undefined : await retrying(() => validStatedFrame(db, given));
  const declared = { scope, statedFrame };
  const stored = prepared.kind === 'new' ? await storeSolution(db, prepared.solution, declared, retrying) : prepared;
  return retrying(async () => {
    if (prepared.kind === 'known' && (scope || statedFrame))
      await db.transaction().execute((transaction) => declare(transaction, stored.solution, declared));
    const report = await conclude(db, stored, makeCurrent);
    return statedFrame
      ? { ...report, warnings: [...report.warnings, ...(await doubtFrame(db, stored.solution, statedFrame))] }
      : report;
  });
}

async function store(
  workspace: Workspace,
  path: string,
  preparing: Promise<Prepared>,
  options: IngestOptions,
  filesAfter: number,
): Promise<FileReport> {
  try {
    return { path, ...(await storePrepared(workspace, await preparing, options, PATIENTLY)) };
  } catch (error) {
    const fault = faultOf(error);
    if (fault)
      throw new DensifyError(
        fault.code,
        `${path}: ${fault.message} The ingest stopped here. Files not tried: ${filesAfter}.`,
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
 * Threads prepare the files side by side, a few ahead. They are stored in the order given, each in its own transaction,
 * so that revisions do not depend on which thread was faster. A file's failure is reported, and stops nothing.
 * A lost database is waited for. One that stays away ends the ingest, and so does a full disk.
 */
export async function* ingest(
  workspace: Workspace,
  files: readonly string[],
  options: IngestOptions = {},
): AsyncGenerator<FileReport> {
  const network = options.network === undefined ? undefined : validName('network', options.network);
  if (options.statedFrame !== undefined) await validStatedFrame(workspace.db, options.statedFrame);
  const ahead: Promise<Prepared>[] = [];
  let next = 0;
  for (const [i, path] of files.entries()) {
    while (next < files.length && ahead.length <= workspace.threads.count) {
      const task = { path: files[next++], network };
      const preparing = PATIENTLY(() => workspace.threads.run(prepareSolution, task));
      // Its failure is heard when its turn comes.
      preparing.catch(() => {});
      ahead.push(preparing);
    }
    yield await store(workspace, path, ahead.shift() as Promise<Prepared>, options, files.length - i - 1);
  }
}
