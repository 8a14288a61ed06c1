// Runs the steps of a build, skipping each step whose inputs and outputs are as its last run left them.
// Files are compared by content, so neither a clock nor a change of git branch can mislead it.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync, statSync, writeFileSync } from 'node:fs';

/**
 * @typedef {object} BuildStep
 * @property {string} name Unique within the build.
 * @property {string[]} inputs The files and folders that decide what the step writes.
 * @property {() => string[] | Promise<string[]>} run Returns the files that it wrote.
 */

/** @typedef {Record<string, { inputDigest: string, outputs: string[], outputDigest: string }>} StepRecords */

/**
 * @param {string} path
 * @returns {string[]}
 */
export function filesUnder(path) {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found?.isDirectory()) return found ? [path] : [];
  return readdirSync(path)
    .sort()
    .flatMap((name) => filesUnder(`${path}/${name}`));
}

/**
 * A digest of the names and contents of these files, and of the files in these folders.
 * @param {string[]} paths
 */
export function digestOf(paths) {
  const hash = createHash('sha256');
  for (const file of paths.flatMap(filesUnder)) hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}

/**
 * @param {string} file
 * @returns {StepRecords}
 */
function readRecords(file) {
  try {
    return { ...JSON.parse(readFileSync(file, 'utf8')).steps };
  } catch {
    // Without a readable record, every step runs.
    return {};
  }
}

/**
 * @param {string} folder
 * @param {Set<string>} kept
 */
function removeAllBut(folder, kept) {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = `${folder}/${entry.name}`;
    if (entry.isDirectory()) {
      removeAllBut(path, kept);
      if (readdirSync(path).length === 0) rmdirSync(path);
    } else if (!kept.has(path)) rmSync(path);
  }
}

/**
 * @param {object} build
 * @param {string} build.folder Where the steps write.
 * @param {string[]} build.commonInputs Inputs of every step.
 * @param {BuildStep[]} build.steps
 * @param {boolean} build.isWhole These are all the steps, so every other file in the folder is stale and is removed.
 * @param {() => void} [build.onWork] Called before the first step that has to run.
 * @returns {Promise<string[]>} The names of the steps that ran.
 */
export async function runSteps({ folder, commonInputs, steps, isWhole, onWork }) {
  const recordFile = `${folder}/.stamp`;
  const before = readRecords(recordFile);
  const records = isWhole ? {} : { ...before };
  const commonDigest = digestOf(commonInputs);
  const ran = [];
  mkdirSync(folder, { recursive: true });
  for (const { name, inputs, run } of steps) {
    const inputDigest = commonDigest + digestOf(inputs);
    const last = before[name];
    if (last?.inputDigest === inputDigest && last.outputDigest === digestOf(last.outputs)) {
      records[name] = last;
      continue;
    }
    if (ran.length === 0) onWork?.();
    ran.push(name);
    const outputs = await run();
    records[name] = { inputDigest, outputs, outputDigest: digestOf(outputs) };
  }
  // A build with nothing to do writes nothing, so it can run beside programs that use the folder.
  const text = JSON.stringify({ steps: records });
  if (!existsSync(recordFile) || readFileSync(recordFile, 'utf8') !== text) writeFileSync(recordFile, text);
  if (isWhole) removeAllBut(folder, new Set([recordFile, ...Object.values(records).flatMap(({ outputs }) => outputs)]));
  return ran;
}
