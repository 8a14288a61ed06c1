import { OFFSET_WRITERS } from '../../formats/offsets.js';
import type { OffsetsTask } from '../earthquakes/offsets.js';
import type { Workspace } from '../workspace.js';
import type { Download } from './download.js';

export async function offsetsDownload(
  { threads }: Workspace,
  task: OffsetsTask,
  format: keyof typeof OFFSET_WRITERS,
): Promise<Download> {
  const field = await threads.run('offsets', task);
  return {
    name: `${field.earthquake.id}.${format}`,
    frame: field.datum === 'NONE' ? 'relative to the network' : 'displacements',
    warnings: field.warnings,
    pieces: [OFFSET_WRITERS[format](field)],
  };
}
