// The archive's stations and solutions in the stack's terms.

import { HELMERT_PARAMETERS } from '../../../geodesy/coordinates/helmert.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import type { StackInput } from '../../../geodesy/stack/input.js';
import { unmixedRows } from '../../../geodesy/stack/mixed-rows.js';
import { groupRows, type Observations } from '../../../geodesy/stack/observations.js';
import { earthquakesIn } from '../../../geodesy/stations/jump.js';
import type { UsedPeriod } from './field.js';
import { knownMotion, modelOptions } from './options.js';
import type { VelocityInputs } from './request.js';
import type { Selection } from './selection.js';
import type { StackState } from './state.js';

/** Each station with its rows that lie in no outlier period and, where its post-seismic motion is estimated, span no earthquake. */
export function stackInput(
  inputs: VelocityInputs,
  selection: Selection,
  observations: Observations,
  periods: readonly UsedPeriod[],
  earlier?: StackState,
): StackInput {
  const { request, networks, solutions } = inputs;
  const placeOfRecord = new Map(selection.adjusted.flatMap(({ station }, i) => station.recordIds.map((id) => [id, i])));
  const periodsOf = groupBy(periods, ({ recordId }) => placeOfRecord.get(recordId));
  const networkOf = new Map(solutions.map(({ id, networkId }) => [id, networkId]));
  const rows = groupRows(
    observations.record.length,
    selection.adjusted.length,
    (row) => placeOfRecord.get(observations.record[row]) as number,
  );
  const covers = (row: number, { from, to, networkId }: UsedPeriod): boolean =>
    from <= observations.epoch[row] &&
    observations.epoch[row] <= to &&
    (networkId === null || networkId === networkOf.get(observations.solution[row]));
  const datumIds = new Set(selection.datum.map(({ id }) => id));
  const options = modelOptions(request);
  const unmixed = unmixedRows(observations, solutions);
  return {
    ...options,
    weighting: request.weighting,
    parameters: request.datumParameters.length > 0 ? [...new Set(request.datumParameters)] : HELMERT_PARAMETERS,
    sharingRadius: request.equalVelocitiesWithinM,
    estimateVarianceFactors: request.estimateVarianceFactors,
    alignSeries: request.datumStations !== undefined,
    origin: earlier?.equations.origin,
    observations,
    solutions: solutions.map(({ id, networkId }) => ({
      id,
      network: networks.findIndex((network) => network.id === networkId),
      standsInFrame: inputs.placement.inFrame.has(id),
    })),
    stations: selection.adjusted.map(({ station: { id } }, i) => {
      const own = periodsOf.get(i);
      const jumps = selection.jumps.get(id) ?? [];
      const usable = options.relaxation ? unmixed(rows[i], earthquakesIn(jumps)) : rows[i];
      return {
        id,
        rows: own ? usable.filter((row) => !own.some((period) => covers(row, period))) : usable,
        jumps,
        known: knownMotion(request, selection.frame.get(id)),
        earthquakes: selection.earthquakes.get(id),
        frame: selection.frame.get(id),
        isDatum: datumIds.has(id),
        anchor: earlier?.anchors.get(id),
      };
    }),
  };
}
