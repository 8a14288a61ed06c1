// Two archives, each with an IGS-like and an EPN-like network: at their real size, and with a tenth of the weeks.
import { join } from 'node:path';
import { sql } from 'kysely';
import { openWorkspace, type Workspace } from '../../jobs/1-base/workspace/workspace.js';
import { type BenchNetwork, fillNetwork, NETWORKS } from '../support/archive.js';

export const SIZES = { tenth: 0.1, full: 1 };
export type Size = keyof typeof SIZES;

const WHOLE: readonly BenchNetwork[] = [
  { name: 'IGS', prefixes: 'G', stations: 550, weeks: 1500, matrixWeeks: 50, isGlobal: true },
  { ...NETWORKS.N3200, name: 'EPN' },
];

export function networksOf(size: Size): BenchNetwork[] {
  const share = SIZES[size];
  return WHOLE.map((one) => ({
    ...one,
    weeks: Math.round(one.weeks * share),
    matrixWeeks: Math.round(one.matrixWeeks * share),
  }));
}

/** Fills it first, if that has not been done. */
export async function openSized(folder: string, size: Size): Promise<Workspace> {
  const dataFolder = join(folder, size, 'archive');
  const workspace = await openWorkspace({ dataFolder, threads: 2, backend: 'auto', onError: console.error });
  workspace.threads.loadBackend();
  for (const network of networksOf(size)) await fillNetwork(workspace, join(folder, size), network);
  await sql`vacuum analyze`.execute(workspace.db);
  return workspace;
}
