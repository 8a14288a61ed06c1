import { fieldInFrame } from '../in-frame.js';
import { requireSaved } from '../lookup.js';
import { readNotices } from '../notices/notice.js';
import type { ExportFormat } from '../velocities/export.js';
import { storedResult } from '../velocities/result.js';
import { staleNotices } from '../velocities/staleness.js';
import type { Workspace } from '../workspace.js';
import type { Download } from './download.js';

/** Of a saved solution; by default, its current version. */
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
    warnings: [...(await staleNotices(db, stored.field.provenance)), ...readNotices(field.warnings)],
    pieces: [await threads.run('export', { result: { ...stored, field }, format })],
  };
}
