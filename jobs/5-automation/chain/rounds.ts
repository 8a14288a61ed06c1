// Putting the chain's jobs in the queue.

import { publishedChain } from '../../../db/chain/chain.js';
import { listSources, type SourceState } from '../../../db/chain/sources.js';
import type { Job } from '../../../db/queue/jobs.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { gpsWeek } from '../../../geodesy/coordinates/epoch.js';
import { sourceNamed } from '../../1-base/lookup/lookup.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { enqueue } from '../queue/queued.js';
import type { WeekRange } from '../sources/weeks.js';
import { type FetchRequest, STORED_FETCH_REQUEST } from './fetch.js';
import { type ChainRequest, STORED_CHAIN_REQUEST } from './follow.js';

export interface RoundRequest extends WeekRange {
  /** By default all; with a range of weeks, all that are fetched by week. */
  readonly sources?: readonly string[];
  /** Without the waits after failures. A range of weeks fetches every file in it again. */
  readonly isRetry?: boolean;
}

export function queueFetch(workspace: Workspace, author: string, request: FetchRequest): Promise<Job> {
  return enqueue(workspace, author, 'fetch', STORED_FETCH_REQUEST.write(request), `fetch ${request.source}`);
}

/** It starts when the fetches that were queued before it have ended. */
export function queueChain(
  workspace: Workspace,
  author: string,
  request: ChainRequest = { isRetry: false },
): Promise<Job> {
  return enqueue(workspace, author, 'chain', STORED_CHAIN_REQUEST.write(request), 'chain');
}

function chosen(known: readonly SourceState[], { sources, fromWeek, toWeek }: RoundRequest): SourceState[] {
  const hasRange = fromWeek !== undefined || toWeek !== undefined;
  if ([fromWeek, toWeek].some((week = 0) => week < 0 || week > 9999) || (fromWeek ?? 0) > (toWeek ?? Infinity))
    throw new DensifyError('BAD_USER_INPUT', 'GPS weeks run from 0 to 9999, and the first must not be after the last.');
  const named = sources?.map((name) => sourceNamed(name, known));
  const folder = hasRange ? named?.find(({ firstWeek }) => firstWeek === null) : undefined;
  if (folder) throw new DensifyError('BAD_USER_INPUT', `${folder.name} is a folder, which takes no range of weeks.`);
  if (!hasRange) return [...(named ?? known)];
  const hasWeeks = ({ firstWeek, lastWeek }: SourceState): boolean =>
    firstWeek !== null && (fromWeek ?? firstWeek) <= Math.min(toWeek ?? lastWeek ?? Infinity, gpsWeek(Date.now()));
  const some = (named ?? known).filter(hasWeeks);
  if (some.length < (named?.length ?? 1))
    throw new DensifyError(
      'BAD_USER_INPUT',
      "That range is empty: an end that is left out is the source's own, and no week lies in the future. Give both ends.",
    );
  return some;
}

/** A fetch for each source, and then the rest of the chain. A job that is waiting already is not queued twice. */
export async function queueRound(workspace: Workspace, author: string, request: RoundRequest): Promise<Job[]> {
  const { fromWeek, toWeek, isRetry } = request;
  const urgency = (fromWeek ?? toWeek) !== undefined ? 'all' : isRetry ? 'retry' : 'none';
  if (!(await publishedChain(workspace.db)))
    throw new DensifyError(
      'BAD_CONFIGURATION',
      'No worker has read a configuration file. Start one with --config FILE.',
    );
  const jobs: Job[] = [];
  for (const { name } of chosen(await listSources(workspace.db), request))
    jobs.push(await queueFetch(workspace, author, { source: name, urgency, fromWeek, toWeek }));
  return [...jobs, await queueChain(workspace, author, { isRetry: urgency !== 'none' })];
}
