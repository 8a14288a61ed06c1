// The columns of frame_station. Metres, metres per year, and epochs in milliseconds since 1970.
import { integer, list, number, numberOr, object, oneOf, optional, statistics, vector } from './codec.js';
import { shape } from './shape.js';

export const postSeismicTerm = object({
  kind: ['kind', oneOf('log', 'exp')],
  earthquake: ['earthquake', number],
  axis: ['axis', integer],
  amplitude: ['amplitude', number],
  timeConstantYears: ['timeConstantYears', number],
});

export const POST_SEISMIC_TERMS = shape('list of post-seismic terms', list(postSeismicTerm));

/** `statedDates` reads validFrom, validTo and referenceEpoch in SQL. */
export const FRAME_SEGMENTS = shape(
  'list of frame segments',
  list(
    object({
      validFrom: ['validFrom', numberOr(-Infinity)],
      validTo: ['validTo', numberOr(Infinity)],
      dataFrom: ['dataFrom', optional(number)],
      dataTo: ['dataTo', optional(number)],
      referenceEpoch: ['referenceEpoch', number],
      xyz: ['xyz', vector],
      sigma: ['sigma', optional(statistics)],
      velocity: ['velocity', vector],
      velocitySigma: ['velocitySigma', optional(statistics)],
    }),
  ),
);
