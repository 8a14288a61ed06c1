import { requireSaved } from '../../1-base/lookup/lookup.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import type { ExportFormat } from '../../3-analysis/velocities/export.js';
import { exportText } from '../../3-analysis/velocities/export.js';
import { fieldInFrame } from '../../3-analysis/velocities/in-frame.js';
import { storedResult } from '../../3-analysis/velocities/result.js';
import { staleNotices } from '../../3-analysis/velocities/staleness.js';
import type { Download } from './download.js';

/** A saved solution as a file. By default, its current version. */
export async function velocitiesDownload(
  { db, threads }: Workspace,
  name: string,
  format: ExportFormat,
  { version, inFrame }: { readonly version?: number; readonly inFrame?: string },
): Promise<Download> {
  const saved = await requireSaved(db, name, version);
  const stored = await storedResult(db, saved.resultId);
  const field = inFrame === undefined ? stored.field : await fieldInFrame(db, stored.field, inFrame);
  return {
    name: `${saved.name}.${format === 'sinex' ? 'snx' : format}`,
    frame: field.frameName,
    warnings: [...(await staleNotices(db, stored.field.provenance)), ...field.warnings],
    pieces: [await threads.run(exportText, { result: { ...stored, field }, format })],
  };
}
