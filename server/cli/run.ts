import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { type Job, pageJobs } from '../../db/queue/jobs.js';
import { DensifyError } from '../../errors/densify-error.js';
import { gpsWeek } from '../../geodesy/coordinates/epoch.js';
import type { Workspace } from '../../jobs/1-base/workspace/workspace.js';
import { holdConfiguration, refuseOtherConfiguration } from '../../jobs/5-automation/chain/active-configuration.js';
import type { Chain } from '../../jobs/5-automation/chain/chain.js';
import { unresolvedFailures } from '../../jobs/5-automation/chain/failures.js';
import { queueRound, type RoundRequest } from '../../jobs/5-automation/chain/rounds.js';
import type { ChainStep } from '../../jobs/5-automation/queue/steps.js';
import { stepsOf } from '../../jobs/5-automation/queue/steps.js';
import type { Source } from '../../jobs/5-automation/sources/source.js';
import { addressesOf, expectedFilesOf, withoutQuery } from '../../jobs/5-automation/sources/template.js';
import { readLogins, type WeekRange } from '../../jobs/5-automation/sources/weeks.js';
import { startWorker } from '../../jobs/5-automation/worker/worker.js';
import { readConfig } from '../settings/config.js';
import { withArchive } from './archive.js';
import { list, week } from './flags.js';
import { type NoticeReporter, summingUp } from './notices.js';
import { AUTHOR, note, print } from './output.js';

interface RunFlags extends WeekRange {
  readonly config?: string;
  readonly sources?: readonly string[];
  readonly retry?: boolean;
  readonly check?: boolean;
}

type StepResult = Pick<ChainStep, 'subject' | 'outcome'>;

const POLL_MS = 200;
const MOST_JOBS = 10_000;

function describe(source: Source): string[] {
  if (source.kind === 'folder') return [source.folder];
  const last = Math.min(source.lastWeek ?? Infinity, gpsWeek(Date.now()));
  const [newest] = expectedFilesOf(source.span, Math.max(source.firstWeek, last - 1), last, Date.now());
  return newest ? addressesOf(source, newest).map(withoutQuery) : ["no week in this source's range has ended yet"];
}

async function check({ schedule, netrc, sources, combinations, integrations }: Chain): Promise<void> {
  if (sources.some(({ kind }) => kind === 'remote')) await readLogins(netrc);
  print(`Schedule: ${schedule === null ? 'off' : `${schedule} (UTC)`}`);
  for (const source of sources)
    print([`Source ${source.name}, into ${source.network}:`, ...describe(source)].join('\n  '));
  for (const { into, networks } of combinations) print(`Combination ${into}: ${networks.join(', ')}`);
  for (const { network, alignment, folder } of integrations)
    print(`Integration of ${network}: ${alignment.method} to ${alignment.network ?? alignment.frame}, into ${folder}`);
}

/** Prints the steps of a job that has ended, and returns their results. */
function show({ kind, state, report, error }: Job, warn: NoticeReporter): readonly StepResult[] {
  const steps = stepsOf({ kind, report });
  if (!steps) note(`error: ${error ?? `A ${kind} job is ${state}.`}`);
  for (const { stage, subject, outcome, message, warnings = [] } of steps ?? []) {
    warn(warnings, subject);
    if (outcome === 'FAILED') note(`error: ${subject}: ${message}`);
    else print(`${stage.toLowerCase()} ${subject}: ${message}`);
  }
  return steps ?? [{ subject: '', outcome: 'FAILED' }];
}

/** Waits until the jobs `own`, and any jobs that they queue, have ended. Other workers may run some of them. */
async function watchJobs({ db }: Workspace, own: readonly Job[], warn: NoticeReporter): Promise<StepResult[]> {
  const filter = { kinds: ['fetch', 'chain'], fromNumber: Math.min(...own.map(({ number }) => number)) } as const;
  const isOpen = ({ state }: Job): boolean => state === 'QUEUED' || state === 'RUNNING';
  const isOwn = ({ id }: Job): boolean => own.some((job) => job.id === id);
  const outcomes = new Map<string, readonly StepResult[]>();
  for (let last = Infinity; ; await sleep(POLL_MS)) {
    const jobs = (await pageJobs(db, filter, MOST_JOBS)).items
      .filter((job) => job.number <= last && (job.kind === 'chain' || isOwn(job)))
      .reverse();
    for (const job of jobs) if (!isOpen(job) && !outcomes.has(job.id)) outcomes.set(job.id, show(job, warn));
    if (!jobs.some(isOpen)) return [...outcomes.values()].flat();
    if (!jobs.filter(isOwn).some(isOpen)) last = jobs[jobs.length - 1].number;
  }
}

async function runOnce(
  workspace: Workspace,
  chain: Chain,
  request: RoundRequest,
  onError: (error: Error) => void,
): Promise<StepResult[]> {
  await refuseOtherConfiguration(workspace, chain);
  const release = await holdConfiguration(workspace, chain, onError);
  try {
    const jobs = await queueRound(workspace, AUTHOR, request);
    const worker = await startWorker(workspace, onError, { chain, isChainOnly: true });
    return await summingUp('step', undefined, (warn) => watchJobs(workspace, jobs, warn)).finally(worker.stop);
  } finally {
    await release();
  }
}

async function runCommand({ config: flag, retry, check: isCheck, ...request }: RunFlags): Promise<void> {
  const path = flag ?? readConfig().chainFile;
  if (path === undefined)
    throw new DensifyError('BAD_CONFIGURATION', 'Name the configuration file with --config or DENSIFY_CONFIG.');
  const chain = await (await import('../chain-file/read.js')).readChain(path);
  if (isCheck) return check(chain);
  await withArchive(async ({ workspace, log }) => {
    const steps = await runOnce(workspace, chain, { ...request, isRetry: retry }, (err) =>
      log.error({ err }, 'a job failed'),
    );
    const [done, waiting, failed] = ['DONE', 'WAITING', 'FAILED'].map((one) =>
      steps.filter(({ outcome }) => outcome === one),
    );
    const earlier = (await unresolvedFailures(workspace.db)).filter(
      ({ subject }) => !failed.some((step) => step.subject === subject),
    );
    for (const { subject, message } of earlier) note(`error, from an earlier round: ${subject}: ${message}`);
    print(`${done.length} done, ${waiting.length} waiting, ${failed.length + earlier.length} failed`);
    if (failed.length + earlier.length > 0) process.exitCode = 1;
  });
}

export function addRunCommand(program: Command): void {
  program
    .command('run')
    .description(
      'run one round of the chain that a configuration file describes: fetch new files, combine them, write aligned products, detect jumps and update saved solutions',
    )
    .option('--config <file>', "the chain's configuration file, in YAML or JSON (default: DENSIFY_CONFIG)")
    .option('--sources <names>', 'fetch only from these sources, separated by commas (default: all)', list)
    .option(
      '--from-week <n>',
      "backfill: fetch every file from this GPS week on, even if it was fetched before (default with --to-week: the source's first week)",
      week,
    )
    .option(
      '--to-week <n>',
      "backfill: fetch every file up to this GPS week (default with --from-week: the source's last week)",
      week,
    )
    .option('--retry', 'try missing files and failed steps again now, without waiting for their next attempt')
    .option(
      '--check',
      'only check the configuration file and print how it is understood, without contacting any server',
    )
    .action(runCommand);
}
