// npm run bench [-- FILE]. Times reading a simulated SINEX file and inverting its covariance. With FILE, the file is
// kept there, so that other readers can be timed on it.

import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeSinex } from '../formats/sinex/write.js';
import { loadNative } from '../geodesy/linalg/native.js';
import { seededRandom } from '../geodesy/numerics/random.js';
import { observe } from '../geodesy/simulation/observe.js';
import { simulateWorld } from '../geodesy/simulation/world.js';
import { solutionSinex } from '../jobs/5-automation/demo/simulated-sinex.js';
import type { Measurement } from './measure.js';

const STATIONS = 500;
const WEEK = 2200;

function simulatedFile(): string {
  const regions = [{ prefix: 'G', latitudeDeg: 90, longitudeDeg: 0, radiusDeg: 180, count: STATIONS }];
  const { stations } = simulateWorld({ seed: 1, firstWeek: WEEK, weeks: 1, wander: 0, regions });
  const free = observe(
    stations.map(({ xyz }) => xyz),
    { whiteEnu: [0.001, 0.001, 0.003], datumSigma: 0.002, noise: 1 },
    seededRandom('bench'),
  );
  return writeSinex(solutionSinex(stations, WEEK, free, { agency: 'SIM', triangle: 'L', type: 'COVA' }));
}

function measure(what: string, path: string): Measurement {
  const script = fileURLToPath(new URL('measure.js', import.meta.url));
  const result: Measurement = JSON.parse(execFileSync(process.execPath, [script, what, path], { encoding: 'utf8' }));
  const memory = what === 'parse' ? `, peak memory ${result.peakMegabytes.toFixed(0)} MB` : '';
  console.log(
    `${result.label}: median ${result.medianSeconds.toFixed(3)} s, best ${result.bestSeconds.toFixed(3)} s, first run ${result.firstSeconds.toFixed(3)} s${memory}`,
  );
  return result;
}

const folder = mkdtempSync(join(tmpdir(), 'densify-bench-'));
try {
  const path = process.argv[2] ?? join(folder, 'simulated.snx');
  writeFileSync(path, simulatedFile(), { flag: 'wx' });
  console.log(
    `Node.js ${process.version} on ${cpus()[0].model}, one thread. ${STATIONS} simulated stations, ${(statSync(path).size / 1e6).toFixed(1)} MB.`,
  );
  measure('parse', path);
  const builtin = measure('builtin', path);
  if (loadNative())
    console.log(`built-in over native: ${(builtin.medianSeconds / measure('native', path).medianSeconds).toFixed(2)}x`);
  else console.log('No OpenBLAS or Accelerate was found, so the native back end is not timed.');
} finally {
  rmSync(folder, { recursive: true });
}
