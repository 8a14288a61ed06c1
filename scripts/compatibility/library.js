import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { pathToFileURL } from 'node:url';
import { typeFacts } from './types.js';

/**
 * The facts of the modules that a build's package.json exports: their values at run time, and their types.
 * @param {string} root
 */
export async function libraryFacts(root) {
  /** @type {{ name: string, exports: Record<string, string | { types: string, default: string }> }} */
  const { name, exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const facts = [];
  /** @type {Record<string, string>} */
  const declarationFiles = {};
  for (const [path, files] of Object.entries(exports)) {
    const moduleName = posix.join(name, path);
    facts.push(`${moduleName}: can be imported`);
    if (typeof files === 'string') continue;
    declarationFiles[moduleName] = join(root, files.types);
    for (const [key, value] of Object.entries(await import(pathToFileURL(join(root, files.default)).href)))
      facts.push(`${moduleName} ${key}: is a ${typeof value} at run time`);
  }
  return [...facts, ...typeFacts(declarationFiles)];
}
