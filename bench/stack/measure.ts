// Measures one case for main.ts, and prints the result as JSON. It runs in a process of its own, so that no other case
// affects its peak memory or the time of its first request.

import { join } from 'node:path';
import { listSolutions } from '../../db/solutions/solutions.js';
import { ping } from '../../db/sql/connect.js';
import { gpsWeekStart, toIso } from '../../geodesy/coordinates/epoch.js';
import { median } from '../../geodesy/numerics/statistics.js';
import { requireNetwork } from '../../jobs/1-base/lookup/lookup.js';
import { openWorkspace, type Workspace } from '../../jobs/1-base/workspace/workspace.js';
import { VELOCITY_DEFAULTS } from '../../jobs/3-analysis/velocities/options.js';
import type { StoredVelocitiesOutcome, VelocityJobInput } from '../../jobs/3-analysis/velocities/store.js';
import { computeAndStoreVelocities } from '../../jobs/3-analysis/velocities/store.js';
import { startHttp } from '../../server/http/http.js';
import { readConfig } from '../../server/settings/config.js';
import { createLog } from '../../server/settings/log.js';
import { FIRST_WEEK, NETWORKS, worldOf } from '../support/archive.js';

export interface StackCase {
  readonly network: keyof typeof NETWORKS;
  readonly weeks: number;
  readonly weighting: 'FULL' | 'STATION';
  /** How many stations are asked for. By default, all. */
  readonly stations?: number;
  /** Times saving the solution, or updating it with one more week, in place of the query. */
  readonly saved?: 'save' | 'update';
  readonly runs: number;
}

export interface StackMeasurement {
  readonly backend: string;
  readonly firstSeconds: number;
  /** The median time of the runs after the first, or the time of the only run. No result is cached. */
  readonly seconds: number;
  /**
   * The peak memory of this process after its first run. It includes the server and its threads, but not PostgreSQL.
   */
  readonly peakMegabytes: number;
}

const QUERY = `query ($input: VelocityInput!) { velocities(input: $input) { warnings stations { station { code }
  segments { xyz { x y z } velocityXyzMmPerYr { x y z } formalSigmaEnuMmPerYr { east north up } } } } }`;

/** Runs `prepare` untimed, and then `work`. */
interface TimedWork {
  prepare(): Promise<unknown>;
  work(): Promise<unknown>;
}

function querying(url: string, { network, weeks, weighting, stations }: StackCase): TimedWork {
  const all = stations === undefined ? undefined : worldOf(NETWORKS[network]).stations;
  const input = {
    networks: [network],
    frame: network,
    weighting,
    to: toIso(gpsWeekStart(FIRST_WEEK + weeks)),
    stations: all?.filter((_, i) => i % (all.length / (stations as number)) === 7).map(({ code }) => code),
  };
  const body = JSON.stringify({ query: QUERY, variables: { input } });
  const work = async (): Promise<void> => {
    const response = await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body });
    const { errors } = await response.json();
    if (errors) throw new Error(errors[0].message);
  };
  return { prepare: async () => {}, work };
}

/** An update starts from the solution as it was before its last week had been ingested. */
function saving({ db, threads }: Workspace, { network, weeks, weighting, saved }: StackCase): TimedWork {
  const keep = (input: VelocityJobInput): Promise<StoredVelocitiesOutcome> =>
    threads.run(computeAndStoreVelocities, { input, author: 'bench' });
  const to = gpsWeekStart(FIRST_WEEK + weeks);
  const request = { ...VELOCITY_DEFAULTS, networks: [network], frame: network, weighting, to };
  if (saved === 'save') return { prepare: async () => {}, work: () => keep({ request, saveAs: 'bench' }) };
  const prepare = async (): Promise<StoredVelocitiesOutcome> => {
    const solutions = await listSolutions(db, { networkIds: [(await requireNetwork(db, network)).id], to });
    return keep({ request: { ...request, asOf: solutions[weeks - 2].ingestedAt }, saveAs: 'bench' });
  };
  const work = async (): Promise<void> => {
    if (!(await keep({ update: 'bench' })).isNew) throw new Error('The saved solution was not stale');
  };
  return { prepare, work };
}

async function measure(folder: string, what: StackCase): Promise<StackMeasurement> {
  const { backend, threads } = readConfig();
  const workspace = await openWorkspace({
    dataFolder: join(folder, 'archive'),
    threads,
    backend,
    onError: console.error,
  });
  const server = await startHttp(workspace, {
    host: '127.0.0.1',
    ports: [0],
    limits: { requestSeconds: Infinity, timeoutSeconds: Infinity },
    log: createLog('error'),
  });
  try {
    const { prepare, work } = what.saved ? saving(workspace, what) : querying(server.url, what);
    // Start a thread before the timing, as `densify serve` does when it starts.
    await workspace.threads.run(ping, undefined);
    const times: number[] = [];
    let peakMegabytes = 0;
    while (times.length < what.runs) {
      await prepare();
      const start = performance.now();
      await work();
      times.push((performance.now() - start) / 1000);
      peakMegabytes ||= (process.resourceUsage().maxRSS * 1024) / 1e6;
    }
    const seconds = median(times.length > 1 ? times.slice(1) : times);
    return { backend: workspace.threads.loadBackend(), firstSeconds: times[0], seconds, peakMegabytes };
  } finally {
    await server.close();
    await workspace.close();
  }
}

console.log(JSON.stringify(await measure(process.argv[2], JSON.parse(process.argv[3]))));
