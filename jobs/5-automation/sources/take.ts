// One file of a source, into the archive and into the source's record.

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
import { failedStep, type Step } from '../queue/steps.js';
import { INTERRUPTED, type Urgency } from './due.js';
import type { Source } from './source.js';

/** One job's look at one source. */
export interface Pass<S extends Source = Source> {
  readonly workspace: Workspace;
  readonly source: S;
  readonly urgency: Urgency;
  readonly askedAt: Epoch;
  readonly signal: AbortSignal;
  readonly progress: Progress;
  readonly onError: (error: Error) => void;
  /** Its record, by item, as the pass found it. */
  readonly before: ReadonlyMap<string, SourceFile>;
  readonly steps: Step[];
}

export interface Item {
  readonly name: string;
  readonly gpsWeek: number | null;
}

/** The solution that an item last gave is remembered through any failure, since a later file replaces that one. */
export function record(
  { workspace, source, before }: Pass,
  { name, gpsWeek }: Item,
  state: SourceFile['state'],
  facts: Partial<Pick<SourceFile, 'version' | 'solutionId' | 'error'>> = {},
): Promise<void> {
  const last = before.get(name);
  const failures = state === 'INGESTED' ? 0 : 1 + (last?.state === state ? last.failures : 0);
  const kept = {
    version: state === 'FAILED' ? (last?.version ?? null) : null,
    solutionId: last?.solutionId ?? null,
    error: null,
  };
  return recordFile(workspace.db, { source: source.name, item: name, gpsWeek, state, failures, ...kept, ...facts });
}

export async function recordFailure(pass: Pass, item: Item, error: unknown, version?: string | null): Promise<void> {
  const step = failedStep('INGEST', `${pass.source.name}, ${item.name}`, error);
  // A server's words can hold what PostgreSQL cannot.
  const message = printable(step.message);
  await record(pass, item, 'FAILED', { error: message, ...(version !== undefined && { version }) });
  pass.steps.push({ ...step, message });
}

export function ingestStep(subject: string, { outcome, solution, warnings }: StoredReport): Step {
  const what = {
    added: 'is added',
    revised: `is now revision ${solution.revision} of ${solution.slot}`,
    outdated: `is kept as revision ${solution.revision} of ${solution.slot}, behind a file with a later creation time`,
    unchanged: 'was there already',
  }[outcome];
  return {
    stage: 'INGEST',
    subject,
    outcome: 'DONE',
    message: `${solution.fileName} ${what}.`,
    solutionId: solution.id,
    warnings,
  };
}

export async function take(
  pass: Pass,
  item: Item,
  file: Pick<PrepareTask, 'path' | 'bytes' | 'slot'>,
  version: string | null,
): Promise<void> {
  const { workspace, source, before, signal } = pass;
  await record(pass, item, 'FAILED', { error: INTERRUPTED, version });
  try {
    const prepared = await workspace.threads.run(prepareSolution, {
      ...file,
      network: source.network,
      mustBeWhole: true,
    });
    signal.throwIfAborted();
    // What a source has put in the place of its own file counts, whatever the two headers' dates are.
    const [replaced] = await datasetsById(workspace.db, [before.get(item.name)?.solutionId ?? 0]);
    const { slot } = prepared.kind === 'new' ? prepared.solution.facts : prepared.solution;
    const makeCurrent = replaced?.supersededAt === null && replaced.slot === slot;
    const report = await storePrepared(workspace, prepared, {
      scope: source.scope,
      statedFrame: source.statedFrame,
      makeCurrent,
    });
    const { id, gpsWeek } = toRow(report.solution);
    await record(pass, { ...item, gpsWeek }, 'INGESTED', { version, solutionId: id });
    if (report.outcome !== 'unchanged') pass.steps.push(ingestStep(`${source.name}, ${item.name}`, report));
  } catch (error) {
    signal.throwIfAborted();
    // No fault of the file's. It stays marked as interrupted, and is taken again.
    if (faultOf(error)) throw error;
    if (!(error instanceof DensifyError)) pass.onError(error as Error);
    const unexpected = new DensifyError('BAD_FILE', "Its ingest failed unexpectedly. The worker's log has the cause.");
    await recordFailure(pass, item, error instanceof DensifyError ? error : unexpected, version);
  }
}
