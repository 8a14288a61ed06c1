// Scores a detector's results against the truth of a blind test.

import { enuRotation } from '../coordinates/ellipsoid.js';
import { type Epoch, WEEK } from '../coordinates/epoch.js';
import type { Findings } from '../detection/findings.js';
import { rotate, subtract, type Vec3, vec3 } from '../numerics/vector.js';
import { blockSolver } from '../stack/block-solver.js';
import { planStack } from '../stack/plan.js';
import { solveStack } from '../stack/stack.js';
import type { Jump } from '../stations/jump.js';
import type { BlindTest } from './blind-test.js';
import type { TrueStation } from './world.js';

/**
 * For each true jump, whether a proposed jump lies within two weeks of it, and the number of proposals that match no
 * true jump.
 */
export function scoreJumps(
  { stations }: BlindTest,
  epochsOf: (code: string) => readonly Epoch[],
): { jumps: { size: number; isFound: boolean }[]; falseCount: number } {
  let falseCount = 0;
  const jumps = stations.flatMap(({ truth, jumps: own }) => {
    const pairs = own
      .flatMap((jump) => epochsOf(truth.code).map((epoch) => ({ jump, epoch, gap: Math.abs(epoch - jump.epoch) })))
      .filter(({ gap }) => gap <= 2 * WEEK)
      .sort((a, b) => a.gap - b.gap);
    const matched = new Map<Jump, Epoch>();
    for (const { jump, epoch } of pairs)
      if (!matched.has(jump) && ![...matched.values()].includes(epoch)) matched.set(jump, epoch);
    falseCount += epochsOf(truth.code).length - matched.size;
    return own.map((jump) => ({ size: Math.hypot(jump.enu[0], jump.enu[1]), isFound: matched.has(jump) }));
  });
  return { jumps, falseCount };
}

/**
 * Stacks the test's data with a given curation table. Returns the range from the 5th to the 95th percentile of the
 * velocity errors, in east, north and up.
 */
export function velocityErrorRanges(
  { world, input }: BlindTest,
  tableOf: (code: string) => { jumps: readonly Jump[]; periods?: Findings['periods'] },
): Vec3 {
  const { epoch } = input.observations;
  const plan = planStack({
    ...input,
    stations: input.stations.map((station) => {
      const { jumps, periods = [] } = tableOf(station.id);
      const rows = station.rows.filter(
        (row) => !periods.some(({ from, to }) => from <= epoch[row] && epoch[row] <= to),
      );
      return { ...station, jumps, rows };
    }),
  });
  const truths = new Map(world.stations.map((station) => [station.code, station]));
  const errors = solveStack(plan, blockSolver(plan), 1).stations.map(({ station, segments }) => {
    const { xyz, velocity } = truths.get(station) as TrueStation;
    // If a false VELOCITY jump gives a station several velocities, the worst of them counts.
    const own = segments.map((segment) => rotate(enuRotation(xyz), subtract(segment.velocity, velocity)));
    return vec3((axis) => own.map((enu) => enu[axis]).sort((a, b) => Math.abs(b) - Math.abs(a))[0]);
  });
  return vec3((axis) => {
    const sorted = errors.map((enu) => enu[axis]).sort((a, b) => a - b);
    const [low, high] = [0.05, 0.95].map((share) => sorted[Math.round(share * (sorted.length - 1))]);
    return high - low;
  });
}
