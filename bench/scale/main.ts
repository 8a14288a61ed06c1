// npm run bench:scale -- FOLDER [CASE...]. Measures queries, ingest and storage on archives of realistic size. The
// simulated files and their archives stay in FOLDER, for the next run and for timing other programs.

import { cpus } from 'node:os';
import { join, resolve } from 'node:path';
import type { Workspace } from '../../jobs/1-base/workspace/workspace.js';
import type { BenchNetwork } from '../support/archive.js';
import { compare, medians } from '../support/timing.js';
import { type ArchiveSize, networksOf, openSized } from './archives.js';
import { askShort, benchBatching, benchHistories } from './histories.js';
import { benchLoad } from './load.js';
import { serve } from './server.js';
import { benchIngest, printStorage } from './storage.js';

const [path, ...chosen] = process.argv.slice(2);
const archives = new Map<ArchiveSize, Workspace>();

async function eachNetwork(work: (databaseUrl: string, network: BenchNetwork) => Promise<void>): Promise<void> {
  for (const [size, { queue }] of archives) {
    for (const network of networksOf(size)) {
      console.log(`${network.name}, ${network.stations} x ${network.weeks}`);
      await work(queue.url, network);
    }
  }
}

const CASES: Record<string, () => Promise<void>> = {
  histories: () =>
    eachNetwork(async (url, network) => {
      const server = await serve(url, '--no-worker');
      await benchHistories(server, url, network).finally(server.stop);
    }),
  batching: () => eachNetwork(benchBatching),
  async growth() {
    const sizes = [...archives].reverse();
    const servers = await Promise.all(sizes.map(([, { queue }]) => serve(queue.url, '--no-worker')));
    for (const [k, { name }] of networksOf('full').entries()) {
      const works = sizes.map(
        ([size], i) =>
          (run: number) =>
            askShort(servers[i], networksOf(size)[k], run),
      );
      compare(`a short query of ${name}, full over tenth`, await medians(1000, ...works), '1.5');
    }
    for (const server of servers) await server.stop();
  },
  ingest: () => benchIngest(join(resolve(path), 'full'), networksOf('full')[0]),
  async load() {
    for (const [size, workspace] of archives) await benchLoad(workspace, networksOf(size)[0], networksOf(size)[1]);
  },
  async storage() {
    for (const { db } of archives.values()) await printStorage(db);
  },
};

if (!path || chosen.some((name) => !(name in CASES))) {
  console.error(`Give a folder with 12 GB of free space, and any of the cases ${Object.keys(CASES).join(', ')}.`);
  process.exit(1);
}
try {
  for (const size of ['tenth', 'full'] as const) archives.set(size, await openSized(resolve(path), size));
  console.log(`Node.js ${process.version} on ${cpus().length} x ${cpus()[0].model}`);
  for (const name of chosen.length > 0 ? chosen : Object.keys(CASES)) {
    console.log(`== ${name}`);
    await CASES[name]();
  }
} finally {
  for (const workspace of archives.values()) await workspace.close();
}
