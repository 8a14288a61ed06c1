// The job that brings one source's files in.

import { HEALTHY, listSources, setHealth, sourceFiles } from '../../../db/chain/sources.js';
import { now } from '../../../db/sql/expressions.js';
import { shapeFor } from '../../../db/stored/shape.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { printable, quoted } from '../../../formats/input/text.js';
import { SECOND, toIso } from '../../../geodesy/coordinates/epoch.js';
import { FETCH_INPUT } from '../../1-base/stored/requests.js';
import { failedStep, type Step } from '../queue/steps.js';
import { backOff, LONGEST_WAIT, type Urgency } from '../sources/due.js';
import { scanFolder } from '../sources/folder.js';
import { HostError } from '../sources/remote.js';
import type { Pass } from '../sources/take.js';
import { fetchWeeks, type WeekRange } from '../sources/weeks.js';
import type { Chain } from './chain.js';

/** The input of a fetch job. It holds no address: addresses come from the worker's own file. */
export interface FetchRequest extends WeekRange {
  readonly source: string;
  readonly urgency: Urgency;
}

export const STORED_FETCH_REQUEST = shapeFor<FetchRequest>(FETCH_INPUT);

export async function fetchSource(
  context: Pick<Pass, 'workspace' | 'askedAt' | 'signal' | 'progress' | 'onError'>,
  { sources, netrc }: Chain,
  { source: name, urgency, ...weeks }: FetchRequest,
): Promise<Step[]> {
  const { db } = context.workspace;
  const source = sources.find((one) => one.name === name);
  const state = (await listSources(db)).find((one) => one.name === name);
  if (!source || !state)
    throw new DensifyError(
      'BAD_CONFIGURATION',
      `The source ${quoted(name)} is not in every worker's configuration file. Give them all the same.`,
    );
  if (urgency === 'none' && state.nextTryAt !== null && state.nextTryAt > (await now(db))) {
    const message = `It is left alone until ${toIso(SECOND * Math.ceil(state.nextTryAt / SECOND))}, after this: ${state.error}`;
    return [{ stage: 'INGEST', subject: name, outcome: 'WAITING', message }];
  }
  const before = new Map((await sourceFiles(db, [name])).map((file) => [file.item, file]));
  const pass = { ...context, urgency, before, steps: [] as Step[] };
  try {
    await (source.kind === 'folder' ? scanFolder({ ...pass, source }) : fetchWeeks({ ...pass, source }, netrc, weeks));
    await setHealth(db, name, HEALTHY);
  } catch (error) {
    const step = failedStep('INGEST', name, error);
    const [failures, message] = [state.failures + 1, printable(step.message)];
    const asked = Math.min(error instanceof HostError ? error.waitMs : 0, LONGEST_WAIT.recent);
    // A look at a folder costs nobody anything.
    const wait = source.kind === 'folder' ? 0 : Math.max(asked, backOff(source.retryMs, failures, LONGEST_WAIT.recent));
    await setHealth(db, name, { failures, error: message, nextTryAt: (await now(db)) + wait });
    if (pass.steps.at(-1)?.message !== message) pass.steps.push({ ...step, message });
  }
  return pass.steps;
}
