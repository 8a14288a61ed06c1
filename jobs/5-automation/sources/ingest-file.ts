// Ingests one file of a source, and records the outcome in the source's list of files.

import { recordFile, type SourceFile } from '../../../db/chain/sources.js';
import { toRow } from '../../../db/solutions/dataset.js';
import { datasetsById } from '../../../db/solutions/solutions.js';
import { faultOf } from '../../../db/sql/faults.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { printable } from '../../../formats/input/text.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import type { Progress } from '../../../geodesy/numerics/progress.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { type StoredReport, storePrepared } from '../../2-archive/ingest/ingest.js';
import type { PrepareTask } from '../../2-archive/ingest/prepare.js';
import { prepareSolution } from '../../2-archive/ingest/prepare.js';
import { type ChainStep, failedStep } from '../queue/steps.js';
import { INTERRUPTED, type Urgency } from './due.js';
import type { Source } from './source.js';

/** What one fetch job needs while it goes through its source. */
export interface SourceScan<S extends Source = Source> {
  readonly workspace: Workspace;
  readonly source: S;
  readonly urgency: Urgency;
  readonly queuedAt: Epoch;
  readonly signal: AbortSignal;
  readonly progress: Progress;
  readonly onError: (error: Error) => void;
  /** What was recorded about the source's files when the scan began, by item name. */
  readonly knownFiles: ReadonlyMap<string, SourceFile>;
  readonly steps: ChainStep[];
}

/** What a source offers: a week or a day of a remote source, or a file name in a folder. */
export interface SourceItem {
  readonly name: string;
  readonly gpsWeek: number | null;
}

/**
 * Records an item's state. The id of the solution that the item last gave is kept through any failure, because a later
 * file must replace that solution.
 */
export function recordItem(
  { workspace, source, knownFiles }: SourceScan,
  { name, gpsWeek }: SourceItem,
  state: SourceFile['state'],
  facts: Partial<Pick<SourceFile, 'version' | 'solutionId' | 'error'>> = {},
): Promise<void> {
  const last = knownFiles.get(name);
  const failures = state === 'INGESTED' ? 0 : 1 + (last?.state === state ? last.failures : 0);
  const kept = {
    version: state === 'FAILED' ? (last?.version ?? null) : null,
    solutionId: last?.solutionId ?? null,
    error: null,
  };
  return recordFile(workspace.db, { source: source.name, item: name, gpsWeek, state, failures, ...kept, ...facts });
}

export async function recordFailure(
  scan: SourceScan,
  item: SourceItem,
  error: unknown,
  version?: string | null,
): Promise<void> {
  const step = failedStep('INGEST', `${scan.source.name}, ${item.name}`, error);
  // A server's message can contain characters that PostgreSQL cannot store.
  const message = printable(step.message);
  await recordItem(scan, item, 'FAILED', { error: message, ...(version !== undefined && { version }) });
  scan.steps.push({ ...step, message });
}

export function ingestStep(subject: string, { outcome, dataset, warnings }: StoredReport): ChainStep {
  const what = {
    added: 'was added',
    revised: `was added as revision ${dataset.revision} of ${dataset.slot}`,
    outdated: `was stored as revision ${dataset.revision} of ${dataset.slot}, but is not current, because another file has a later creation time`,
    unchanged: 'was already in the archive',
  }[outcome];
  return {
    stage: 'INGEST',
    subject,
    outcome: 'DONE',
    message: `${dataset.fileName} ${what}.`,
    solutionId: dataset.id,
    warnings,
  };
}

export async function ingestSourceFile(
  scan: SourceScan,
  item: SourceItem,
  file: Pick<PrepareTask, 'path' | 'bytes' | 'slot'>,
  version: string | null,
): Promise<void> {
  const { workspace, source, knownFiles, signal } = scan;
  await recordItem(scan, item, 'FAILED', { error: INTERRUPTED, version });
  try {
    const prepared = await workspace.threads.run(prepareSolution, {
      ...file,
      network: source.network,
      mustBeWhole: true,
    });
    signal.throwIfAborted();
    // When a source replaces its own file, the new file becomes current, whatever the creation times in the two
    // headers.
    const [replaced] = await datasetsById(workspace.db, [knownFiles.get(item.name)?.solutionId ?? 0]);
    const { slot } = prepared.kind === 'new' ? prepared.dataset.facts : prepared.dataset;
    const makeCurrent = replaced?.supersededAt === null && replaced.slot === slot;
    const report = await storePrepared(workspace, prepared, {
      scope: source.scope,
      statedFrame: source.statedFrame,
      makeCurrent,
    });
    const { id, gpsWeek } = toRow(report.dataset);
    await recordItem(scan, { ...item, gpsWeek }, 'INGESTED', { version, solutionId: id });
    if (report.outcome !== 'unchanged') scan.steps.push(ingestStep(`${source.name}, ${item.name}`, report));
  } catch (error) {
    signal.throwIfAborted();
    // The database or the disk has failed, not the file. The file stays marked as interrupted, and is ingested again.
    if (faultOf(error)) throw error;
    if (!(error instanceof DensifyError)) scan.onError(error as Error);
    const unexpected = new DensifyError(
      'BAD_FILE',
      "The ingest of this file failed unexpectedly. The worker's log has the cause.",
    );
    await recordFailure(scan, item, error instanceof DensifyError ? error : unexpected, version);
  }
}
