import { placeOf } from '../../db/stations/stations.js';
import { toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { ambiguous } from '../../jobs/1-base/lookup/station-refs.js';
import { builder } from '../core/builder.js';
import { stationCandidates } from '../core/loaders.js';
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
}));
