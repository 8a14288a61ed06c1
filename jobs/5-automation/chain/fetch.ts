// The fetch job, which ingests the new and changed files of one source and records the source's health.

import { HEALTHY, listSources, setHealth, sourceFiles } from '../../../db/chain/sources.js';
import { now } from '../../../db/sql/expressions.js';
import { shapeFor } from '../../../db/stored/shape.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { printable, quoted } from '../../../formats/input/text.js';
import { SECOND, toIso } from '../../../geodesy/coordinates/epoch.js';
import { FETCH_INPUT } from '../../1-base/stored/requests.js';
import { type ChainStep, failedStep } from '../queue/steps.js';
import { backOff, LONGEST_WAIT, type Urgency } from '../sources/due.js';
import { scanFolder } from '../sources/folder.js';
import type { SourceScan } from '../sources/ingest-file.js';
import { HostError } from '../sources/remote.js';
import { fetchWeeks, type WeekRange } from '../sources/weeks.js';
import type { Chain } from './chain.js';

/**
 * The input of a fetch job. It holds no address, because a worker takes addresses only from its own configuration file.
 */
export interface FetchRequest extends WeekRange {
  readonly source: string;
  readonly urgency: Urgency;
}

export const STORED_FETCH_REQUEST = shapeFor<FetchRequest>(FETCH_INPUT);

export async function fetchSource(
  context: Pick<SourceScan, 'workspace' | 'queuedAt' | 'signal' | 'progress' | 'onError'>,
  { sources, netrc }: Chain,
  { source: name, urgency, ...weeks }: FetchRequest,
): Promise<ChainStep[]> {
  const { db } = context.workspace;
  const source = sources.find((one) => one.name === name);
  const state = (await listSources(db)).find((one) => one.name === name);
  if (!source || !state)
    throw new DensifyError(
      'BAD_CONFIGURATION',
      `The source ${quoted(name)} is missing from a worker's configuration file. Give every worker the same file.`,
    );
  if (urgency === 'none' && state.nextTryAt !== null && state.nextTryAt > (await now(db))) {
    const message = `The source will not be tried again until ${toIso(SECOND * Math.ceil(state.nextTryAt / SECOND))}, because of this failure: ${state.error}`;
    return [{ stage: 'INGEST', subject: name, outcome: 'WAITING', message }];
  }
  const knownFiles = new Map((await sourceFiles(db, [name])).map((file) => [file.item, file]));
  const scan = { ...context, urgency, knownFiles, steps: [] as ChainStep[] };
  try {
    await (source.kind === 'folder' ? scanFolder({ ...scan, source }) : fetchWeeks({ ...scan, source }, netrc, weeks));
    await setHealth(db, name, HEALTHY);
  } catch (error) {
    const step = failedStep('INGEST', name, error);
    const [failures, message] = [state.failures + 1, printable(step.message)];
    const requestedWait = Math.min(error instanceof HostError ? error.waitMs : 0, LONGEST_WAIT.recent);
    // Scanning a folder burdens no server, so a folder needs no wait after a failure.
    const wait =
      source.kind === 'folder' ? 0 : Math.max(requestedWait, backOff(source.retryMs, failures, LONGEST_WAIT.recent));
    await setHealth(db, name, { failures, error: message, nextTryAt: (await now(db)) + wait });
    if (scan.steps.at(-1)?.message !== message) scan.steps.push({ ...step, message });
  }
  return scan.steps;
}
