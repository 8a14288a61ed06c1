// The values that the resolvers of a cumulative solution receive as their parents, and the loaders that they share.

import { readFields } from '../../db/velocities/results.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import type { ResidualPoint } from '../../geodesy/stack/residual-series.js';
import type { Uncertainty } from '../../geodesy/stack/uncertainty.js';
import type { FittedMotion, StationVelocity } from '../../jobs/3-analysis/velocities/field.js';
import { residualReader, STORED_FIELD, type VelocityResult } from '../../jobs/3-analysis/velocities/result.js';
import { computeUncertainties } from '../../jobs/3-analysis/velocities/uncertainty.js';
import { builder } from '../core/builder.js';
import { type Context, defineLoader, valueOrError } from '../core/context.js';
import { itself } from '../core/loaders.js';
import type { SortKey } from '../core/paged-list.js';

/** One station of a stack or of a single fit. `place` is its index in the result's stations. */
export interface ResultStation {
  readonly result: VelocityResult<FittedMotion>;
  readonly place: number;
  readonly station: StationVelocity;
}

/** One of a station's segments or jumps, with its index in the station's list of them. */
export interface StationItem<T> {
  readonly resultStation: ResultStation;
  readonly index: number;
  readonly value: T;
}

export const VelocityFieldType = builder.objectRef<VelocityResult>('VelocityField');
export const StationVelocityType = builder.objectRef<ResultStation>('StationVelocity');

export const resultById = defineLoader<number, VelocityResult>(async ({ db }, ids) => {
  const fields = await readFields(db, ids);
  return ids.map((resultId) => valueOrError(() => ({ resultId, field: STORED_FIELD.read(fields.get(resultId)) })));
}, itself);

export function resultStationAt(result: VelocityResult<FittedMotion>, place: number): ResultStation {
  return { result, place, station: result.field.stations[place] };
}

/** By the code that the station had when the result was computed, which never changes. */
export function stationSortKey({ name, recordId }: StationVelocity): SortKey {
  return [name.code, recordId];
}

export function itemsOfStation<T>(resultStation: ResultStation, values: readonly T[]): StationItem<T>[] {
  return values.map((value, index) => ({ resultStation, index, value }));
}

/** Groups the stations by their result, calls `fetch` once for each result, and returns the values in the stations' order. */
async function byResult<T>(
  stations: readonly ResultStation[],
  fetch: (result: VelocityResult<FittedMotion>, stationIndices: number[]) => Promise<readonly T[]>,
): Promise<T[]> {
  const found = new Map<ResultStation, T>();
  for (const [result, own] of groupBy(stations, (resultStation) => resultStation.result)) {
    const values = await fetch(
      result,
      own.map(({ place }) => place),
    );
    for (const [i, resultStation] of own.entries()) found.set(resultStation, values[i]);
  }
  return stations.map((resultStation) => found.get(resultStation) as T);
}

export const residualsOf = defineLoader<ResultStation, ResidualPoint[]>(
  ({ db }, stations) =>
    byResult(stations, async (result, stationIndices) => {
      const residualsAt = await residualReader(db, result, stationIndices);
      return stationIndices.map((index) => residualsAt(index).sort((a, b) => a.epoch - b.epoch));
    }),
  ({ station }) => station,
);

const fitNoise = defineLoader<ResultStation, Uncertainty | null, number>(
  ({ threads }, stations, limitSeconds) =>
    byResult(stations, (result, stationIndices) =>
      threads.run(computeUncertainties, { result, stationIndices, limitSeconds }),
    ),
  ({ station }) => station,
);

export async function uncertaintyOf(context: Context, resultStation: ResultStation): Promise<Uncertainty | null> {
  const { uncertainty } = resultStation.station;
  return uncertainty === undefined ? fitNoise(context, resultStation, context.requestSeconds) : uncertainty;
}
