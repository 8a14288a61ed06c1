// Makes one measurement for main.ts, and prints it as JSON. It runs in a process of its own, so that no other
// measurement affects its peak memory or the time of its first run.

import { readFileSync } from 'node:fs';
import { readSinex } from '../formats/sinex/read.js';
import { type BackendChoice, useBackend } from '../geodesy/linalg/backend.js';
import { invert } from '../geodesy/linalg/invert.js';
import { median } from '../geodesy/numerics/statistics.js';

export interface Measurement {
  readonly label: string;
  readonly firstSeconds: number;
  readonly medianSeconds: number;
  readonly bestSeconds: number;
  /** The peak memory of the whole process, after the first run. */
  readonly peakMegabytes: number;
}

const RUNS = 21;

function measure(label: string, work: () => unknown): Measurement {
  const time = (): number => {
    const start = performance.now();
    work();
    return (performance.now() - start) / 1000;
  };
  const firstSeconds = time();
  const peakMegabytes = (process.resourceUsage().maxRSS * 1024) / 1e6;
  const times = Array.from({ length: RUNS }, time);
  return { label, firstSeconds, medianSeconds: median(times), bestSeconds: Math.min(...times), peakMegabytes };
}

function run(what: string, path: string): Measurement {
  const read = (): ReturnType<typeof readSinex> => readSinex(readFileSync(path));
  if (what === 'parse') return measure('read the SINEX file', read);
  const covariance = read().estimateMatrix?.values;
  if (!covariance) throw new Error(`${path} has no covariance.`);
  return measure(`invert n = ${covariance.rows}, ${useBackend(what as BackendChoice)}`, () => invert(covariance));
}

console.log(JSON.stringify(run(process.argv[2], process.argv[3])));
