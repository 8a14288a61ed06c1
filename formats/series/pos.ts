// EarthScope's pos series. Its header names the station and the frame.
import { cartesianFrom, checkedAgainstMjd, instantOf } from './fields.js';
import { rowFormat } from './row-format.js';

export const EARTHSCOPE_POS = rowFormat({
  id: 'pos',
  name: 'an EarthScope pos series',
  producer: 'EARTHSCOPE',
  columns: [24, 25],
  start: /^\d{8} \d{1,6} \d{5}/,
  readRow: (line, fields) => ({
    epoch: checkedAgainstMjd(line, instantOf(line, `${fields[0]} ${fields[1].padStart(6, '0')}`), fields[2]),
    ...cartesianFrom(line, fields, 3),
  }),
});
