import { rowsOf } from '../coordinates/covariance.js';
import type { PostSeismicTerm } from '../coordinates/frame.js';
import { helmertShift } from '../coordinates/helmert.js';
import { type Matrix, plus, range, scaled } from '../linalg/matrix.js';
import { during, type Progress, UNHEARD } from '../numerics/progress.js';
import { type Vec3, ZERO } from '../numerics/vector.js';
import type { TrajectoryModel } from '../trajectory/model.js';
import { type StationEstimates, stationEstimates } from './estimates.js';
import { type Fourteen, type FrameFit, fitToFrame, movedOntoFrame, trendOf } from './frame-fit.js';
import type { DatumDoubts } from './model-errors.js';
import { addToPacked, modelErrorsOf, unheldEvents } from './model-errors.js';
import { type AbsorbedMotion, absorbedMotion } from './own-datum.js';
import type { StackPlan } from './plan.js';
import { hasWeightedPriors } from './priors.js';
import { RESIDUAL_BYTES, type ResidualPoint, readResiduals } from './residual-series.js';
import { residualsOf, type SolutionFit, type TrackFit } from './residuals.js';
import { adjust, LEAST_REDUNDANCY, pooledFactor, type Solver } from './solver.js';
import { sigmasIn, type Uncertainty } from './uncertainty.js';

export interface StackedStation extends StationEstimates, TrackFit {
  readonly station: string;
  readonly observationCount: number;
  readonly model: TrajectoryModel;
  /** The stack's three for each of the model's terms. Stations that share a velocity have the same one for it. */
  readonly threes: readonly number[];
  /** Post-seismic motion that was taken out. */
  readonly known: readonly PostSeismicTerm[];
  /** The part of its formal sigmas that is not noise, and so does not grow with the noise's colour. */
  readonly biasSigmas?: Omit<Uncertainty, 'noise'>;
}

export interface StackedNetwork {
  /** What its stated covariances should be multiplied by. Null where it has too little redundancy to say. */
  readonly varianceFactor: number | null;
  readonly redundancy: number;
  readonly trend: Fourteen | null;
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
  /** As `residual-series.ts` lays them out. */
  readonly residuals: Uint8Array;
  /** The upper triangle, row by row. */
  covarianceOf(threes: readonly number[]): Float64Array;
}

function datumDoubts(
  plan: StackPlan,
  estimates: readonly StationEstimates[],
  fits: readonly SolutionFit[],
  networkCount: number,
): { absorbed?: AbsorbedMotion; doubts: DatumDoubts } {
  const events = unheldEvents(plan, estimates);
  const moved = fits.flatMap(({ helmert, ...fit }) => (helmert ? [{ ...fit, helmert }] : []));
  const byNetwork = range(networkCount).map((k) =>
    moved.filter(({ network }) => network === k).sort((a, b) => a.epoch - b.epoch),
  );
  const absorbed = absorbedMotion(plan.input.observations, plan.layout, byNetwork, events.length > 0);
  if (!absorbed?.isDeformation) return { absorbed, doubts: { events } };
  const byId = new Map(moved.map(({ solution, helmert }) => [solution, helmert]));
  const takenFrom = (solution: number, xyz: Vec3): Vec3 => {
    const helmert = byId.get(solution);
    return helmert ? helmertShift(helmert, xyz) : ZERO;
  };
  return { absorbed, doubts: { events, takenFrom } };
}

/** Solves a planned stack, and gives all that follows from the solution. Every covariance is scaled by the variance factors. */
export function solveStack(plan: StackPlan, solver: Solver, networkCount: number, progress: Progress = UNHEARD): Stack {
  const { input, layout, models, unknowns, referenceEpoch } = plan;
  const options = { estimateFactors: input.estimateVarianceFactors, hasPriors: hasWeightedPriors(plan) };
  const adjusted = adjust(solver, networkCount, options, during(progress, 0, 0.5));
  const { solved, factors } = adjusted;
  const { fits } = solved;
  const scale = adjusted.scale ?? 1;
  const own = solved.cofactors(unknowns.terms, during(progress, 0.5, 0.95)).map((matrix) => scaled(matrix, scale));
  const residuals = residualsOf(
    plan,
    solved.x,
    factors.map((factor) => factor * scale),
  );
  const x = plan.allStandInFrame && input.alignSeries ? movedOntoFrame(plan, solved.x) : solved.x;
  const estimatesOf = (t: number, covariance: Matrix): StationEstimates => {
    const values = Float64Array.from(rowsOf(unknowns.terms[t]), (row) => x[row]);
    return stationEstimates(layout.tracks[t], models[t], { values, covariance }, referenceEpoch);
  };
  const plain = own.map((covariance, t) => estimatesOf(t, covariance));
  const { absorbed, doubts } = datumDoubts(plan, plain, residuals.solutions, networkCount);
  const errors = layout.tracks.map(({ rows }, t) => {
    const first = residuals.tracks[t].records.first * RESIDUAL_BYTES;
    const points = (): ResidualPoint[] =>
      readResiduals(residuals.records.subarray(first, first + rows.length * RESIDUAL_BYTES));
    return modelErrorsOf(plan, t, plain[t], doubts, points);
  });
  const added = errors.map((one) => one && plus(one.tradeOff, one.bias));
  const stations = layout.tracks.map((track, t) => {
    const [error, extra] = [errors[t], added[t]];
    return {
      station: track.station.id,
      ...(extra ? estimatesOf(t, plus(own[t], extra)) : plain[t]),
      ...(error && { biasSigmas: sigmasIn(estimatesOf(t, error.bias)) }),
      ...residuals.tracks[t],
      observationCount: track.rows.length,
      model: input.relaxation ? { ...models[t], openTerms: error?.openTerms ?? [] } : models[t],
      threes: unknowns.terms[t],
      known: track.known,
    };
  });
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
    areFactorsSettled: adjusted.isSettled,
    absorbed,
    residuals: residuals.records,
    covarianceOf(threes) {
      const packed = solved.packed(threes, scale, () => progress(0.95));
      const places = new Map(threes.map((three, i) => [three, i]));
      for (const [t, extra] of added.entries()) {
        if (extra)
          addToPacked(
            packed,
            threes.length,
            unknowns.terms[t].map((three) => places.get(three)),
            extra,
          );
      }
      return packed;
    },
  };
}
