import { failedRuns } from '../../../db/chain/chain-steps.js';
import { listSources, sourceFiles } from '../../../db/chain/sources.js';
import type { Db } from '../../../db/sql/connect.js';
import type { ChainStep } from '../queue/steps.js';

const STAGES: Record<string, ChainStep['stage']> = { combine: 'COMBINE', integrate: 'INTEGRATE' };

/** The sources, files and steps whose last attempt failed, even if that attempt was made by a much earlier job. */
export async function unresolvedFailures(db: Db): Promise<ChainStep[]> {
  const sources = await listSources(db);
  const files = await sourceFiles(
    db,
    sources.map(({ name }) => name),
    'FAILED',
  );
  const failed = (stage: ChainStep['stage'], subject: string, error: string | null): ChainStep[] =>
    error === null ? [] : [{ stage, subject, outcome: 'FAILED', message: error }];
  return [
    // A source's error is left out if one of the files already reports it.
    ...sources.flatMap(({ name, error }) =>
      files.some((file) => file.error === error) ? [] : failed('INGEST', name, error),
    ),
    ...files.flatMap(({ source, item, error }) => failed('INGEST', `${source}, ${item}`, error)),
    ...(await failedRuns(db)).flatMap(({ name, subject, error }) => failed(STAGES[name.split(',')[0]], subject, error)),
  ];
}
