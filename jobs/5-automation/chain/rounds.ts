// Queues a round of the chain: one fetch job for each source, and then one chain job.

import { publishedChain } from '../../../db/chain/chain.js';
import { listSources, type SourceState } from '../../../db/chain/sources.js';
import type { Job } from '../../../db/queue/jobs.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { gpsWeek } from '../../../geodesy/coordinates/epoch.js';
import { sourceNamed } from '../../1-base/lookup/lookup.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { enqueue } from '../queue/queued.js';
import type { WeekRange } from '../sources/weeks.js';
import { type ChainRequest, STORED_CHAIN_REQUEST } from './chain-job.js';
import { type FetchRequest, STORED_FETCH_REQUEST } from './fetch.js';

export interface RoundRequest extends WeekRange {
  /** The default is every source. With a range of weeks, it is every source that is fetched by week. */
  readonly sources?: readonly string[];
  /**
   * If true, what has failed is tried again without the usual wait. A range of weeks goes further, and fetches every
   * file in the range again.
   */
  readonly isRetry?: boolean;
}

export function queueFetch(workspace: Workspace, author: string, request: FetchRequest): Promise<Job> {
  return enqueue(workspace, author, 'fetch', STORED_FETCH_REQUEST.write(request), `fetch ${request.source}`);
}

/** The chain job starts when the fetch jobs that were queued before it have ended. */
export function queueChain(
  workspace: Workspace,
  author: string,
  request: ChainRequest = { isRetry: false },
): Promise<Job> {
  return enqueue(workspace, author, 'chain', STORED_CHAIN_REQUEST.write(request), 'chain');
}

function selectSources(known: readonly SourceState[], { sources, fromWeek, toWeek }: RoundRequest): SourceState[] {
  const hasRange = fromWeek !== undefined || toWeek !== undefined;
  if ([fromWeek, toWeek].some((week = 0) => week < 0 || week > 9999) || (fromWeek ?? 0) > (toWeek ?? Infinity))
    throw new DensifyError(
      'BAD_USER_INPUT',
      'Give GPS weeks from 0 to 9999, with the first week no later than the last.',
    );
  const named = sources?.map((name) => sourceNamed(name, known));
  const folder = hasRange ? named?.find(({ firstWeek }) => firstWeek === null) : undefined;
  if (folder)
    throw new DensifyError(
      'BAD_USER_INPUT',
      `The source ${folder.name} is a folder, so it cannot be fetched by week. Leave out the range of weeks.`,
    );
  if (!hasRange) return [...(named ?? known)];
  const hasWeeks = ({ firstWeek, lastWeek }: SourceState): boolean =>
    firstWeek !== null && (fromWeek ?? firstWeek) <= Math.min(toWeek ?? lastWeek ?? Infinity, gpsWeek(Date.now()));
  const some = (named ?? known).filter(hasWeeks);
  if (some.length < (named?.length ?? 1))
    throw new DensifyError(
      'BAD_USER_INPUT',
      'That range is empty. A first or last week that is left out is taken from the source, and future weeks cannot be fetched. Give both the first and the last week.',
    );
  return some;
}

/** Queues a fetch job for each source, and then the chain job. A job that is already waiting is not queued twice. */
export async function queueRound(workspace: Workspace, author: string, request: RoundRequest): Promise<Job[]> {
  const { fromWeek, toWeek, isRetry } = request;
  const urgency = (fromWeek ?? toWeek) !== undefined ? 'all' : isRetry ? 'retry' : 'none';
  if (!(await publishedChain(workspace.db)))
    throw new DensifyError(
      'BAD_CONFIGURATION',
      'No worker has read a configuration file. Start one with --config FILE.',
    );
  const jobs: Job[] = [];
  for (const { name } of selectSources(await listSources(workspace.db), request))
    jobs.push(await queueFetch(workspace, author, { source: name, urgency, fromWeek, toWeek }));
  return [...jobs, await queueChain(workspace, author, { isRetry: urgency !== 'none' })];
}
