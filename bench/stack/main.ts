// npm run bench:stack -- FOLDER [CASE...]. Measures the time and memory of stacks. The simulated files and their
// archive stay in FOLDER, for the next run and for timing other programs.

import { execFile } from 'node:child_process';
import { cpus } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { openWorkspace } from '../../jobs/1-base/workspace/workspace.js';
import { readConfig } from '../../server/settings/config.js';
import { fillNetwork, NETWORKS } from '../support/archive.js';
import type { StackCase, StackMeasurement } from './measure.js';

const CASES: Record<string, StackCase> = {
  '200x104': { network: 'N200', weeks: 104, weighting: 'FULL', runs: 6 },
  '400x52': { network: 'N400', weeks: 52, weighting: 'FULL', runs: 6 },
  '200x1040': { network: 'N200', weeks: 1040, weighting: 'FULL', runs: 4 },
  '20of400': { network: 'N400', weeks: 52, weighting: 'FULL', stations: 20, runs: 10 },
  save: { network: 'N200', weeks: 104, weighting: 'FULL', saved: 'save', runs: 6 },
  update: { network: 'N200', weeks: 105, weighting: 'FULL', saved: 'update', runs: 6 },
  '3200x930': { network: 'N3200', weeks: 930, weighting: 'STATION', runs: 1 },
};
/** Each goal limits the ratio of two cases: [numerator, denominator, quantity, largest ratio]. */
const RATIOS = [
  ['200x1040', '200x104', 'seconds', 11],
  ['200x1040', '200x104', 'peakMegabytes', 1.3],
  ['20of400', '400x52', 'seconds', 0.1],
  ['update', 'save', 'seconds', 0.2],
] as const;

const [path, ...chosen] = process.argv.slice(2);
const names = chosen.length > 0 ? chosen : Object.keys(CASES);
if (!path || names.some((name) => !(name in CASES))) {
  console.error(`Give a folder with 10 GB of free space, and any of the cases ${Object.keys(CASES).join(', ')}.`);
  process.exit(1);
}
const folder = resolve(path);
// The workspace stays open, so that the cases share one running PostgreSQL.
const workspace = await openWorkspace({
  dataFolder: join(folder, 'archive'),
  threads: 2,
  backend: 'auto',
  onError: console.error,
});
try {
  for (const name of names) await fillNetwork(workspace, folder, NETWORKS[CASES[name].network]);
  await workspace.threads.close();
  console.log(`Node.js ${process.version} on ${cpus()[0].model}, with DENSIFY_THREADS=${readConfig().threads}.`);
  const script = fileURLToPath(new URL('measure.js', import.meta.url));
  const results = new Map<string, StackMeasurement>();
  for (const name of names) {
    const { stdout } = await promisify(execFile)(process.execPath, [script, folder, JSON.stringify(CASES[name])]);
    const result: StackMeasurement = JSON.parse(stdout);
    results.set(name, result);
    const { seconds, firstSeconds, peakMegabytes, backend } = result;
    console.log(
      `${name}: ${seconds.toFixed(3)} s, first request ${firstSeconds.toFixed(3)} s, peak memory ${peakMegabytes.toFixed(0)} MB, ${backend}`,
    );
  }
  for (const [over, under, what, goal] of RATIOS) {
    const [a, b] = [results.get(over), results.get(under)];
    if (a && b)
      console.log(
        `${over} over ${under}, in ${what === 'seconds' ? 'time' : 'memory'}: ${(a[what] / b[what]).toFixed(3)} (goal: at most ${goal})`,
      );
  }
} finally {
  await workspace.close();
}
