// Checks that no source folders import each other, directly or through others, and that the numbered folders of jobs/
// import only lower numbers. Type imports count. biome.json holds the order of the top-level layers.
// Usage: node scripts/check-imports.js [ROOT]
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { globSync } from 'tinyglobby';
import ts from 'typescript';

/** @typedef {{ file: string, target: string }} Import */

const SOURCES = '{web,server,schema,jobs,db,formats,geodesy,errors,bench}/**/*.{ts,tsx}';

/**
 * Every import that leaves its folder, by the importing folder.
 * @param {string} root
 */
function importsByFolder(root) {
  /** @type {Map<string, Import[]>} */
  const found = new Map();
  for (const file of globSync(SOURCES, { cwd: root }).sort()) {
    const folder = posix.dirname(file);
    const imports = ts
      .preProcessFile(readFileSync(`${root}/${file}`, 'utf8'))
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => ({ file, target: posix.join(folder, fileName) }))
      .filter(({ target }) => posix.dirname(target) !== folder);
    found.set(folder, [...(found.get(folder) ?? []), ...imports]);
  }
  return found;
}

/**
 * A chain of imports that leads from a folder back to it, if there is one.
 * @param {Map<string, Import[]>} imports
 * @returns {Import[] | undefined}
 */
function findCycle(imports) {
  const cleared = new Set();
  /** @type {(folder: string, path: Import[]) => Import[] | undefined} */
  const visit = (folder, path) => {
    const start = path.findIndex(({ file }) => posix.dirname(file) === folder);
    if (start >= 0) return path.slice(start);
    if (cleared.has(folder)) return undefined;
    for (const next of imports.get(folder) ?? []) {
      const cycle = visit(posix.dirname(next.target), [...path, next]);
      if (cycle) return cycle;
    }
    cleared.add(folder);
    return undefined;
  };
  return [...imports.keys()].map((folder) => visit(folder, [])).find(Boolean);
}

/** @param {string} path */
const tierOf = (path) => Number(/^jobs\/(\d+)-[^/]+\/[^/]+\//.exec(path)?.[1]);
/** @param {Import} one */
const describe = ({ file, target }) => `${file} imports ${target}`;

const root = process.argv[2] ?? '.';
const imports = importsByFolder(root);
const cycle = findCycle(imports);
const problems = [
  ...globSync('jobs/**/*.ts', { cwd: root })
    .filter((file) => Number.isNaN(tierOf(file)))
    .map((file) => `${file} must be in a subject's folder within a numbered folder of jobs/.`),
  ...[...imports.values()]
    .flat()
    .filter(({ file, target }) => tierOf(target) > tierOf(file))
    .map((one) => `${describe(one)}, which is in a folder with a higher number.`),
  ...(cycle ? [['These imports form a cycle of folders:', ...cycle.map(describe)].join('\n  ')] : []),
];
for (const problem of problems) console.error(problem);
if (problems.length > 0) process.exit(1);
console.log(`${imports.size} source folders have no import cycle.`);
