import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { glob, isDynamicPattern } from 'tinyglobby';

export interface Found {
  /** Arguments in their order, and each one's files by name. */
  readonly files: readonly string[];
  /** A message for each argument that names no file. */
  readonly problems: readonly string[];
}

/** Every file below, except hidden ones. Whatever cannot be listed counts as a file, and is reported when it is read. */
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

/** Files, folders and glob patterns. */
export async function findFiles(paths: readonly string[]): Promise<Found> {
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
