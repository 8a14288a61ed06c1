// npm run bench:combination -- FOLDER. Times the combination of one week of 400 stations from 4, 8 and 16 centres. The
// simulated files stay in FOLDER, so that other programs can be timed on them.

import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { writeSinex } from '../formats/sinex/write.js';
import { range } from '../geodesy/linalg/matrix.js';
import { seededRandom } from '../geodesy/numerics/random.js';
import { median } from '../geodesy/numerics/statistics.js';
import { observe } from '../geodesy/simulation/observe.js';
import { truePosition } from '../geodesy/simulation/world.js';
import { openWorkspace } from '../jobs/1-base/workspace/workspace.js';
import { ingest } from '../jobs/2-archive/ingest/ingest.js';
import { combineWeeks } from '../jobs/3-analysis/combine/combine.js';
import { COMBINATION_DEFAULTS } from '../jobs/3-analysis/combine/request.js';
import { solutionSinex } from '../jobs/5-automation/demo/simulated-sinex.js';
import { FIRST_WEEK, NETWORKS, worldOf } from './support/archive.js';

const RUNS = 3;
const CENTRES = range(16).map((k) => `C${String(k).padStart(2, '0')}`);

if (!process.argv[2]) {
  console.error('Give a folder with 1 GB of free space.');
  process.exit(1);
}
const folder = resolve(process.argv[2]);
const pathOf = (agency: string): string => join(folder, `${agency}.snx`);
await mkdir(folder, { recursive: true });
const world = worldOf({ ...NETWORKS.N400, weeks: 1 });
const truth = world.stations.map((station) => truePosition(world, station, 0));
const constraints = world.stations.map(({ xyz }) => ({ xyz, sigma: 0.1 }));
for (const agency of CENTRES) {
  const free = observe(truth, { whiteEnu: [0.001, 0.001, 0.003], datumSigma: 0.02, noise: 1 }, seededRandom(agency));
  const publishing = { agency, triangle: 'L', type: 'COVA', constraints } as const;
  await writeFile(pathOf(agency), writeSinex(solutionSinex(world.stations, FIRST_WEEK, free, publishing)));
}

async function secondsOf(work: () => Promise<void>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

const dataFolder = await mkdtemp(join(folder, 'archive-'));
const workspace = await openWorkspace({ dataFolder, threads: 2, backend: 'auto', onError: console.error });
try {
  const ingesting = await secondsOf(async () => {
    for await (const report of ingest(workspace, CENTRES.map(pathOf)))
      if (report.outcome === 'failed') throw new Error(report.message);
  });
  console.log(`Ingesting ${CENTRES.length} files: ${ingesting.toFixed(1)} s, with ${workspace.threads.loadBackend()}`);
  for (const count of [4, 8, 16]) {
    const times: number[] = [];
    for (const run of range(RUNS)) {
      const request = { ...COMBINATION_DEFAULTS, networks: CENTRES.slice(0, count), into: `OF${count}-${run}` };
      const work = async (): Promise<void> => {
        const [{ error }] = await workspace.threads.run(combineWeeks, { request });
        if (error) throw new Error(error);
      };
      times.push(await secondsOf(work));
    }
    console.log(`Combining ${count} centres: ${median(times).toFixed(2)} s, the median of ${RUNS}`);
  }
} finally {
  await workspace.close();
  await rm(dataFolder, { recursive: true });
}
