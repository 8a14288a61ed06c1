// The two archives of the scale benchmark. Each has a network like the IGS's and one like the EPN. One archive has
// their real size, and the other has a tenth of the weeks.

import { join } from 'node:path';
import { sql } from 'kysely';
import { openWorkspace, type Workspace } from '../../jobs/1-base/workspace/workspace.js';
import { type BenchNetwork, fillNetwork, NETWORKS } from '../support/archive.js';

export const SIZES = { tenth: 0.1, full: 1 };
export type ArchiveSize = keyof typeof SIZES;

const FULL_SIZE_NETWORKS: readonly BenchNetwork[] = [
  { name: 'IGS', prefixes: 'G', stations: 550, weeks: 1500, matrixWeeks: 50, isGlobal: true },
  { ...NETWORKS.N3200, name: 'EPN' },
];

export function networksOf(size: ArchiveSize): BenchNetwork[] {
  const share = SIZES[size];
  return FULL_SIZE_NETWORKS.map((one) => ({
    ...one,
    weeks: Math.round(one.weeks * share),
    matrixWeeks: Math.round(one.matrixWeeks * share),
  }));
}

/** Opens the archive of that size, and fills it if no earlier run has done so. */
export async function openSized(folder: string, size: ArchiveSize): Promise<Workspace> {
  const dataFolder = join(folder, size, 'archive');
  const workspace = await openWorkspace({ dataFolder, threads: 2, backend: 'auto', onError: console.error });
  workspace.threads.loadBackend();
  for (const network of networksOf(size)) await fillNetwork(workspace, join(folder, size), network);
  await sql`vacuum analyze`.execute(workspace.db);
  return workspace;
}
