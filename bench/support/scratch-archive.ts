import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openWorkspace, type Workspace } from '../../jobs/1-base/workspace/workspace.js';

/** An empty embedded archive with one worker thread, and a folder for files. Both are removed afterwards. */
export async function withScratchArchive(work: (workspace: Workspace, folder: string) => Promise<void>): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'densify-bench-'));
  // The embedded server may run as another user.
  chmodSync(folder, 0o755);
  const workspace = await openWorkspace({
    dataFolder: join(folder, 'data'),
    threads: 1,
    backend: 'auto',
    onError: console.error,
  });
  try {
    await work(workspace, folder);
  } finally {
    await workspace.close();
    rmSync(folder, { recursive: true });
  }
}
