import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { publishedChain } from '../../../db/chain/chain.js';
import { insertEndedJob, type Job } from '../../../db/queue/jobs.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { quoted } from '../../../formats/input/text.js';
import { validName } from '../../1-base/lookup/user-text.js';
import { notice } from '../../1-base/notices/notice.js';
import { UPLOAD_INPUT } from '../../1-base/stored/requests.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { type IngestOptions, type StoredReport, storePrepared } from '../../2-archive/ingest/ingest.js';
import { prepareSolution } from '../../2-archive/ingest/prepare.js';
import { endingOf, failedStep, type Step } from '../queue/steps.js';
import { ingestStep } from '../sources/take.js';
import { queueChain } from './rounds.js';

export interface Upload extends IngestOptions {
  readonly network: string;
  readonly name: string;
  readonly author: string;
  readonly body: AsyncIterable<Uint8Array>;
  /** As the sender has declared it, if it has. */
  readonly size?: number;
  readonly mostBytes: number;
}

const LONGEST_NAME = 200;

function validFileName(name: string): string {
  if (name.length > LONGEST_NAME || /^\.|^$|[\p{Cc}\p{Surrogate}/\\]/u.test(name))
    throw new DensifyError(
      'BAD_USER_INPUT',
      `${quoted(name)} cannot name a file. Use 1 to ${LONGEST_NAME} characters, with no slash and no dot in front.`,
    );
  return name;
}

async function* within({ body, size = 0, mostBytes }: Upload): AsyncGenerator<Uint8Array> {
  const tooLarge = new DensifyError(
    'TOO_LARGE',
    `An upload takes ${mostBytes / 1e6} MB. Compress the file, or raise DENSIFY_UPLOAD_MEGABYTES.`,
  );
  if (size > mostBytes) throw tooLarge;
  let received = 0;
  for await (const chunk of body) {
    received += chunk.length;
    if (received > mostBytes) throw tooLarge;
    yield chunk;
  }
}

/** Through a file on disk, so that slow senders hold no memory. */
async function receive(workspace: Workspace, upload: Upload): Promise<StoredReport> {
  const folder = await mkdtemp(join(tmpdir(), 'densify-upload-'));
  try {
    const copy = join(folder, 'file');
    await pipeline(within(upload), createWriteStream(copy));
    const prepared = await workspace.threads.run(prepareSolution, {
      path: upload.name,
      copy,
      network: upload.network,
      mustBeWhole: true,
    });
    return await storePrepared(workspace, prepared, upload);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Ingests it, lists that among the jobs whatever comes of it, and sets the chain going if there is one. */
export async function ingestUpload(workspace: Workspace, given: Upload): Promise<StoredReport & { job: Job }> {
  const [network, name] = [validName('network', given.network), validFileName(given.name)];
  const { author } = given;
  const subject = `${network}, ${name}`;
  const list = (step: Step): Promise<Job> =>
    insertEndedJob(
      workspace.db,
      { kind: 'upload', input: UPLOAD_INPUT.write({ network, name }), author },
      endingOf([step]),
    );
  const report = await receive(workspace, { ...given, network }).catch(async (error) => {
    await list(failedStep('INGEST', subject, error));
    throw error;
  });
  const job = await list(ingestStep(subject, report));
  if (report.outcome !== 'unchanged' && (await publishedChain(workspace.db))) await queueChain(workspace, author);
  const behind =
    report.solution.supersededAt === null
      ? []
      : [notice('NOT_CURRENT_REVISION', 'Another revision is the current one. ?makeCurrent=true changes that.')];
  return { ...report, warnings: [...report.warnings, ...behind], job };
}
