import { placeOf } from '../../db/stations/stations.js';
import { toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { ambiguousStationError } from '../../jobs/1-base/lookup/station-refs.js';
import { builder } from '../core/builder.js';
import { stationCandidates } from '../core/loaders.js';
import { StationType } from '../core/refs.js';
import { GeodeticType } from '../core/shapes.js';

StationType.implement({
  description:
    'One geodetic marker. It is identified by its code and DOMES number, checked against its position. Without a DOMES number, it is identified by its code and position.',
  fields: (t) => ({
    id: t.exposeID('id', {
      description:
        "The station's id, such as WTZR-14201M010. It includes latitude and longitude where the code and DOMES number do not identify the station. If an id changes, the old id still finds the station.",
    }),
    code: t.exposeString('code', {
      description: "The station's four-character code, in upper case. Stations that are far apart can share a code.",
    }),
    domes: t.exposeString('domes', {
      nullable: true,
      description: "The station's IERS DOMES number. Null if the files give none, or give a national number instead.",
    }),
    description: t.exposeString('description', {
      nullable: true,
      description: "The station's free-text description, from the earliest file that has one. Null if no file has one.",
    }),
    location: t.field({
      type: GeodeticType,
      description: "The station's approximate location, for maps. It is the earliest published position.",
      resolve: (station) => toGeodetic(placeOf(station)),
    }),
  }),
});

export const BoxInput = builder.inputType('BoxInput', {
  description: 'A range of latitude and longitude, including its edges.',
  fields: (t) => ({
    west: t.float({
      required: true,
      description: 'The longitude of the western edge, in degrees east from -180 to 360.',
    }),
    south: t.float({ required: true, description: 'The latitude of the southern edge, in degrees north.' }),
    east: t.float({
      required: true,
      description: 'The longitude of the eastern edge, in degrees east from -180 to 360.',
    }),
    north: t.float({ required: true, description: 'The latitude of the northern edge, in degrees north.' }),
  }),
});

builder.queryFields((t) => ({
  station: t.field({
    type: StationType,
    nullable: true,
    description:
      'One station, by its code, nine-character name, DOMES number or id. Null if no station fits. If several fit, the error lists their ids.',
    args: {
      ref: t.arg.string({
        required: true,
        description:
          "The station's code (WTZR), nine-character name (WTZR00DEU), DOMES number (14201M010) or id (WTZR-14201M010), in any letter case.",
      }),
    },
    resolve: async (_, { ref }, context) => {
      const candidates = await stationCandidates(context, ref);
      if (candidates.length > 1) throw ambiguousStationError(ref, candidates);
      return candidates[0];
    },
  }),
}));
