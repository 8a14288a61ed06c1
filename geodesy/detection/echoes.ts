// Which findings the weeks' datum should allow for. One that it lacks shows at its station by 1 − h of its size, where h
// is the station's leverage, and echoes at the others. One that it has shows whole, in noise that is still 1 − h of its size.
import { type Epoch, WEEK } from '../coordinates/epoch.js';
import { sum } from '../numerics/statistics.js';
import { type Vec3, vec3 } from '../numerics/vector.js';
import type { Evidence, Findings } from './findings.js';
import type { Amplitude } from './fit.js';
import type { Scored } from './search.js';
import { startOf } from './terms.js';

/** Changes this close together can be one station's, and its echoes. A new velocity's epoch is much less sure. */
const TOGETHER = { step: 3 * WEEK, other: 52 * WEEK };
/** An echo has at most this share of the size, and among n stations at most `leak` / n. */
const ECHO = { share: 0.7, leak: 20 };
const MOST_LEVERAGE = 0.8;

export type ByStation = ReadonlyMap<string, readonly Scored[]>;

function isNear({ change }: Scored, kind: Scored['change']['kind'], epoch: Epoch): boolean {
  return (
    Math.abs(startOf(change) - epoch) <= (change.kind === 'step' && kind === 'step' ? TOGETHER.step : TOGETHER.other)
  );
}

function has(some: readonly Scored[] | undefined, kind: Scored['change']['kind'], epoch: Epoch): boolean {
  return some?.some((one) => one.change.kind === kind && isNear(one, kind, epoch)) ?? false;
}

function remainderOf(leverage: Vec3): Vec3 {
  return vec3((axis) => 1 - Math.min(MOST_LEVERAGE, leverage[axis]));
}

/**
 * Of those that the datum had, all that pass their threshold in truth. Of the others, those that are strong enough to
 * have an echo, and cannot be that of a stronger one.
 */
export function trust(
  found: ByStation,
  before: ByStation,
  leverageOf: (id: string) => Vec3,
  stationCount: number,
): { trusted: ByStation; isSettled: boolean } {
  const all = [...found].flatMap(([id, some]) =>
    some.map((one) => ({ id, one, isOld: has(before.get(id), one.change.kind, startOf(one.change)) })),
  );
  const old = all.filter(({ isOld }) => isOld);
  const kept = old.filter(({ id, one }) => one.gain * (sum(remainderOf(leverageOf(id))) / 3) ** 2 > one.threshold);
  const share = Math.min(ECHO.share, ECHO.leak / stationCount) ** 2;
  const fresh = all
    .filter(({ one, isOld }) => !isOld && ECHO.share ** 2 * one.gain > one.threshold)
    .sort((a, b) => b.one.gain - a.one.gain);
  const isEcho = ({ id, one }: (typeof all)[number]): boolean => {
    for (const other of fresh) {
      if (share * other.one.gain <= one.gain) break;
      if (other.id !== id && isNear(other.one, one.change.kind, startOf(one.change))) return true;
    }
    return false;
  };
  const chosen = new Set([...kept, ...fresh.filter((one) => !isEcho(one))].map(({ one }) => one));
  return {
    trusted: new Map([...found].map(([id, some]) => [id, some.filter((one) => chosen.has(one))])),
    isSettled: fresh.length === 0 && kept.length === old.length,
  };
}

/** Gives a station's jumps the size, sigma and significance that they have against the other stations alone. */
export function allowForLeverage(findings: Findings, trusted: readonly Scored[] | undefined, leverage: Vec3): Findings {
  const remainder = remainderOf(leverage);
  const jumps = findings.jumps.map((jump) => {
    const { size, velocityChange, significance } = jump.evidence;
    const isWhole = has(trusted, velocityChange ? 'ramp' : 'step', jump.epoch);
    const grown = (values: Vec3): Vec3 => vec3((axis) => values[axis] / remainder[axis]);
    const corrected = ({ enu, sigmaEnu }: Amplitude, whole: boolean): Amplitude => ({
      enu: whole ? enu : grown(enu),
      sigmaEnu: grown(sigmaEnu),
    });
    const evidence: Evidence = {
      ...jump.evidence,
      size: corrected(size, isWhole || has(trusted, 'step', jump.epoch)),
      velocityChange: velocityChange && corrected(velocityChange, isWhole),
      significance: isWhole ? (significance * sum(remainder)) / 3 : significance,
    };
    return { ...jump, evidence };
  });
  return { ...findings, jumps };
}
