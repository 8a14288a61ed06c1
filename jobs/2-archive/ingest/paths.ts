// Expands the files, folders and glob patterns of a command line into a list of files.

import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { glob, isDynamicPattern } from 'tinyglobby';

export interface FoundFiles {
  /** In the order of the arguments. The files of one argument are sorted by name. */
  readonly files: readonly string[];
  /** A message for each argument that names no file. */
  readonly problems: readonly string[];
}

/**
 * Every file under `path`, except hidden ones. A path that cannot be listed is treated as a file, so any error is
 * reported when it is read.
 */
async function filesUnder(path: string, visited: Set<string>): Promise<string[]> {
  let names: string[];
  try {
    names = await readdir(path);
  } catch {
    return [path];
  }
  const real = await realpath(path);
  if (visited.has(real)) return [];
  visited.add(real);
  const files: string[][] = [];
  for (const name of names.sort()) if (!name.startsWith('.')) files.push(await filesUnder(join(path, name), visited));
  return files.flat();
}

/** Each of `paths` is a file, a folder or a glob pattern. */
export async function findFiles(paths: readonly string[]): Promise<FoundFiles> {
  const files = new Set<string>();
  const problems: string[] = [];
  for (const path of paths) {
    const isPattern = isDynamicPattern(path) && !(await stat(path).catch(() => undefined));
    const matches = isPattern
      ? (await glob(path, { onlyFiles: false, expandDirectories: false, absolute: path.startsWith('/') })).sort()
      : [path];
    const found = (await Promise.all(matches.map((match) => filesUnder(match, new Set())))).flat();
    if (found.length === 0)
      problems.push(`${path}: ${isPattern ? 'no file matches this pattern' : 'the folder holds no files'}.`);
    for (const file of found) files.add(file);
  }
  return { files: [...files], problems };
}
