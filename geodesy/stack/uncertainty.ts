// The first step towards realistic sigmas: fits a noise model to one station's residuals, and propagates it to the
// station's velocities and steps. error-propagation.ts then adds the errors that come from other stations.

import { DAY } from '../coordinates/epoch.js';
import { sum } from '../numerics/statistics.js';
import { AXES, type Vec3, ZERO } from '../numerics/vector.js';
import type { Component } from '../trajectory/component.js';
import { stepInto, type TrajectoryModel, velocityTerm } from '../trajectory/model.js';
import type { NoiseModel } from '../trajectory/noise.js';
import { stationNoise } from '../trajectory/realistic.js';
import { velocityChangeInto } from './estimates.js';
import type { ResidualPoint } from './residual-series.js';
import type { StackedStation } from './stack.js';

/** One station's sigmas under white plus power-law noise, in east, north and up. */
export interface Uncertainty {
  readonly noise: readonly NoiseModel[];
  /** m/yr, for each segment. */
  readonly velocities: readonly Vec3[];
  /** For each jump, the sigmas of its step in metres, and of its velocity change in m/yr. */
  readonly steps: readonly Vec3[];
  readonly velocityChanges: readonly Vec3[];
}

/** What realistic sigmas need to know of a stacked station. */
export interface EstimatedStation extends Pick<StackedStation, 'model' | 'segments' | 'jumps' | 'biasSigmas'> {
  /** The index of each model term's XYZ block of unknowns. */
  readonly xyzBlocks: readonly number[];
}

/** The formal sigmas, laid out as the realistic ones are. */
export function sigmasIn({
  segments,
  jumps,
}: Pick<EstimatedStation, 'segments' | 'jumps'>): Omit<Uncertainty, 'noise'> {
  return {
    velocities: segments.map(({ velocitySigmaEnu }) => velocitySigmaEnu),
    steps: jumps.map(({ step }) => step.sigmaEnu),
    velocityChanges: jumps.map(({ velocityChange }) => velocityChange?.sigmaEnu ?? ZERO),
  };
}

/**
 * A station's sigmas under the fitted noise model (`coloured`), and under white noise of the points' own sigmas
 * (`white`).
 */
export interface OwnUncertainty {
  readonly coloured: Uncertainty;
  readonly white: Uncertainty;
}

/** Points this close in time come from the same observations, as processed by several networks. */
const SAME_DATA = 0.45 * DAY;

/**
 * Merges the points of the same day or week into their weighted mean. Networks that process the same observations share
 * most of their white noise, which would otherwise be mistaken for coloured noise.
 */
function mergeSameData(
  model: TrajectoryModel,
  used: readonly ResidualPoint[],
): { model: TrajectoryModel; epochs: Float64Array; components: Component[] } {
  const groups: ResidualPoint[][] = [];
  let next = 0;
  const positionSegments = model.positionSegments.map(({ count, velocitySegment }) => {
    const first = groups.length;
    for (const point of used.slice(next, next + count)) {
      const last = groups[groups.length - 1];
      if (groups.length > first && Math.abs(point.epoch - last[0].epoch) < SAME_DATA) last.push(point);
      else groups.push([point]);
    }
    next += count;
    return { count: groups.length - first, velocitySegment };
  });
  const components = AXES.map((axis) => {
    const weights = Float64Array.from(groups, (group) => sum(group.map(({ sigmaEnu }) => sigmaEnu[axis] ** -2)));
    const values = weights.map(
      (weight, i) => sum(groups[i].map(({ enu, sigmaEnu }) => enu[axis] * sigmaEnu[axis] ** -2)) / weight,
    );
    return { values, sigmas: weights.map((weight) => weight ** -0.5) };
  });
  return {
    model: { ...model, positionSegments },
    epochs: Float64Array.from(groups, ([{ epoch }]) => epoch),
    components,
  };
}

/**
 * A station's sigmas from its own residuals, and therefore relative to the network as a whole. Null if it has too few
 * points. In a stack without Helmert parameters (`isInFrame`), the correlations between stations let other stations'
 * misfits move this station. The difference from a fit to this station alone is then added to the sigmas.
 */
export function ownUncertainty(
  station: EstimatedStation,
  points: readonly ResidualPoint[],
  isInFrame = false,
): OwnUncertainty | null {
  const { jumps } = station;
  const { model, epochs, components } = mergeSameData(
    station.model,
    points.filter(({ isRejected }) => !isRejected),
  );
  const found = stationNoise(
    model,
    epochs,
    components,
    [
      ...model.positionSegments.map(({ velocitySegment }) => [[velocityTerm(model, velocitySegment), 1] as const]),
      ...jumps.map(({ epoch }, i) => stepInto(model, i + 1, epoch)),
      ...jumps.map((_, i) => velocityChangeInto(model, i + 1)),
    ],
    isInFrame,
  );
  if (!found) return null;
  const [coloured, white] = [[...found.sigmas], [...found.whiteSigmas]].map((sigmas) => {
    const velocities = sigmas.splice(0, model.positionSegments.length);
    return { noise: found.models, velocities, steps: sigmas.splice(0, jumps.length), velocityChanges: sigmas };
  });
  return { coloured, white };
}
