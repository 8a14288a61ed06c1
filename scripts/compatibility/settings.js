import { readFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';
import { pathToFileURL } from 'node:url';
import { filesUnder } from '../incremental.js';
import { acceptanceFacts, acceptedValues } from './accepted.js';

/**
 * Every value in a nested configuration, as JSON, by its path.
 * @param {unknown} value
 * @returns {[string, string][]}
 */
function leavesOf(value, path = '') {
  if (value === undefined) return [];
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return [[path, JSON.stringify(value)]];
  return Object.entries(value).flatMap(([key, inner]) => leavesOf(inner, `${path}.${key}`));
}

/**
 * A name counts as a setting if giving it a value changes the configuration. Its default is the value that changes.
 * @param {(env: Record<string, string>) => unknown} readConfig
 * @param {string[]} names Everything that might be a setting.
 */
export function settingFacts(readConfig, names) {
  const defaults = new Map(leavesOf(readConfig({})));
  return names.flatMap((name) => {
    /** @param {string} text */
    const read = (text) => readConfig({ [name]: text });
    const values = acceptedValues(read);
    const changed = (values ?? ['text'])
      .flatMap((text) => leavesOf(read(text)))
      .filter(([path, value]) => defaults.get(path) !== value);
    if (changed.length === 0) return [];
    return [
      ...acceptanceFacts(name, values),
      ...changed.map(([path]) => `${name}: overrides the default ${defaults.get(path) ?? 'unset'}`),
    ];
  });
}

/**
 * The facts of a build's environment variables.
 * @param {string} root
 */
export async function buildSettingFacts(root) {
  const sources = filesUnder(`${root}/dist/server`).map((file) => ({ file, text: readFileSync(file, 'utf8') }));
  const module = sources.find(({ text }) => text.includes('export function readConfig('));
  if (!module) throw new Error(`No module in ${root}/dist/server exports readConfig.`);

  const names = new Set(sources.flatMap(({ text }) => text.match(/\b[A-Z][A-Z\d_]{3,}\b/g) ?? []));

  // Some defaults depend on the machine, and a snapshot must not.
  const { homedir, availableParallelism } = os;
  Object.assign(os, { homedir: () => '/home/user', availableParallelism: () => 4 });
  syncBuiltinESMExports();
  try {
    // The query makes Node evaluate the module again, in case it has already been imported.
    const { readConfig } = await import(`${pathToFileURL(module.file).href}?snapshot`);
    return settingFacts(readConfig, [...names]);
  } finally {
    Object.assign(os, { homedir, availableParallelism });
    syncBuiltinESMExports();
  }
}
