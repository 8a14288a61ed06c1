import type { Position } from '../../db/solutions/positions.js';
import { refuseUnknown } from '../../jobs/1-base/lookup/station-refs.js';
import type { Placed } from '../../jobs/3-analysis/align/outcome.js';
import { builder } from '../core/builder.js';
import type { Context } from '../core/context.js';
import { stationCandidates, stationOfRecord } from '../core/loaders.js';
import { addPlaceFields } from '../core/placed.js';
import { StationType } from '../core/refs.js';
import { EnuType, toMm, XyzType } from '../core/shapes.js';
import { NEEDS_SIGMAS } from '../core/sigmas.js';

export type PlacedStation = Placed & Pick<Position, 'recordId' | 'entry' | 'epoch'>;

export const StationPositionType = builder.objectRef<PlacedStation>('StationPosition').implement({
  description: 'A station in one solution. It stands twice where the file splits its week at a jump.',
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'Whose position it is.',
      resolve: ({ recordId }, _, context) => stationOfRecord(context, recordId),
    }),
    epoch: t.expose('epoch', {
      type: 'Epoch',
      description: "When the coordinates hold. It can differ from the solution's epoch.",
    }),
    xyz: t.expose('xyz', { type: XyzType, description: 'In metres.' }),
    sigmaEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description: 'In the same datum as `xyz`. Null where the file gives none.',
      extensions: NEEDS_SIGMAS,
      resolve: ({ sigmaEnu }) => sigmaEnu && toMm(sigmaEnu),
    }),
  }),
});

addPlaceFields(StationPositionType, (position) => position);

export const STATIONS_ARG = builder.args((t) => ({
  stations: t.stringList({
    description: 'As for `station`. By default, all. Those that this solution lacks are left out.',
  }),
}));

/** The records of every station that the references can mean; undefined for all. */
export async function recordsOfRefs(
  context: Context,
  refs: readonly string[] | null | undefined,
): Promise<number[] | undefined> {
  if (!refs) return undefined;
  const candidates = await Promise.all(refs.map((ref) => stationCandidates(context, ref)));
  refuseUnknown(refs, candidates);
  return candidates.flat().flatMap(({ recordIds }) => recordIds);
}
