// The benchmarks' simulated networks, as files and as an embedded archive.
import { existsSync } from 'node:fs';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { Sinex } from '../../formats/sinex/sinex.js';
import { writeSinex } from '../../formats/sinex/write.js';
import { enuRotation } from '../../geodesy/coordinates/ellipsoid.js';
import { seededRandom } from '../../geodesy/numerics/random.js';
import { add, rotateBack, type Vec3, vec3 } from '../../geodesy/numerics/vector.js';
import { observe } from '../../geodesy/simulation/observe.js';
import { simulateWorld, truePosition, type World } from '../../geodesy/simulation/world.js';
import type { Workspace } from '../../jobs/1-base/workspace/workspace.js';
import { addFrame } from '../../jobs/2-archive/frames/add-frame.js';
import { ingest } from '../../jobs/2-archive/ingest/ingest.js';
import { frameSinex, solutionSinex, uncorrelatedSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';

export interface BenchNetwork {
  readonly name: string;
  /**
   * The stations are divided equally among these first letters of their codes, since one letter allows only 1,000
   * codes.
   */
  readonly prefixes: string;
  readonly stations: number;
  readonly weeks: number;
  /** How many of the last weeks have a covariance matrix. */
  readonly matrixWeeks: number;
  /** If set, the stations cover the globe, and the files have 1 m constraints that the ingest must remove. */
  readonly isGlobal?: boolean;
}

export const FIRST_WEEK = 1200;
export const NETWORKS = {
  N200: { name: 'N200', prefixes: 'A', stations: 200, weeks: 1040, matrixWeeks: 1040 },
  N400: { name: 'N400', prefixes: 'B', stations: 400, weeks: 52, matrixWeeks: 52 },
  N3200: { name: 'N3200', prefixes: 'CDEF', stations: 3200, weeks: 930, matrixWeeks: 0 },
} satisfies Record<string, BenchNetwork>;

const WHITE_ENU: Vec3 = [0.001, 0.001, 0.003];
const BLUNDER = { chance: 0.002, enu: [0.025, -0.02, 0.06] as Vec3 };

export function worldOf({ prefixes, stations, weeks, isGlobal }: BenchNetwork): World {
  const regions = [...prefixes].map((prefix, i) => ({
    prefix,
    latitudeDeg: 50,
    longitudeDeg: 10 * i,
    radiusDeg: isGlobal ? 180 : 20,
    count: stations / prefixes.length,
  }));
  return simulateWorld({ seed: 1, firstWeek: FIRST_WEEK, weeks, wander: 1, regions });
}

function weekOf(network: BenchNetwork, world: World, week: number): Sinex {
  const random = seededRandom(network.name, week);
  const seen = world.stations.map((station) => {
    const xyz = truePosition(world, station, week);
    return random.uniform() < BLUNDER.chance ? add(xyz, rotateBack(enuRotation(xyz), BLUNDER.enu)) : xyz;
  });
  if (week >= network.weeks - network.matrixWeeks) {
    const free = observe(seen, { whiteEnu: WHITE_ENU, datumSigma: 0.02, noise: 1 }, random);
    const constraints = network.isGlobal ? world.stations.map(({ xyz }) => ({ xyz, sigma: 1 })) : undefined;
    return solutionSinex(world.stations, FIRST_WEEK + week, free, {
      agency: 'SIM',
      triangle: 'L',
      type: 'COVA',
      constraints,
    });
  }
  const shift = vec3(() => 0.02 * random.gaussian());
  const xyz = seen.map((point) => add(add(point, shift), vec3(random.gaussian), 0.002));
  return uncorrelatedSinex(world.stations, FIRST_WEEK + week, xyz, 0.002);
}

/**
 * Writes the solutions as `folder`/NAME/WEEK.snx.gz and the frame as `folder`/NAME.snx, and loads them. It does nothing
 * if an earlier run has done so.
 */
export async function fillNetwork(workspace: Workspace, folder: string, network: BenchNetwork): Promise<void> {
  const { name, weeks } = network;
  const frame = join(folder, `${name}.snx`);
  if (existsSync(frame)) return;
  console.error(`Simulating and ingesting ${network.stations} stations x ${weeks} weeks...`);
  const world = worldOf(network);
  await mkdir(join(folder, name), { recursive: true });
  const files = Array.from({ length: weeks }, (_, week) => join(folder, name, `${FIRST_WEEK + week}.snx.gz`));
  for (const [week, file] of files.entries())
    await writeFile(file, gzipSync(writeSinex(weekOf(network, world, week)), { level: 1 }));
  const draft = `${frame}.part`;
  const inFrame = world.stations.filter((_, i) => i % 5 === 0);
  await writeFile(draft, writeSinex(frameSinex(world, inFrame)));
  await addFrame(workspace.db, name, draft);
  for await (const report of ingest(workspace, files, { network: name }))
    if (report.outcome === 'failed') throw new Error(report.message);
  await rename(draft, frame);
}
