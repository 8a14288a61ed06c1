import { createWriteStream } from 'node:fs';
import { rename, rm, stat, writeFile } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { listSaved } from '../../db/saved-velocities.js';
import { toIso } from '../../geodesy/epoch.js';
import { DensifyError } from '../../geodesy/error.js';
import { requireSaved } from '../../jobs/lookup.js';
import { type Control, newControl, shareDone } from '../../jobs/threads/control.js';
import { exportPieces, requireRelativeFormat } from '../../jobs/velocities/export.js';
import type { Order } from '../../jobs/velocities/keep.js';
import { fitPole } from '../../jobs/velocities/pole.js';
import { type Result, storedResult } from '../../jobs/velocities/result.js';
import { staleReasons } from '../../jobs/velocities/staleness.js';
import type { Workspace } from '../../jobs/workspace.js';
import { withArchive } from './archive.js';
import { count, note, print, showShare } from './output.js';
import { type ComputeFlags, formatOf, type OutputFlags, toVelocityRequest } from './velocity-flags.js';
import { describeField, describeFittedPole, velocityTable } from './velocity-summary.js';

const PROGRESS_MS = 200;

async function withProgress<T>(work: (control: Control) => Promise<T>): Promise<T> {
  const control = newControl();
  const show = showShare();
  const timer = setInterval(() => show(shareDone(control)), PROGRESS_MS);
  try {
    return await work(control);
  } finally {
    clearInterval(timer);
  }
}

/** Refuses a bad choice of output before the work, not after it. Returns where a file is written until it is whole. */
async function checkOutput(flags: OutputFlags): Promise<string | undefined> {
  const format = formatOf(flags);
  if (flags.relativeTo && format !== 'text') requireRelativeFormat(format);
  if (flags.output === undefined) return undefined;
  if ((await stat(flags.output).catch(() => undefined))?.isFile() === false)
    throw new DensifyError(
      'BAD_USER_INPUT',
      `${flags.output} is a folder or a device. Name a file, or leave --output out.`,
    );
  const draft = `${flags.output}.${process.pid}.part`;
  await writeFile(draft, '').catch(({ code }) => {
    throw new DensifyError('BAD_USER_INPUT', `Cannot write ${flags.output} (${code}). Check its folder.`);
  });
  await rm(draft);
  return draft;
}

async function write({ db }: Workspace, result: Result, flags: OutputFlags): Promise<void> {
  const { field } = result;
  for (const line of await describeField(db, field)) note(line);
  const pole =
    flags.relativeTo &&
    (await fitPole(db, field, {
      stations: flags.relativeTo.join() === 'all' ? undefined : flags.relativeTo,
      rejectOutliers: true,
    }));
  if (pole) note(describeFittedPole(field, pole));
  const format = formatOf(flags);
  const rotation = pole?.rotation;
  const pieces = Readable.from(
    format === 'text' ? [velocityTable(field, rotation)] : await exportPieces(db, { result, format, rotation }),
  );
  const draft = await checkOutput(flags);
  if (draft === undefined || flags.output === undefined) {
    await pipeline(pieces, process.stdout, { end: false }).catch((error) => {
      if (error.code !== 'EPIPE') throw error;
    });
    return;
  }
  try {
    await pipeline(pieces, createWriteStream(draft));
    await rename(draft, flags.output);
  } finally {
    await rm(draft, { force: true });
  }
}

async function keep(workspace: Workspace, order: Order, name: string, flags: OutputFlags): Promise<void> {
  const { resultId, version, isNew } = await withProgress((control) =>
    workspace.threads.run('keep', { order, author: 'command line', control }),
  );
  note(isNew ? `Saved as ${name}, version ${version}.` : `${name} is up to date, at version ${version}.`);
  await write(workspace, await storedResult(workspace.db, resultId), flags);
}

export async function velocitiesCommand(flags: ComputeFlags): Promise<void> {
  const request = toVelocityRequest(flags);
  await checkOutput(flags);
  await withArchive(async ({ workspace }) => {
    if (flags.save !== undefined) return keep(workspace, { request, saveAs: flags.save }, flags.save, flags);
    const withCovariance = formatOf(flags) === 'sinex';
    await write(
      workspace,
      await withProgress((control) => workspace.threads.run('velocities', { request, withCovariance, control })),
      flags,
    );
  });
}

export async function updateCommand(name: string, flags: OutputFlags): Promise<void> {
  await checkOutput(flags);
  await withArchive(({ workspace }) => keep(workspace, { update: name }, name, flags));
}

export async function showCommand(name: string, version: number | undefined, flags: OutputFlags): Promise<void> {
  await checkOutput(flags);
  await withArchive(async ({ workspace }) => {
    const { db } = workspace;
    const result = await storedResult(db, (await requireSaved(db, name, version)).resultId);
    for (const reason of await staleReasons(db, result.field.provenance)) note(`warning: ${name} is stale. ${reason}`);
    await write(workspace, result, flags);
  });
}

export function listCommand(): Promise<void> {
  return withArchive(async ({ workspace: { db } }) => {
    const all = await listSaved(db);
    if (all.length === 0) note('No solution is saved. `densify velocities --save NAME` saves one.');
    for (const { name, version, savedAt, resultId } of all) {
      const { field } = await storedResult(db, resultId);
      const reasons = await staleReasons(db, field.provenance);
      const state = reasons.length > 0 ? `stale. ${reasons.join(' ')}` : 'up to date';
      print(
        `${name}: version ${version} of ${toIso(savedAt)}, ${count(field.askedCount, 'station')} in ${field.frameName}, ${state}`,
      );
    }
  });
}
