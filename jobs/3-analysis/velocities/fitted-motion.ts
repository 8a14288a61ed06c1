// Turns the solver's output into the part of a result that a stack shares with a single station's trajectory.

import type { Station } from '../../../db/stations/stations.js';
import type { StackPlan } from '../../../geodesy/stack/plan.js';
import { RESIDUAL_BYTES, readResiduals } from '../../../geodesy/stack/residual-series.js';
import type { Stack } from '../../../geodesy/stack/stack.js';
import type { Notice } from '../../1-base/notices/notice.js';
import type { FittedMotion, RejectedPoint } from './field.js';

function rejectedPoints(
  { outliers, input }: StackPlan,
  stack: Stack,
  recordOf: (id: string) => number,
): RejectedPoint[] {
  const results = new Map(stack.stations.map((result) => [result.station, result]));
  return [...outliers].flatMap(([{ id }, rows]) => {
    const { records, observationCount } = results.get(id) ?? { records: { first: 0, count: 0 }, observationCount: 0 };
    const bytes = stack.residuals.subarray(
      (records.first + observationCount) * RESIDUAL_BYTES,
      (records.first + records.count) * RESIDUAL_BYTES,
    );
    const residuals = new Map(readResiduals(bytes).map(({ solution, epoch, enu }) => [`${solution} ${epoch}`, enu]));
    return Array.from(rows, (row) => {
      const [solutionId, epoch] = [input.observations.solution[row], input.observations.epoch[row]];
      return {
        recordId: recordOf(id),
        solutionId,
        epoch,
        residualEnu: residuals.get(`${solutionId} ${epoch}`) ?? null,
      };
    });
  });
}

/**
 * Identifies a solved stack's stations by their records, and puts those that were asked for first. `stations` must hold
 * every station of the adjustment, by id.
 */
export function toFittedMotion(
  plan: StackPlan,
  stack: Stack,
  stations: ReadonlyMap<string, Station>,
  asked: readonly Station[],
  warnings: readonly Notice[],
): FittedMotion {
  const results = new Map(stack.stations.map((result) => [result.station, result]));
  const askedResults = asked.flatMap(({ id }) => results.get(id) ?? []);
  const inOrder = [...new Set([...askedResults, ...stack.stations])];
  const indexOf = new Map(inOrder.map(({ station }, i) => [station, i]));
  const stationOf = (id: string): Station => stations.get(id) as Station;
  return {
    referenceEpoch: plan.referenceEpoch,
    varianceFactor: stack.varianceFactor,
    stations: inOrder.map(({ station, ...result }) => {
      const { recordIds, code, points, domes, description } = stationOf(station);
      return { ...result, recordId: recordIds[0], name: { code, point: points[0] ?? 'A', domes, description } };
    }),
    askedCount: askedResults.length,
    rejected: rejectedPoints(plan, stack, (id) => stationOf(id).recordIds[0]),
    frameFit: {
      ...stack.frameFit,
      residuals: stack.frameFit.residuals.map((residual) => ({
        ...residual,
        station: indexOf.get(residual.station) as number,
      })),
    },
    datumParameters: plan.allStandInFrame && !plan.input.alignSeries ? [] : plan.input.parameters,
    allStandInFrame: plan.allStandInFrame,
    hasSeveralNetworks: new Set(stack.solutions.map(({ network }) => network)).size > 1,
    warnings,
  };
}
