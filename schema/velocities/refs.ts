// What the parts of a cumulative solution are to their resolvers.

import { groupBy } from '../../geodesy/numerics/group-by.js';
import type { ResidualPoint } from '../../geodesy/stack/residual-series.js';
import type { Uncertainty } from '../../geodesy/stack/uncertainty.js';
import type { Fitted, StationVelocity } from '../../jobs/3-analysis/velocities/field.js';
import { type Result, residualReader } from '../../jobs/3-analysis/velocities/result.js';
import { computeUncertainties } from '../../jobs/3-analysis/velocities/uncertainty.js';
import { builder } from '../core/builder.js';
import { type Context, defineLoader } from '../core/context.js';

/** A station of a result. */
export interface Member {
  readonly result: Result<Fitted>;
  readonly place: number;
  readonly station: StationVelocity;
}

/** One of a station's segments or jumps. */
export interface Part<T> {
  readonly member: Member;
  readonly index: number;
  readonly value: T;
}

export const VelocityFieldType = builder.objectRef<Result>('VelocityField');
export const StationVelocityType = builder.objectRef<Member>('StationVelocity');

export function memberOf(result: Result<Fitted>, place: number): Member {
  return { result, place, station: result.field.stations[place] };
}

export function partsOf<T>(member: Member, values: readonly T[]): Part<T>[] {
  return values.map((value, index) => ({ member, index, value }));
}

/** Calls `fetch` once for each result among the members. */
async function byResult<T>(
  members: readonly Member[],
  fetch: (result: Result<Fitted>, places: number[]) => Promise<readonly T[]>,
): Promise<T[]> {
  const found = new Map<Member, T>();
  for (const [result, own] of groupBy(members, (member) => member.result)) {
    const values = await fetch(
      result,
      own.map(({ place }) => place),
    );
    for (const [i, member] of own.entries()) found.set(member, values[i]);
  }
  return members.map((member) => found.get(member) as T);
}

export const residualsOf = defineLoader<Member, ResidualPoint[]>(
  ({ db }, members) =>
    byResult(members, async (result, places) => {
      const residualsAt = await residualReader(db, result, places);
      return places.map((place) => residualsAt(place).sort((a, b) => a.epoch - b.epoch));
    }),
  ({ station }) => station,
);

const fitNoise = defineLoader<Member, Uncertainty | null, number>(
  ({ threads }, members, limitSeconds) =>
    byResult(members, (result, places) => threads.run(computeUncertainties, { result, places, limitSeconds })),
  ({ station }) => station,
);

export async function uncertaintyOf(context: Context, member: Member): Promise<Uncertainty | null> {
  const { uncertainty } = member.station;
  return uncertainty === undefined ? fitNoise(context, member, context.requestSeconds) : uncertainty;
}
