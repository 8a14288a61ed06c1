// A pass over an HTTP or FTP source.
import { posix } from 'node:path';
import { now } from '../../../db/sql/expressions.js';
import { inFile } from '../../../formats/input/file-error.js';
import { type Login, readNetrc } from '../../../formats/lists/netrc.js';
import { gpsWeek } from '../../../geodesy/coordinates/epoch.js';
import { readUserFile } from '../../1-base/files/read-file.js';
import { isDue } from './due.js';
import { ftpRemote } from './ftp.js';
import { httpRemote } from './http.js';
import { HostError, type Remote } from './remote.js';
import type { NetrcFile, RemoteSource } from './source.js';
import { type Pass, record, recordFailure, take } from './take.js';
import { addressesOf, type Slot, shown, slotsOf } from './template.js';

/** After so many failures of the host in a row, the pass ends. */
const MOST_IN_A_ROW = 3;

export interface WeekRange {
  readonly fromWeek?: number;
  readonly toWeek?: number;
}

/** Read for each pass, so that a new password needs no restart. */
export async function readLogins({ path, isRequired }: NetrcFile): Promise<Map<string, Login>> {
  const name = 'The .netrc file';
  const file = await readUserFile(path, name).catch((error) => (isRequired ? Promise.reject(error) : undefined));
  return file ? inFile(name, () => readNetrc(file.bytes)) : new Map();
}

async function fetchSlot(pass: Pass<RemoteSource>, remotes: Record<'http' | 'ftp', Remote>, slot: Slot): Promise<void> {
  const last = pass.before.get(slot.name);
  const known = last?.state === 'INGESTED' && pass.urgency !== 'all' ? last.version : null;
  let failure: HostError | undefined;
  for (const address of addressesOf(pass.source, slot)) {
    const remote = remotes[address.protocol.startsWith('ftp') ? 'ftp' : 'http'];
    const answer = await remote.get(address, known).catch((error) => {
      // Some servers answer 403, or a web page, for a name that they do not have. But the address that gave the week's file keeps its rank.
      const gaveIt = last?.solutionId && (last.version?.startsWith(`${shown(address)}\n`) ?? true);
      if (!(error instanceof HostError) || error.isFinal || gaveIt) throw error;
      failure ??= error;
    });
    if (answer?.kind === 'same') return record(pass, slot, 'INGESTED', { version: known });
    if (answer?.kind === 'file')
      return take(
        pass,
        slot,
        { path: posix.basename(address.pathname), bytes: answer.bytes, slot: slot.name },
        answer.version,
      );
  }
  if (failure) throw failure;
  await record(pass, slot, 'MISSING');
  if (last?.state !== 'MISSING') {
    const message = last?.solutionId
      ? 'Its file is no longer there. The archive keeps it.'
      : 'It is not published yet.';
    pass.steps.push({ stage: 'INGEST', subject: `${pass.source.name}, ${slot.name}`, outcome: 'WAITING', message });
  }
}

/** Throws a `HostError` when it gives the host up. */
export async function fetchWeeks(
  pass: Pass<RemoteSource>,
  netrc: NetrcFile,
  { fromWeek, toWeek }: WeekRange,
): Promise<void> {
  const { workspace, source, before, urgency, askedAt, signal, progress } = pass;
  const time = await now(workspace.db);
  const [first, last] = [fromWeek ?? source.firstWeek, toWeek ?? source.lastWeek ?? Infinity];
  // What a backfill outside the source's range has failed on is tried again too.
  const strays = [...before.values()].flatMap(({ state, gpsWeek: week }) =>
    urgency !== 'all' && state === 'FAILED' && week !== null && (week < first || week > last) ? [week] : [],
  );
  const slots = [
    ...slotsOf(source.span, first, last, time),
    ...[...new Set(strays)].flatMap((week) => slotsOf(source.span, week, week, time)),
  ];
  const due = slots.filter((slot) => {
    const isRecent = slot.gpsWeek >= gpsWeek(time) - source.recentWeeks;
    return isDue(before.get(slot.name), { now: time, retryMs: source.retryMs, isRecent, urgency, askedAt });
  });
  // What has failed goes last, so that a few bad addresses cannot keep the rest from their turn.
  const hasFailed = ({ name }: Slot): number => Number(before.get(name)?.state === 'FAILED');
  due.sort((a, b) => hasFailed(a) - hasFailed(b));
  const access = { ...source, logins: await readLogins(netrc), signal };
  const remotes = { http: httpRemote(access), ftp: ftpRemote(access) };
  try {
    let inARow = 0;
    for (const [i, slot] of due.entries()) {
      signal.throwIfAborted();
      try {
        await fetchSlot(pass, remotes, slot);
        inARow = 0;
      } catch (error) {
        await recordFailure(pass, slot, error);
        if (error instanceof HostError && (error.isFinal || ++inARow === MOST_IN_A_ROW)) throw error;
      }
      progress((i + 1) / due.length);
    }
  } finally {
    for (const remote of Object.values(remotes)) remote.close();
  }
}
