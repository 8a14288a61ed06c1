// Writes a solution's product files into a folder, as the last step of the weekly chain.

import { mkdir, readdir, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { Db } from '../../../db/sql/connect.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { longName } from '../../../formats/products/long-name.js';
import { writeOut } from '../../1-base/files/write-file.js';
import type { Notice } from '../../1-base/notices/notice.js';
import { reportsOf } from '../../3-analysis/combine/report.js';
import { summarize } from '../../3-analysis/combine/summary.js';
import { agencyOf, fileNameOf, PRODUCT_FORMATS, type ProductRequest, productFiles } from './files.js';

export interface PublishTask extends ProductRequest {
  readonly folder: string;
}

/**
 * If the solution is a combination, its own SINEX file and its report are written first, since they do not depend on
 * the alignment. The aligned SINEX and CRD files follow.
 */
export async function publishProducts(
  db: Db,
  { folder, ...request }: PublishTask,
): Promise<{ names: string[]; warnings: readonly Notice[] }> {
  const { solution } = request;
  const names: string[] = [];
  const write = async (name: string, pieces: Iterable<string | Uint8Array>): Promise<void> => {
    try {
      await mkdir(folder, { recursive: true });
      // Remove partial files that a killed worker has left behind.
      for (const other of await readdir(folder))
        if (other.startsWith(`${name}.`) && other.endsWith('.part')) await rm(join(folder, other), { force: true });
      await writeOut(pieces, join(folder, name));
      names.push(name);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === undefined) throw error;
      throw new DensifyError(
        'BAD_CONFIGURATION',
        `Cannot write ${name} into the folder ${basename(folder)} (${code}). Check the folder's path, its permissions and the free disk space.`,
      );
    }
  };
  const [report] = await reportsOf(db, [solution.id]);
  if (report) {
    const [own] = (await productFiles(db, { ...request, alignment: undefined }, ['sinex'])).files;
    const name = request.agency ? longName(agencyOf(request), 'SNX', solution, 'sinex') : own.name;
    await write(name, own.pieces);
    await write(name.replace(/(_SOL)?\.SNX$/i, '_SUM.SUM'), [`${await summarize(db, solution, report)}\n`]);
  }
  const { files, warnings } = await productFiles(db, request, PRODUCT_FORMATS).catch(async (error) => {
    // Remove the aligned files of an earlier revision, which would be mistaken for this revision's.
    if (error instanceof DensifyError)
      for (const format of PRODUCT_FORMATS) await rm(join(folder, fileNameOf(request, format)), { force: true });
    throw error;
  });
  for (const { name, pieces } of files) await write(name, pieces);
  return { names, warnings };
}
