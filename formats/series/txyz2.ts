// NGL's txyz2 series: geocentric coordinates, a row for each day.
import { cartesianFrom, nglNoon } from './fields.js';
import { rowFormat } from './row-format.js';

export const NGL_TXYZ2 = rowFormat({
  id: 'txyz2',
  name: 'an NGL txyz2 series',
  producer: 'NGL',
  columns: [13],
  start: /^\S+ \d\d[A-Z]{3}\d\d \S+ \S*[.,]/i,
  readRow: (line, fields) => ({
    code: fields[0],
    epoch: nglNoon(line, fields),
    // The file's correlations run xy, yz, xz, so the last two are swapped.
    ...cartesianFrom(line, [...fields.slice(0, 10), fields[11], fields[10]], 3),
  }),
});
