import { failedRuns } from '../../../db/chain/chain-steps.js';
import { listSources, sourceFiles } from '../../../db/chain/sources.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Step } from '../queue/steps.js';

const STAGES: Record<string, Step['stage']> = { combine: 'COMBINE', integrate: 'INTEGRATE' };

/** What has failed and has not come right since, though no later job may have tried it. */
export async function standingFailures(db: Db): Promise<Step[]> {
  const sources = await listSources(db);
  const files = await sourceFiles(
    db,
    sources.map(({ name }) => name),
    'FAILED',
  );
  const failed = (stage: Step['stage'], subject: string, error: string | null): Step[] =>
    error === null ? [] : [{ stage, subject, outcome: 'FAILED', message: error }];
  return [
    ...sources.flatMap(({ name, error }) =>
      files.some((file) => file.error === error) ? [] : failed('INGEST', name, error),
    ),
    ...files.flatMap(({ source, item, error }) => failed('INGEST', `${source}, ${item}`, error)),
    ...(await failedRuns(db)).flatMap(({ name, subject, error }) => failed(STAGES[name.split(',')[0]], subject, error)),
  ];
}
