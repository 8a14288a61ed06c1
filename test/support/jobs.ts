import { expect, vi } from 'vitest';

export const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 50 });

/** Sends a mutation that starts a job, and returns the job when it has ended. A worker must be running. */
export async function runJob(archive, mutation, variables, fields = '') {
  const [{ id }] = Object.values(await archive.query(mutation, variables));
  await eventually(async () =>
    expect(['DONE', 'FAILED']).toContain((await archive.query(`{ job(id: "${id}") { state } }`)).job.state),
  );
  return (await archive.query(`{ job(id: "${id}") { state error errorCode ${fields} } }`)).job;
}
