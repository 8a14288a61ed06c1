// Scans an HTTP or FTP source, and fetches and ingests the weeks or days that are due.
import { posix } from 'node:path';
import { now } from '../../../db/sql/expressions.js';
import { inFile } from '../../../formats/input/file-error.js';
import { type Login, readNetrc } from '../../../formats/lists/netrc.js';
import { gpsWeek } from '../../../geodesy/coordinates/epoch.js';
import { readUserFile } from '../../1-base/files/read-file.js';
import { isDue } from './due.js';
import { createFtpClient } from './ftp.js';
import { createHttpClient } from './http.js';
import { ingestSourceFile, recordFailure, recordItem, type SourceScan } from './ingest-file.js';
import { HostError, type RemoteClient } from './remote.js';
import type { NetrcFile, RemoteSource } from './source.js';
import { addressesOf, type ExpectedFile, expectedFilesOf, withoutQuery } from './template.js';

/** The scan ends after this many consecutive failures of the host. */
const MOST_CONSECUTIVE_FAILURES = 3;

export interface WeekRange {
  readonly fromWeek?: number;
  readonly toWeek?: number;
}

/** The file is read for each scan, so that a new password needs no restart. */
export async function readLogins({ path, isRequired }: NetrcFile): Promise<Map<string, Login>> {
  const name = 'The .netrc file';
  const file = await readUserFile(path, name).catch((error) => (isRequired ? Promise.reject(error) : undefined));
  return file ? inFile(name, () => readNetrc(file.bytes)) : new Map();
}

async function fetchExpectedFile(
  scan: SourceScan<RemoteSource>,
  clients: Record<'http' | 'ftp', RemoteClient>,
  expected: ExpectedFile,
): Promise<void> {
  const last = scan.knownFiles.get(expected.name);
  const knownVersion = last?.state === 'INGESTED' && scan.urgency !== 'all' ? last.version : null;
  let failure: HostError | undefined;
  for (const address of addressesOf(scan.source, expected)) {
    const client = clients[address.protocol.startsWith('ftp') ? 'ftp' : 'http'];
    const result = await client.get(address, knownVersion).catch((error) => {
      // Some servers answer with 403 or a web page for a name that they do not have, so the next address is tried. But
      // if this address gave the archive's file, its failure must not let a less preferred address replace that file.
      const gaveCurrentFile = last?.solutionId && (last.version?.startsWith(`${withoutQuery(address)}\n`) ?? true);
      if (!(error instanceof HostError) || error.isFinal || gaveCurrentFile) throw error;
      failure ??= error;
    });
    if (result?.kind === 'same') return recordItem(scan, expected, 'INGESTED', { version: knownVersion });
    if (result?.kind === 'file')
      return ingestSourceFile(
        scan,
        expected,
        { path: posix.basename(address.pathname), bytes: result.bytes, slot: expected.name },
        result.version,
      );
  }
  if (failure) throw failure;
  await recordItem(scan, expected, 'MISSING');
  if (last?.state !== 'MISSING') {
    const message = last?.solutionId
      ? 'The file is no longer on the server. The archive keeps its copy.'
      : 'The file is not published yet.';
    scan.steps.push({ stage: 'INGEST', subject: `${scan.source.name}, ${expected.name}`, outcome: 'WAITING', message });
  }
}

/** Throws a `HostError` when it gives up on the host. */
export async function fetchWeeks(
  scan: SourceScan<RemoteSource>,
  netrc: NetrcFile,
  { fromWeek, toWeek }: WeekRange,
): Promise<void> {
  const { workspace, source, knownFiles, urgency, queuedAt, signal, progress } = scan;
  const time = await now(workspace.db);
  const [first, last] = [fromWeek ?? source.firstWeek, toWeek ?? source.lastWeek ?? Infinity];
  // Weeks outside the source's own range on which a backfill has failed are tried again too.
  const failedBackfillWeeks = [...knownFiles.values()].flatMap(({ state, gpsWeek: week }) =>
    urgency !== 'all' && state === 'FAILED' && week !== null && (week < first || week > last) ? [week] : [],
  );
  const expectedFiles = [
    ...expectedFilesOf(source.span, first, last, time),
    ...[...new Set(failedBackfillWeeks)].flatMap((week) => expectedFilesOf(source.span, week, week, time)),
  ];
  const due = expectedFiles.filter((expected) => {
    const isRecent = expected.gpsWeek >= gpsWeek(time) - source.recentWeeks;
    return isDue(knownFiles.get(expected.name), { now: time, retryMs: source.retryMs, isRecent, urgency, queuedAt });
  });
  // Files that have failed before go last, so that a few bad addresses cannot end the scan before the other files are
  // tried.
  const hasFailed = ({ name }: ExpectedFile): number => Number(knownFiles.get(name)?.state === 'FAILED');
  due.sort((a, b) => hasFailed(a) - hasFailed(b));
  const access = { ...source, logins: await readLogins(netrc), signal };
  const clients = { http: createHttpClient(access), ftp: createFtpClient(access) };
  try {
    let consecutiveFailures = 0;
    for (const [i, expected] of due.entries()) {
      signal.throwIfAborted();
      try {
        await fetchExpectedFile(scan, clients, expected);
        consecutiveFailures = 0;
      } catch (error) {
        await recordFailure(scan, expected, error);
        if (error instanceof HostError && (error.isFinal || ++consecutiveFailures === MOST_CONSECUTIVE_FAILURES))
          throw error;
      }
      progress((i + 1) / due.length);
    }
  } finally {
    for (const client of Object.values(clients)) client.close();
  }
}
