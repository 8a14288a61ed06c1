// A light query's latency from 50 clients, alone and while the same server stacks a whole network.
import { setTimeout as sleep } from 'node:timers/promises';
import { createToken } from '../../db/access/tokens.js';
import type { Workspace } from '../../jobs/1-base/workspace/workspace.js';
import type { BenchNetwork } from '../support/archive.js';
import { compare, milliseconds } from '../support/timing.js';
import { askShort } from './histories.js';
import { serve } from './server.js';

const CLIENTS = 50;
const ALONE_MS = 10_000;

type Job = { job: { id: string; state: string } };

/**
 * The 99th percentile of the latency until `during` settles. Each client asks again as soon as it has its answer. An
 * error ends the benchmark.
 */
async function p99(ask: (run: number) => Promise<void>, during: Promise<unknown>): Promise<number> {
  const times: number[] = [];
  let isOver = false;
  const client = async (): Promise<void> => {
    while (!isOver) times.push(await milliseconds(() => ask(times.length)));
  };
  const end = (): void => {
    isOver = true;
  };
  const total = await milliseconds(() =>
    Promise.all([during.finally(end), ...Array.from({ length: CLIENTS }, client)]),
  );
  console.log(`  ${times.length} answers in ${(total / 1000).toFixed(0)} s, and no error`);
  return times.sort((a, b) => a - b)[Math.floor(0.99 * times.length)];
}

export async function benchLoad({ db, queue }: Workspace, light: BenchNetwork, { name }: BenchNetwork): Promise<void> {
  const server = await serve(queue.url);
  const ask = (run: number): Promise<void> => askShort(server, light, run);
  const stack = async (): Promise<void> => {
    const start = `mutation { job: startVelocities(input: { networks: ["${name}"], frame: "${name}", weighting: STATION }) { id state } }`;
    let { job } = await server.ask<Job>(start, await createToken(db, 'bench'));
    while (job.state === 'QUEUED' || job.state === 'RUNNING') {
      await sleep(500);
      ({ job } = await server.ask<Job>(`{ job(id: "${job.id}") { id state } }`));
    }
    if (job.state !== 'DONE') throw new Error(`The stack has ended as ${job.state}`);
  };
  await p99(ask, sleep(ALONE_MS / 2));
  const alone = await p99(ask, sleep(ALONE_MS));
  compare('p99 beside the stack, over alone', [await p99(ask, stack()), alone], '5');
  await server.stop();
}
