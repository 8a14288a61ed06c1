// The seeded SINEX files on which pytrf's answers were recorded. Any change here needs new answers: see README.md.
import { createHash } from 'node:crypto';
import { writeSinex } from '../../formats/sinex/write.js';
import { withJump } from '../../geodesy/simulation/world.js';
import { frameSinex, jumpRows } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { allWeeks, region, weekFile } from '../support/simulate.js';

const steady = region({ count: 14, weeks: 80, seed: 14, wander: 1 });
const withStep = withJump(steady, 'R003', 30, [0.012, -0.008, 0.02]);
const world = withJump(withStep, 'R008', 44, [-0.03, 0.015, 0.005], [0.006, -0.004, 0.002]);
const { stations } = world;
const frame = frameSinex(
  world,
  stations.filter(({ jumps }, i) => jumps.length === 0 && i % 4 !== 1),
);
/** Each week lacks one station, in turn. */
const presentIn = (week) => stations.filter((_, i) => i !== week % stations.length);

/**
 * The files' texts, by network or role. The constraints hold each station at its position of the middle week. In the first
 * week that position is stale, so the published solutions of ONE and AAA are bent until their constraints are removed.
 */
export const INPUTS = {
  frame: [writeSinex(frame)],
  jumps: [writeSinex({ ...frame, spans: [], estimates: [] }, jumpRows(stations))],
  ONE: [writeSinex(weekFile(world, 0, { seed: 1, sigma: 0.005 }))],
  STACK: allWeeks(world, (week) => ({ seed: 2, sigma: 0.01, stations: presentIn(week) })).map((one) => writeSinex(one)),
  AAA: [writeSinex(weekFile(world, 0, { agency: 'AAA', seed: 3, sigma: 0.005, stations: stations.slice(0, 12) }))],
  BBB: [writeSinex(weekFile(world, 0, { agency: 'BBB', seed: 4, noise: 0.5, stations: stations.slice(2) }))],
  CCC: [writeSinex(weekFile(world, 0, { agency: 'CCC', seed: 5, datumSigma: 0.1, triangle: 'U', type: 'CORR' }))],
};

const REAL_NUMBER = / *-?\d?\.\d+E[+-]\d+/gi;

/**
 * Identifies the contents of the files' SOLUTION blocks. A plain digest would not do, because the last digit of a number
 * depends on the matrix back end. So the real numbers of each block go into a weighted sum, and only the rest is digested.
 */
export function fingerprintOf(texts) {
  const hash = createHash('sha256');
  const sums = {};
  for (const [, block, body] of texts.join('').matchAll(/^\+(SOLUTION\/\w+)(.*?)^-SOLUTION/gms)) {
    hash.update(block + body.replace(/^\*.*\n/gm, '').replace(REAL_NUMBER, ''));
    // Whole metres are dropped, so that a micrometre is not lost in the sum.
    for (const [i, value] of (body.match(REAL_NUMBER) ?? []).map(Number).entries())
      sums[block] = (sums[block] ?? 0) + (1 + (i % 7)) * (value - Math.round(value));
  }
  return { sha256: hash.digest('hex'), sums };
}
