import type { Db } from '../../db/connect.js';
import { declareScope } from '../../db/networks.js';
import { positionsIn } from '../../db/positions.js';
import type { Solution } from '../../db/solutions.js';
import { type Stored, storeSolution } from '../../db/store-solution.js';
import type { NetworkScope } from '../../db/tables.js';
import { DensifyError } from '../../geodesy/error.js';
import { warningsOf } from '../solution-warnings.js';
import { validName } from '../user-text.js';
import type { Workspace } from '../workspace.js';
import type { Prepared } from './prepare.js';

export interface IngestOptions {
  /** By default, the agency in each file's header. */
  readonly network?: string;
  readonly scope?: NetworkScope;
}

export type FileReport = { readonly path: string } & (
  | (Stored & { readonly warnings: readonly string[] })
  | { readonly outcome: 'failed'; readonly message: string }
);

/** Two producers' files of one week look like revisions once they are in one network, and one would hide the other. */
async function doubtRevision(db: Db, solution: Solution, rival: Solution): Promise<string[]> {
  const both = await positionsIn(db, [solution, rival], 'published');
  const shared = solution.stationCount + rival.stationCount - new Set(both.map(({ stationId }) => stationId)).size;
  if (solution.agency === rival.agency && 2 * shared >= Math.max(solution.stationCount, rival.stationCount)) return [];
  return [
    `It is taken as a revision of ${rival.fileName}, but comes from another agency or has mostly other stations. If both should count, ingest them into different networks.`,
  ];
}

async function store(
  { db }: Workspace,
  path: string,
  preparing: Promise<Prepared>,
  scope: NetworkScope | undefined,
): Promise<FileReport> {
  try {
    const prepared = await preparing;
    const { outcome, solution, rival } =
      prepared.kind === 'new' ? await storeSolution(db, prepared.solution) : prepared;
    if (scope) await declareScope(db, solution.networkId, scope);
    const [warnings] = outcome === 'unchanged' ? [[]] : await warningsOf(db, [solution]);
    return {
      path,
      outcome,
      solution,
      warnings: [...warnings, ...(rival ? await doubtRevision(db, solution, rival) : [])],
    };
  } catch (error) {
    return {
      path,
      outcome: 'failed',
      message: error instanceof DensifyError ? error.message : `${path}: ${(error as Error).message}`,
    };
  }
}

/**
 * Threads prepare the files side by side, a few ahead. They are stored in the order given, each in its own transaction,
 * so that revisions do not depend on which thread was faster. A failure is reported, and stops nothing.
 */
export async function* ingest(
  workspace: Workspace,
  files: readonly string[],
  options: IngestOptions = {},
): AsyncGenerator<FileReport> {
  const network = options.network === undefined ? undefined : validName('network', options.network);
  const ahead: Promise<Prepared>[] = [];
  let next = 0;
  for (const path of files) {
    while (next < files.length && ahead.length <= workspace.threads.count) {
      const preparing = workspace.threads.run('prepare', { path: files[next++], network });
      // Its failure is heard when its turn comes.
      preparing.catch(() => {});
      ahead.push(preparing);
    }
    yield await store(workspace, path, ahead.shift() as Promise<Prepared>, options.scope);
  }
}
