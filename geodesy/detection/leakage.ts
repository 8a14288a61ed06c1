// Deals with jumps that leak through the solutions' Helmert parameters (see network.ts).
//
// If the network's fit does not model a jump, the jump shows at its own station with only 1 − h of its size, where h is
// the station's leverage. It also leaks into the other stations, as smaller, false jumps. If the fit does model the
// jump, it shows at its full size, but the station's noise is still reduced to 1 − h of its size.

import { type Epoch, WEEK } from '../coordinates/epoch.js';
import { sum } from '../numerics/statistics.js';
import { type Vec3, vec3 } from '../numerics/vector.js';
import type { Evidence, Findings } from './findings.js';
import type { Amplitude } from './fit.js';
import type { ScoredChange } from './search.js';
import { startOf } from './terms.js';

/**
 * Two changes this close in time may be one station's change and its leakage into another station. The epoch of a
 * change of velocity is much less certain than that of a step.
 */
const SAME_TIME = { step: 3 * WEEK, other: 52 * WEEK };
/**
 * A leaked change has at most `fraction` of the true change's size, and among n stations at most `timesStations` / n of
 * it.
 */
const LEAKAGE = { fraction: 0.7, timesStations: 20 };
const MOST_LEVERAGE = 0.8;

export type ChangesByStation = ReadonlyMap<string, readonly ScoredChange[]>;

function isNear({ change }: ScoredChange, kind: ScoredChange['change']['kind'], epoch: Epoch): boolean {
  return (
    Math.abs(startOf(change) - epoch) <= (change.kind === 'step' && kind === 'step' ? SAME_TIME.step : SAME_TIME.other)
  );
}

function includesChange(
  changes: readonly ScoredChange[] | undefined,
  kind: ScoredChange['change']['kind'],
  epoch: Epoch,
): boolean {
  return changes?.some((scored) => scored.change.kind === kind && isNear(scored, kind, epoch)) ?? false;
}

/** 1 − h in each component. */
function remainderOf(leverage: Vec3): Vec3 {
  return vec3((axis) => 1 - Math.min(MOST_LEVERAGE, leverage[axis]));
}

/**
 * Chooses the changes that the network's next fit should model. A change that the last fit modelled stays if it still
 * exceeds its threshold after the correction for leverage. A new change is added if it is strong enough to cause a
 * false detection elsewhere, and cannot itself be the leakage of a stronger new change. The choice is settled when
 * there is nothing to add or drop.
 */
export function chooseModelledChanges(
  found: ChangesByStation,
  modelledBefore: ChangesByStation,
  leverageOf: (id: string) => Vec3,
  stationCount: number,
): { modelled: ChangesByStation; isSettled: boolean } {
  const all = [...found].flatMap(([id, changes]) =>
    changes.map((scored) => ({
      id,
      scored,
      wasModelled: includesChange(modelledBefore.get(id), scored.change.kind, startOf(scored.change)),
    })),
  );
  const alreadyModelled = all.filter(({ wasModelled }) => wasModelled);
  const kept = alreadyModelled.filter(
    ({ id, scored }) => scored.chiSquareDrop * (sum(remainderOf(leverageOf(id))) / 3) ** 2 > scored.threshold,
  );
  const largestLeakedChiSquareRatio = Math.min(LEAKAGE.fraction, LEAKAGE.timesStations / stationCount) ** 2;
  const strongNew = all
    .filter(
      ({ scored, wasModelled }) => !wasModelled && LEAKAGE.fraction ** 2 * scored.chiSquareDrop > scored.threshold,
    )
    .sort((a, b) => b.scored.chiSquareDrop - a.scored.chiSquareDrop);
  const mayBeLeakage = ({ id, scored }: (typeof all)[number]): boolean => {
    for (const other of strongNew) {
      if (largestLeakedChiSquareRatio * other.scored.chiSquareDrop <= scored.chiSquareDrop) break;
      if (other.id !== id && isNear(other.scored, scored.change.kind, startOf(scored.change))) return true;
    }
    return false;
  };
  const chosen = new Set([...kept, ...strongNew.filter((entry) => !mayBeLeakage(entry))].map(({ scored }) => scored));
  return {
    modelled: new Map([...found].map(([id, changes]) => [id, changes.filter((scored) => chosen.has(scored))])),
    isSettled: strongNew.length === 0 && kept.length === alreadyModelled.length,
  };
}

/**
 * Corrects a station's jumps for its leverage. They get the size, sigma and significance that they would have if the
 * other stations alone defined the datum.
 */
export function allowForLeverage(
  findings: Findings,
  modelled: readonly ScoredChange[] | undefined,
  leverage: Vec3,
): Findings {
  const remainder = remainderOf(leverage);
  const jumps = findings.jumps.map((jump) => {
    const { size, velocityChange, significance } = jump.evidence;
    const isModelled = includesChange(modelled, velocityChange ? 'ramp' : 'step', jump.epoch);
    const enlarged = (values: Vec3): Vec3 => vec3((axis) => values[axis] / remainder[axis]);
    const corrected = ({ enu, sigmaEnu }: Amplitude, isFullSize: boolean): Amplitude => ({
      enu: isFullSize ? enu : enlarged(enu),
      sigmaEnu: enlarged(sigmaEnu),
    });
    const evidence: Evidence = {
      ...jump.evidence,
      size: corrected(size, isModelled || includesChange(modelled, 'step', jump.epoch)),
      velocityChange: velocityChange && corrected(velocityChange, isModelled),
      significance: isModelled ? (significance * sum(remainder)) / 3 : significance,
    };
    return { ...jump, evidence };
  });
  return { ...findings, jumps };
}
