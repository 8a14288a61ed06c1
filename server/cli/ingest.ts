import { listNetworks } from '../../db/networks.js';
import type { NetworkScope } from '../../db/tables.js';
import { groupBy } from '../../geodesy/group-by.js';
import { type FileReport, ingest } from '../../jobs/ingest/ingest.js';
import { findFiles } from '../../jobs/ingest/paths.js';
import { withArchive } from './archive.js';
import { count, note, print, printTally, showProgress } from './output.js';

function describe(report: FileReport): string[] {
  if (report.outcome === 'failed') return [`error: ${report.message}`];
  const { path, outcome, solution, warnings } = report;
  const lines = warnings.map((warning) => `warning: ${path}: ${warning}`);
  if (outcome === 'revised')
    lines.push(`${path}: revision ${solution.revision} of ${solution.slot} is now the current one.`);
  if (solution.supersededAt !== null) {
    const older =
      solution.span === 'SERIES'
        ? 'it ends before the current file does'
        : "its header's creation time is before the current file's";
    const why = outcome === 'outdated' ? older : 'another has replaced it';
    lines.push(
      `warning: ${path}: this is revision ${solution.revision} of ${solution.slot}, and not the current one: ${why}. --make-current makes it so.`,
    );
  }
  return lines;
}

export async function ingestCommand(
  paths: string[],
  options: { network?: string; scope?: string; makeCurrent?: boolean },
): Promise<void> {
  const { files, problems } = await findFiles(paths);
  for (const problem of problems) note(`error: ${problem}`);
  await withArchive(async ({ workspace }) => {
    note(
      `Ingesting ${count(files.length, 'file')} on ${count(workspace.threads.count, 'thread')}, with ${workspace.threads.loadBackend()}.`,
    );
    const results: { outcome: FileReport['outcome']; networkId?: number }[] = [];
    for await (const report of ingest(workspace, files, {
      ...options,
      scope: options.scope?.toUpperCase() as NetworkScope | undefined,
    })) {
      for (const line of describe(report)) note(line);
      results.push({
        outcome: report.outcome,
        networkId: report.outcome === 'failed' ? undefined : report.solution.networkId,
      });
      showProgress(results.length, files.length);
    }

    const byNetwork = groupBy(results, ({ networkId }) => networkId);
    for (const { id, name } of await listNetworks(workspace.db)) {
      const own = byNetwork.get(id);
      if (own) print(`Network ${name}: ${count(own.length, 'file')}`);
    }
    printTally([...results.map(({ outcome }) => outcome), ...problems.map(() => 'failed' as const)]);
  });
}
