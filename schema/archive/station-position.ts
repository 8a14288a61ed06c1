import type { Position } from '../../db/solutions/positions.js';
import { refuseUnknownStations } from '../../jobs/1-base/lookup/station-refs.js';
import type { PositionWithSigmas } from '../../jobs/3-analysis/align/outcome.js';
import { builder } from '../core/builder.js';
import type { Context } from '../core/context.js';
import { stationCandidates, stationOfRecord } from '../core/loaders.js';
import { addPlaceFields } from '../core/placed.js';
import { StationType } from '../core/refs.js';
import { EnuType, toMm, XyzType } from '../core/shapes.js';
import { NEEDS_SIGMAS } from '../core/sigmas.js';

export type PlacedStation = PositionWithSigmas & Pick<Position, 'recordId' | 'entry' | 'epoch'>;

export const StationPositionType = builder.objectRef<PlacedStation>('StationPosition').implement({
  description:
    "A station's position in one solution. A station has two positions if the file splits its week at a jump.",
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station that has this position.',
      resolve: ({ recordId }, _, context) => stationOfRecord(context, recordId),
    }),
    epoch: t.expose('epoch', {
      type: 'Epoch',
      description: "The epoch at which the coordinates hold. It can differ from the solution's epoch.",
    }),
    xyz: t.expose('xyz', { type: XyzType, description: 'The geocentric X, Y and Z, in metres.' }),
    sigmaEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description:
        "The position's standard deviations in east, north and up, in mm and in the same datum as `xyz`. Null if the file gives none.",
      extensions: NEEDS_SIGMAS,
      resolve: ({ sigmaEnu }) => sigmaEnu && toMm(sigmaEnu),
    }),
  }),
});

addPlaceFields(StationPositionType, (position) => position);

export const STATIONS_ARG = builder.args((t) => ({
  stations: t.stringList({
    description:
      'Only these stations, each by its code, nine-character name, DOMES number or id. A station that this solution lacks is left out, and one that the archive lacks is an error. By default, all stations.',
  }),
}));

/** The ids of the records of every station that the references can mean. Undefined, meaning all stations, if no list is given. */
export async function recordsOfRefs(
  context: Context,
  refs: readonly string[] | null | undefined,
): Promise<number[] | undefined> {
  if (!refs) return undefined;
  const candidates = await Promise.all(refs.map((ref) => stationCandidates(context, ref)));
  refuseUnknownStations(refs, candidates);
  return candidates.flat().flatMap(({ recordIds }) => recordIds);
}
