import { pageStations, placeOf } from '../../db/stations/stations.js';
import { printable } from '../../formats/input/text.js';
import { toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { requireNetwork } from '../../jobs/1-base/lookup/lookup.js';
import { ambiguous, candidatesFor } from '../../jobs/1-base/lookup/station-refs.js';
import { validBox } from '../../jobs/1-base/lookup/user-text.js';
import { builder, given } from '../core/builder.js';
import { stationCandidates } from '../core/loaders.js';
import { connectionOf, PAGE_ARGS, pageSize, readCursor } from '../core/paging.js';
import { StationType } from '../core/refs.js';
import { GeodeticType } from '../core/shapes.js';

StationType.implement({
  description: 'A code plus a DOMES number, checked against position; without a DOMES number, a code plus a position.',
  fields: (t) => ({
    id: t.exposeID('id', {
      description:
        'Such as WTZR-14201M010; with latitude and longitude where code and DOMES do not suffice. An id that has changed still finds its station.',
    }),
    code: t.exposeString('code', { description: 'Four characters, in upper case. Stations far apart can share one.' }),
    domes: t.exposeString('domes', {
      nullable: true,
      description: 'The IERS DOMES number. Null where the files give none, or a national number.',
    }),
    description: t.exposeString('description', { nullable: true, description: 'From the earliest file that has one.' }),
    location: t.field({
      type: GeodeticType,
      description: 'For maps: its earliest published position.',
      resolve: (station) => toGeodetic(placeOf(station)),
    }),
  }),
});

export const BoxInput = builder.inputType('BoxInput', {
  description: 'A range of latitude and longitude, edges included.',
  fields: (t) => ({
    west: t.float({ required: true, description: 'Degrees east, from -180 to 360.' }),
    south: t.float({ required: true, description: 'Degrees north.' }),
    east: t.float({ required: true, description: 'Degrees east, from -180 to 360.' }),
    north: t.float({ required: true, description: 'Degrees north.' }),
  }),
});

const StationFilter = builder.inputType('StationFilter', {
  description: 'A station must pass every part that is given.',
  fields: (t) => ({
    refs: t.stringList({
      description: 'As for `station`. An ambiguous one gives all its candidates, and an unknown one none.',
    }),
    network: t.string({ description: 'Held by a current solution of this network.' }),
    search: t.string({
      description:
        'Text within the id (so the code or DOMES number) or the description, in any letter case; or a 9-character name.',
    }),
    box: t.field({ type: BoxInput, description: 'Degrees. `west` greater than `east` crosses the 180th meridian.' }),
    includeFrameOnly: t.boolean({
      defaultValue: false,
      description: 'Also list stations that only a frame or a superseded revision holds. `refs` finds those anyway.',
    }),
  }),
});

const StationConnection = connectionOf(StationType, ({ id }) => id);

builder.queryFields((t) => ({
  station: t.field({
    type: StationType,
    nullable: true,
    description:
      'By 4-character code, 9-character name, DOMES number or id, in any letter case. Null if unknown; an error that lists the candidates if ambiguous.',
    args: {
      ref: t.arg.string({ required: true, description: 'Such as WTZR, WTZR00DEU, 14201M010 or WTZR-14201M010.' }),
    },
    resolve: async (_, { ref }, context) => {
      const candidates = await stationCandidates(context, ref);
      if (candidates.length > 1) throw ambiguous(ref, candidates);
      return candidates[0];
    },
  }),
  stations: t.field({
    type: StationConnection,
    description: 'The stations of the current solutions, in the order of their ids.',
    args: { filter: t.arg({ type: StationFilter, description: 'By default, all of them.' }), ...PAGE_ARGS },
    resolve: async (_, args, { workspace: { db } }) => {
      const { refs, network, search, box, includeFrameOnly = false } = given(args.filter ?? {});
      const idsOf = async (some: readonly string[]): Promise<string[]> =>
        (await candidatesFor(db, some)).flat().map(({ id }) => id);
      const filter = {
        ids: refs && (await idsOf(refs)),
        networkId: network === undefined ? undefined : (await requireNetwork(db, network)).id,
        search: search && printable(search),
        searchIds: search ? await idsOf([search]) : undefined,
        box: box && validBox(box),
        includeFrameOnly: includeFrameOnly || refs !== undefined,
      };
      return pageStations(
        db,
        filter,
        pageSize(args.first),
        args.after ? readCursor('Station', args.after, /^[ -~]+$/)[0] : undefined,
      );
    },
  }),
}));
