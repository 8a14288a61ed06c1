import { OFFSET_WRITERS } from '../../../formats/lists/offsets.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import type { OffsetsTask } from '../../3-analysis/offsets/offsets.js';
import { displacementField } from '../../3-analysis/offsets/offsets.js';
import type { Download } from './download.js';

export async function offsetsDownload(
  { threads }: Workspace,
  task: OffsetsTask,
  format: keyof typeof OFFSET_WRITERS,
): Promise<Download> {
  const field = await threads.run(displacementField, task);
  return {
    name: `${field.earthquake.id}.${format}`,
    frame: field.datum === 'NONE' ? 'relative to the network' : 'displacements',
    warnings: field.warnings,
    pieces: [OFFSET_WRITERS[format](field)],
  };
}
