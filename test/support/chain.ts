import { stringify } from 'yaml';
import { findJob } from '../../db/queue/jobs.js';
import { holdConfiguration } from '../../jobs/5-automation/chain/active-configuration.js';
import { queueRound } from '../../jobs/5-automation/chain/rounds.js';
import { startWorker } from '../../jobs/5-automation/worker/worker.js';
import { parseChain } from '../../server/chain-file/read.js';
import { newFolder, save } from './files.js';
import { eventually } from './jobs.js';

/** A configuration file's text. It names its own .netrc, so that a test never reads the user's. */
export const configText = (config, netrc = '') =>
  stringify({ schedule: 'off', netrc: save('netrc', netrc), ...config });

export const chainOf = (config, netrc, folder = newFolder()) =>
  parseChain(Buffer.from(configText(config, netrc)), folder);

export async function untilIdle({ db }) {
  await eventually(async () => {
    const open = await db.selectFrom('job').select('kind').where('state', 'in', ['QUEUED', 'RUNNING']).execute();
    if (open.length > 0) throw new Error(`Still open: ${open.map(({ kind }) => kind)}`);
  });
}

/** Runs one round of the chain in this process. Returns its steps as [subject, outcome, message]. */
export async function round({ workspace, db }, chain, request = {}) {
  const release = await holdConfiguration(workspace, chain, console.error);
  const jobs = await queueRound(workspace, 'test', request).finally(release);
  const worker = await startWorker(workspace, console.error, { chain });
  await untilIdle({ db }).finally(worker.stop);
  const ended = await Promise.all(jobs.map(({ id }) => findJob(db, id)));
  return ended.flatMap(
    ({ report, error }) => report?.steps.map((step) => [step.subject, step.outcome, step.message]) ?? [[error]],
  );
}
