import { listNetworks } from '../../db/networks/networks.js';
import type { NetworkScope } from '../../db/sql/tables.js';
import { DensifyError } from '../../errors/densify-error.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { type Notice, notice } from '../../jobs/1-base/notices/notice.js';
import { setStatedFrame } from '../../jobs/2-archive/frames/stated-frames.js';
import { type FileReport, ingest, type StoredReport } from '../../jobs/2-archive/ingest/ingest.js';
import { findFiles } from '../../jobs/2-archive/ingest/paths.js';
import { withArchive } from './archive.js';
import { type NoticeReporter, summingUp } from './notices.js';
import { count, note, print, printTally, showProgress } from './output.js';

interface IngestFlags {
  readonly network?: string;
  readonly scope?: string;
  readonly statedFrame?: string;
  readonly makeCurrent?: boolean;
}

function notCurrent({ outcome, dataset }: StoredReport): Notice[] {
  if (dataset.supersededAt === null) return [];
  const older =
    dataset.kind === 'series'
      ? 'it ends before the current file does'
      : "its header's creation time is before the current file's";
  const why = outcome === 'outdated' ? older : 'another file has replaced it';
  return [
    notice(
      'NOT_CURRENT_REVISION',
      `this is revision ${dataset.revision} of ${dataset.slot}, and not the current one: ${why}. Use --make-current to make it the current revision.`,
    ),
  ];
}

function show(file: FileReport, report: NoticeReporter): void {
  if (file.outcome === 'failed') {
    note(`error: ${file.message}`);
    return;
  }
  const { path, outcome, dataset, warnings } = file;
  report([...warnings, ...notCurrent(file)], path);
  if (outcome === 'revised') note(`${path}: revision ${dataset.revision} of ${dataset.slot} is now the current one.`);
}

/** Without files, --stated-frame applies to all the solutions that the network already holds. */
function restateCommand({ network: name, statedFrame }: IngestFlags): Promise<void> {
  if (name === undefined || statedFrame === undefined)
    throw new DensifyError(
      'BAD_USER_INPUT',
      "missing required argument 'paths'. Files can be left out only when both --network and --stated-frame are given.",
    );
  return withArchive(async ({ workspace: { db } }) => {
    const { network, changedCount } = await setStatedFrame(
      db,
      name,
      statedFrame.toLowerCase() === 'none' ? null : statedFrame,
    );
    const state = network.statedFrame === null ? 'has no stated frame' : `stands in ${network.statedFrame}`;
    print(`Network ${network.name} ${state}: ${count(changedCount, 'solution')} changed`);
  });
}

export async function ingestCommand(paths: string[], options: IngestFlags): Promise<void> {
  if (paths.length === 0) return restateCommand(options);
  const { files, problems } = await findFiles(paths);
  for (const problem of problems) note(`error: ${problem}`);
  await withArchive(async ({ workspace }) => {
    note(
      `Ingesting ${count(files.length, 'file')} on ${count(workspace.threads.count, 'thread')}, with ${workspace.threads.loadBackend()}.`,
    );
    const results: { outcome: FileReport['outcome']; networkId?: number }[] = [];
    const scope = options.scope?.toUpperCase() as NetworkScope | undefined;
    await summingUp('file', files.length, async (report) => {
      for await (const file of ingest(workspace, files, { ...options, scope })) {
        show(file, report);
        results.push({
          outcome: file.outcome,
          networkId: file.outcome === 'failed' ? undefined : file.dataset.networkId,
        });
        showProgress(results.length, files.length);
      }
    });

    const byNetwork = groupBy(results, ({ networkId }) => networkId);
    for (const { id, name, statedFrame } of await listNetworks(workspace.db)) {
      const own = byNetwork.get(id);
      if (own)
        print(
          `Network ${name}: ${count(own.length, 'file')}${statedFrame === null ? '' : `, stated frame ${statedFrame}`}`,
        );
    }
    printTally([...results.map(({ outcome }) => outcome), ...problems.map(() => 'failed' as const)]);
  });
}
