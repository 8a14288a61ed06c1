import { existsSync, mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inject } from 'vitest';

export const root = fileURLToPath(new URL('../..', import.meta.url));
/** A path in ../shared, the folder of real files and reference answers that may stand beside the checkout. */
export const shared = (path = '') => join(root, '..', 'shared', path);
export const hasShared = existsSync(shared('data'));

export const newFolder = () => mkdtempSync(join(inject('scratch'), 'case-'));

export function save(name, content, folder = newFolder()) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}
