import { listSaved } from '../../db/velocities/saved-velocities.js';
import { toIso } from '../../geodesy/coordinates/epoch.js';
import { requirePublished } from '../../geodesy/published/names.js';
import { checkWritable, writeOut } from '../../jobs/1-base/files/write-file.js';
import { requireSaved } from '../../jobs/1-base/lookup/lookup.js';
import type { Workspace } from '../../jobs/1-base/workspace/workspace.js';
import { estimateVelocities } from '../../jobs/3-analysis/velocities/estimate.js';
import { exportPieces, requireRelativeFormat } from '../../jobs/3-analysis/velocities/export.js';
import { fieldInFrame } from '../../jobs/3-analysis/velocities/in-frame.js';
import { fitPole } from '../../jobs/3-analysis/velocities/pole.js';
import { storedResult, type VelocityResult } from '../../jobs/3-analysis/velocities/result.js';
import { staleReasons } from '../../jobs/3-analysis/velocities/staleness.js';
import type { VelocityJobInput } from '../../jobs/3-analysis/velocities/store.js';
import { computeAndStoreVelocities } from '../../jobs/3-analysis/velocities/store.js';
import { withArchive } from './archive.js';
import { printNotices } from './notices.js';
import { AUTHOR, count, note, print, withProgress } from './output.js';
import { type ComputeFlags, formatOf, type OutputFlags, toVelocityRequest } from './velocity-flags.js';
import { describeField, describeFittedPole, fieldNotices, velocityTable } from './velocity-summary.js';

/** Checks the output flags first, so that a mistake in them does not waste a long computation. */
async function checkOutput(flags: OutputFlags): Promise<void> {
  const format = formatOf(flags);
  if (flags.relativeTo && format !== 'text') requireRelativeFormat(format);
  if (flags.inFrame !== undefined) requirePublished(flags.inFrame);
  if (flags.output !== undefined) await checkWritable(flags.output);
}

async function write({ db }: Workspace, own: VelocityResult, flags: OutputFlags): Promise<void> {
  const field = flags.inFrame === undefined ? own.field : await fieldInFrame(db, own.field, flags.inFrame);
  const result = { ...own, field };
  for (const line of await describeField(db, field)) note(line);
  printNotices(await fieldNotices(db, field));
  const pole =
    flags.relativeTo &&
    (await fitPole(db, field, {
      stations: flags.relativeTo.join() === 'all' ? undefined : flags.relativeTo,
      rejectOutliers: true,
    }));
  if (pole) note(describeFittedPole(field, pole));
  const format = formatOf(flags);
  const rotation = pole?.rotation;
  await writeOut(
    format === 'text' ? [velocityTable(field, rotation)] : await exportPieces(db, { result, format, rotation }),
    flags.output,
  );
}

async function saveAndWrite(
  workspace: Workspace,
  input: VelocityJobInput,
  name: string,
  flags: OutputFlags,
): Promise<void> {
  const { resultId, version, isNew } = await withProgress((control) =>
    workspace.threads.run(computeAndStoreVelocities, { input, author: AUTHOR, control }),
  );
  note(isNew ? `Saved as ${name}, version ${version}.` : `${name} is up to date, at version ${version}.`);
  await write(workspace, await storedResult(workspace.db, resultId), flags);
}

export async function velocitiesCommand(flags: ComputeFlags): Promise<void> {
  const request = toVelocityRequest(flags);
  await checkOutput(flags);
  await withArchive(async ({ workspace }) => {
    if (flags.save !== undefined) return saveAndWrite(workspace, { request, saveAs: flags.save }, flags.save, flags);
    const withCovariance = formatOf(flags) === 'sinex';
    await write(
      workspace,
      await withProgress((control) => workspace.threads.run(estimateVelocities, { request, withCovariance, control })),
      flags,
    );
  });
}

export async function updateCommand(name: string, flags: OutputFlags): Promise<void> {
  await checkOutput(flags);
  await withArchive(({ workspace }) => saveAndWrite(workspace, { update: name }, name, flags));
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
    if (all.length === 0) note('There is no saved solution. Save one with `densify velocities --save NAME`.');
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
