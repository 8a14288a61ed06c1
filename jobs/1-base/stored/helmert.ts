import { object, statistic, statistics } from '../../../db/stored/codec.js';

export const helmert = object({
  translation: ['translation', statistics],
  scale: ['scale', statistic],
  rotation: ['rotation', statistics],
});

export const helmertWithRates = object({ offset: ['offset', helmert], rate: ['rate', helmert] });
