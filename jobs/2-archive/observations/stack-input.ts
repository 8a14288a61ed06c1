// Converts the archive's stations and datasets into the input of geodesy/stack.

import type { Station } from '../../../db/stations/stations.js';
import { HELMERT_PARAMETERS } from '../../../geodesy/coordinates/helmert.js';
import { rowsClearOfEarthquakes } from '../../../geodesy/stack/earthquake-rows.js';
import type { StackInput, StackOptions, StackStation } from '../../../geodesy/stack/input.js';
import { groupRows, type Observations } from '../../../geodesy/stack/observations.js';
import { earthquakesIn } from '../../../geodesy/stations/jump.js';
import { type AcceptedPeriod, periodCovers } from '../tables/periods.js';
import type { ObservationSource } from './source.js';

/** A station, with what the curation table, the earthquake catalogue and the frame say about it. */
export interface StationFacts extends Omit<StackStation, 'id' | 'rows'> {
  readonly station: Station;
  /** The station's outlier periods, in which its positions are left out. */
  readonly periods: readonly Omit<AcceptedPeriod, 'stationId'>[];
}

/** Positions, velocities and steps, with all seven Helmert parameters for each solution that stands in no frame. */
export const LINEAR_MODEL: StackOptions = {
  weighting: 'FULL',
  parameters: HELMERT_PARAMETERS,
  frequencies: [],
  rejectOutliers: true,
  estimateVarianceFactors: true,
};

/**
 * A station's rows leave out the positions in its outlier periods. Where post-seismic motion is estimated, they also leave
 * out the positions whose data spans an earthquake.
 */
export function stackInput(
  { networks, datasets, corrections }: ObservationSource,
  stations: readonly StationFacts[],
  observations: Observations,
  options: StackOptions,
): StackInput {
  const indexOfRecord = new Map(stations.flatMap(({ station }, i) => station.recordIds.map((id) => [id, i])));
  const networkOf = new Map(datasets.map(({ id, networkId }) => [id, networkId]));
  const rows = groupRows(
    observations.record.length,
    stations.length,
    (row) => indexOfRecord.get(observations.record[row]) as number,
  );
  const clearOfEarthquakes = rowsClearOfEarthquakes(observations, datasets);
  return {
    ...options,
    observations,
    solutions: datasets.map(({ id, networkId }) => ({
      id,
      network: networks.findIndex((network) => network.id === networkId),
      standsInFrame: corrections.inFrame.has(id),
    })),
    stations: stations.map(({ station, periods, ...facts }, i) => {
      const usable = options.relaxation ? clearOfEarthquakes(rows[i], earthquakesIn(facts.jumps)) : rows[i];
      const isOutlier = (row: number): boolean =>
        periods.some((period) =>
          periodCovers(period, observations.epoch[row], networkOf.get(observations.solution[row]) as number),
        );
      return { ...facts, id: station.id, rows: periods.length > 0 ? usable.filter((row) => !isOutlier(row)) : usable };
    }),
  };
}
