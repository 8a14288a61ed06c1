import { createWriteStream, lstatSync, realpathSync } from 'node:fs';
import { rename, rm, stat, writeFile } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { DensifyError } from '../../../errors/densify-error.js';

/**
 * Resolves a symbolic link, because a draft renamed onto the link would replace the link itself. Throws for a link that
 * leads nowhere.
 */
export function behindLinks(path: string): string {
  return lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() ? realpathSync(path) : path;
}

/**
 * Refuses an output that cannot be written. Returns the path of the draft, and the path that it is renamed to when
 * complete.
 */
export async function checkWritable(output: string): Promise<{ draft: string; target: string }> {
  if ((await stat(output).catch(() => undefined))?.isFile() === false)
    throw new DensifyError('BAD_USER_INPUT', `${output} is a folder or a device. Name a file, or leave --output out.`);
  try {
    const target = behindLinks(output);
    const draft = `${target}.${process.pid}.part`;
    await writeFile(draft, '');
    await rm(draft);
    return { draft, target };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new DensifyError('BAD_USER_INPUT', `Cannot write ${output} (${code}). Check its folder.`);
  }
}

/** Writes to standard output, or to the file `output`, which appears only when it is complete. */
export async function writeOut(pieces: Iterable<string | Uint8Array>, output: string | undefined): Promise<void> {
  if (output === undefined) {
    await pipeline(Readable.from(pieces), process.stdout, { end: false }).catch((error) => {
      if (error.code !== 'EPIPE') throw error;
    });
    return;
  }
  const { draft, target } = await checkWritable(output);
  try {
    await pipeline(Readable.from(pieces), createWriteStream(draft));
    await rename(draft, target);
  } finally {
    await rm(draft, { force: true });
  }
}
