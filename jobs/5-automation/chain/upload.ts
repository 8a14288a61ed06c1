// Ingests a file that was uploaded over HTTP, and lists the upload among the jobs.

import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { publishedChain } from '../../../db/chain/chain.js';
import { insertEndedJob, type Job } from '../../../db/queue/jobs.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { quoted } from '../../../formats/input/text.js';
import { validName } from '../../1-base/lookup/user-input.js';
import { notice } from '../../1-base/notices/notice.js';
import { UPLOAD_INPUT } from '../../1-base/stored/requests.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { type IngestOptions, type StoredReport, storePrepared } from '../../2-archive/ingest/ingest.js';
import { prepareSolution } from '../../2-archive/ingest/prepare.js';
import { type ChainStep, failedStep, jobEndingOf } from '../queue/steps.js';
import { ingestStep } from '../sources/ingest-file.js';
import { queueChain } from './rounds.js';

export interface Upload extends IngestOptions {
  readonly network: string;
  readonly name: string;
  readonly author: string;
  readonly body: AsyncIterable<Uint8Array>;
  /** The size in bytes that the sender declared, if any. */
  readonly size?: number;
  readonly mostBytes: number;
}

const LONGEST_NAME = 200;

function validFileName(name: string): string {
  if (name.length > LONGEST_NAME || /^\.|^$|[\p{Cc}\p{Surrogate}/\\]/u.test(name))
    throw new DensifyError(
      'BAD_USER_INPUT',
      `${quoted(name)} cannot name a file. Use 1 to ${LONGEST_NAME} characters, with no slash or control character, and do not start with a dot.`,
    );
  return name;
}

async function* limitedBody({ body, size = 0, mostBytes }: Upload): AsyncGenerator<Uint8Array> {
  const tooLargeError = new DensifyError(
    'TOO_LARGE',
    `The file is larger than the upload limit of ${mostBytes / 1e6} MB. Compress it, or raise DENSIFY_UPLOAD_MEGABYTES.`,
  );
  if (size > mostBytes) throw tooLargeError;
  let received = 0;
  for await (const chunk of body) {
    received += chunk.length;
    if (received > mostBytes) throw tooLargeError;
    yield chunk;
  }
}

/** The body is written to a temporary file, so that a slow sender does not tie up memory. */
async function receive(workspace: Workspace, upload: Upload): Promise<StoredReport> {
  const folder = await mkdtemp(join(tmpdir(), 'densify-upload-'));
  try {
    const copy = join(folder, 'file');
    await pipeline(limitedBody(upload), createWriteStream(copy));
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

/**
 * Ingests the file, and records a job whether or not that succeeds. If the archive has changed and a chain is
 * configured, it also queues a chain job.
 */
export async function ingestUpload(workspace: Workspace, given: Upload): Promise<StoredReport & { job: Job }> {
  const [network, name] = [validName('network', given.network), validFileName(given.name)];
  const { author } = given;
  const subject = `${network}, ${name}`;
  const recordJob = (step: ChainStep): Promise<Job> =>
    insertEndedJob(
      workspace.db,
      { kind: 'upload', input: UPLOAD_INPUT.write({ network, name }), author },
      jobEndingOf([step]),
    );
  const report = await receive(workspace, { ...given, network }).catch(async (error) => {
    await recordJob(failedStep('INGEST', subject, error));
    throw error;
  });
  const job = await recordJob(ingestStep(subject, report));
  if (report.outcome !== 'unchanged' && (await publishedChain(workspace.db))) await queueChain(workspace, author);
  const revisionNotices =
    report.dataset.supersededAt === null
      ? []
      : [
          notice(
            'NOT_CURRENT_REVISION',
            'This file is not the current revision of its solution. To make it current, upload it again with ?makeCurrent=true.',
          ),
        ];
  return { ...report, warnings: [...report.warnings, ...revisionNotices], job };
}
