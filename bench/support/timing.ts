import { median } from '../../geodesy/numerics/statistics.js';

export type Work = (run: number) => Promise<unknown>;

export async function milliseconds(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/**
 * The median time of each piece of work, in milliseconds. They run in turn, so that a change in the machine's speed
 * affects all alike. The first fifth of the runs is a warm-up, and does not count.
 */
export async function medians(runs: number, ...works: readonly Work[]): Promise<number[]> {
  const times = works.map((): number[] => []);
  for (let run = 0; run < runs; run++)
    for (const [i, work] of works.entries()) times[i].push(await milliseconds(() => work(run)));
  return times.map((own) => median(own.slice(Math.ceil(runs / 5))));
}

export function compare(label: string, [own, other]: readonly number[], goal: string): void {
  console.log(
    `  ${label}: ${own.toFixed(1)} ms over ${other.toFixed(1)} ms = ${(own / other).toFixed(2)} (goal: ${goal})`,
  );
}
