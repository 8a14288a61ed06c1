// A stack adjusts many solutions for the stations' positions and velocities:
//
//     X(station, t) = X_segment + (t − t0) V + post-seismic(t) + seasonal(t) + A θ_solution
//
// It runs in three stages:
//
// 1. `planStack` (plan.ts) decides which positions, unknowns and datum stations take part.
// 2. A solver reduces the normal equations to one dense matrix. `denseSolver` eliminates each solution's Helmert
//    parameters θ as accumulate.ts adds that solution. `blockSolver` eliminates the stations instead, which is possible
//    where positions are uncorrelated.
// 3. `solveStack`, in this file, runs the solver and derives the results.
//
// The unknowns come in XYZ blocks: one block for each term of a station's trajectory model, that is, for each position,
// each velocity and each seasonal or post-seismic amplitude. Realistic sigmas are computed afterwards from the
// residuals, by uncertainty.ts and error-propagation.ts.

import { rowsOf } from '../coordinates/covariance.js';
import type { PostSeismicTerm } from '../coordinates/frame.js';
import { helmertShift } from '../coordinates/helmert.js';
import { type Matrix, plus, range, scaled } from '../linalg/matrix.js';
import { during, NO_PROGRESS, type Progress } from '../numerics/progress.js';
import { type Vec3, ZERO } from '../numerics/vector.js';
import type { TrajectoryModel } from '../trajectory/model.js';
import { type StationEstimates, stationEstimates } from './estimates.js';
import { type FrameFit, fitToFrame, type HelmertWithRates, movedOntoFrame, trendOf } from './frame-fit.js';
import type { DatumErrorSources } from './model-errors.js';
import { addToPacked, eventsWithoutDatum, modelErrorsOf } from './model-errors.js';
import { type AbsorbedMotion, absorbedMotion } from './own-datum.js';
import type { StackPlan } from './plan.js';
import { hasWeightedPriors } from './priors.js';
import { RESIDUAL_BYTES, type ResidualPoint, readResiduals } from './residual-series.js';
import { residualsOf, type SolutionFit, type StationResiduals } from './residuals.js';
import { adjust, LEAST_REDUNDANCY, pooledFactor, type Solver } from './solver.js';
import { sigmasIn, type Uncertainty } from './uncertainty.js';

export interface StackedStation extends StationEstimates, StationResiduals {
  readonly station: string;
  readonly observationCount: number;
  readonly model: TrajectoryModel;
  /** The index of each model term's XYZ block of unknowns. Stations that share a velocity share its block. */
  readonly xyzBlocks: readonly number[];
  /** Post-seismic terms that were subtracted from its positions beforehand, and not estimated. */
  readonly known: readonly PostSeismicTerm[];
  /** The part of its formal sigmas that is bias and not noise. Realistic sigmas do not enlarge this part. */
  readonly biasSigmas?: Omit<Uncertainty, 'noise'>;
}

export interface StackedNetwork {
  /** The factor by which the network's stated covariances should be multiplied. Null if its redundancy is too low. */
  readonly varianceFactor: number | null;
  readonly redundancy: number;
  /** The straight line in time through its solutions' Helmert parameters. */
  readonly trend: HelmertWithRates | null;
}

export interface Stack {
  readonly stations: readonly StackedStation[];
  readonly solutions: readonly SolutionFit[];
  readonly networks: readonly StackedNetwork[];
  readonly frameFit: FrameFit;
  /** vᵀWv over the degrees of freedom, under the stated weights; null when there are none. */
  readonly varianceFactor: number | null;
  readonly areFactorsSettled: boolean;
  readonly absorbed?: AbsorbedMotion;
  /** Every station's residuals, in the binary format of residual-series.ts. */
  readonly residuals: Uint8Array;
  /** The covariance of the given XYZ blocks: its upper triangle, row by row. */
  covarianceOf(xyzBlocks: readonly number[]): Float64Array;
}

/** Finds the ways in which true station motion may have passed into the solutions' Helmert parameters. */
function datumErrorSources(
  plan: StackPlan,
  estimates: readonly StationEstimates[],
  fits: readonly SolutionFit[],
  networkCount: number,
): { absorbed?: AbsorbedMotion; errorSources: DatumErrorSources } {
  const events = eventsWithoutDatum(plan, estimates);
  const transformed = fits.flatMap(({ helmert, ...fit }) => (helmert ? [{ ...fit, helmert }] : []));
  const byNetwork = range(networkCount).map((k) =>
    transformed.filter(({ network }) => network === k).sort((a, b) => a.epoch - b.epoch),
  );
  const absorbed = absorbedMotion(plan.input.observations, plan.layout, byNetwork, events.length > 0);
  if (!absorbed?.isDeformation) return { absorbed, errorSources: { events } };
  const helmertOf = new Map(transformed.map(({ solution, helmert }) => [solution, helmert]));
  const helmertShiftAt = (solution: number, xyz: Vec3): Vec3 => {
    const helmert = helmertOf.get(solution);
    return helmert ? helmertShift(helmert, xyz) : ZERO;
  };
  return { absorbed, errorSources: { events, helmertShiftAt } };
}

/** Solves a planned stack and derives its results. Every covariance is scaled by the variance factors. */
export function solveStack(
  plan: StackPlan,
  solver: Solver,
  networkCount: number,
  progress: Progress = NO_PROGRESS,
): Stack {
  const { input, layout, models, unknowns, referenceEpoch } = plan;
  // 1. Adjust under minimum constraints, and iterate the networks' variance factors.
  const options = { estimateFactors: input.estimateVarianceFactors, hasPriors: hasWeightedPriors(plan) };
  const adjustment = adjust(solver, networkCount, options, during(progress, 0, 0.5));
  const { solved, varianceFactors } = adjustment;
  const { fits } = solved;
  const scale = adjustment.scale ?? 1;
  // 2. Compute the covariance of each station's terms, and the residuals with each solution's Helmert parameters.
  const covariances = solved
    .cofactors(unknowns.termBlocks, during(progress, 0.5, 0.95))
    .map((matrix) => scaled(matrix, scale));
  const residuals = residualsOf(
    plan,
    solved.x,
    varianceFactors.map((factor) => factor * scale),
  );
  // 3. Turn the unknowns into positions, velocities, steps and amplitudes. Data that stands in a frame of its own is
  // first transformed onto the datum stations, if that was asked for.
  const x = plan.allStandInFrame && input.alignSeries ? movedOntoFrame(plan, solved.x) : solved.x;
  const estimatesOf = (stationIndex: number, covariance: Matrix): StationEstimates => {
    const values = Float64Array.from(rowsOf(unknowns.termBlocks[stationIndex]), (row) => x[row]);
    return stationEstimates(
      layout.segmentedStations[stationIndex],
      models[stationIndex],
      { values, covariance },
      referenceEpoch,
    );
  };
  const estimates = covariances.map((covariance, stationIndex) => estimatesOf(stationIndex, covariance));
  // 4. Enlarge the covariances for what the model cannot determine: post-seismic motion that is not estimated, and
  // motion that may have passed into the datum.
  const { absorbed, errorSources } = datumErrorSources(plan, estimates, residuals.solutions, networkCount);
  const errors = layout.segmentedStations.map(({ rows }, stationIndex) => {
    const first = residuals.stations[stationIndex].records.first * RESIDUAL_BYTES;
    const points = (): ResidualPoint[] =>
      readResiduals(residuals.bytes.subarray(first, first + rows.length * RESIDUAL_BYTES));
    return modelErrorsOf(plan, stationIndex, estimates[stationIndex], errorSources, points);
  });
  const addedCovariances = errors.map((error) => error && plus(error.tradeOff, error.bias));
  const stations = layout.segmentedStations.map((segmentedStation, stationIndex) => {
    const [error, added] = [errors[stationIndex], addedCovariances[stationIndex]];
    return {
      station: segmentedStation.station.id,
      ...(added ? estimatesOf(stationIndex, plus(covariances[stationIndex], added)) : estimates[stationIndex]),
      ...(error && { biasSigmas: sigmasIn(estimatesOf(stationIndex, error.bias)) }),
      ...residuals.stations[stationIndex],
      observationCount: segmentedStation.rows.length,
      model: input.relaxation ? { ...models[stationIndex], openTerms: error?.openTerms ?? [] } : models[stationIndex],
      xyzBlocks: unknowns.termBlocks[stationIndex],
      known: segmentedStation.known,
    };
  });
  // 5. Report how each network fits, and how the result fits the frame.
  const networks = range(networkCount).map((k) => ({
    varianceFactor: networkCount > 1 && fits[k].redundancy < LEAST_REDUNDANCY ? null : pooledFactor([fits[k]]),
    redundancy: Math.max(0, fits[k].redundancy),
    trend: trendOf(
      residuals.solutions.filter(({ network }) => network === k),
      referenceEpoch,
    ),
  }));
  return {
    stations,
    solutions: residuals.solutions,
    networks,
    frameFit: fitToFrame(plan, x),
    varianceFactor: pooledFactor(fits),
    areFactorsSettled: adjustment.isSettled,
    absorbed,
    residuals: residuals.bytes,
    covarianceOf(xyzBlocks) {
      const packed = solved.packed(xyzBlocks, scale, () => progress(0.95));
      const indexOfBlock = new Map(xyzBlocks.map((xyzBlock, i) => [xyzBlock, i]));
      for (const [stationIndex, added] of addedCovariances.entries()) {
        if (added)
          addToPacked(
            packed,
            xyzBlocks.length,
            unknowns.termBlocks[stationIndex].map((xyzBlock) => indexOfBlock.get(xyzBlock)),
            added,
          );
      }
      return packed;
    },
  };
}
