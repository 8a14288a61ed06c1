import { readOriginal } from '../../db/files/files.js';
import { datasetByKey } from '../../db/solutions/solutions.js';
import { DensifyError } from '../../errors/densify-error.js';
import { withArchive } from './archive.js';

export function originalCommand(id: string): Promise<void> {
  return withArchive(async ({ workspace: { db } }) => {
    const fileId = (await datasetByKey(db, id))?.fileId;
    if (!fileId)
      throw new DensifyError(
        'NOT_FOUND',
        `There is no solution with the id "${id}". The query { solutions { nodes { id fileName } } } lists them.`,
      );
    process.stdout.write(await readOriginal(db, fileId));
  });
}
