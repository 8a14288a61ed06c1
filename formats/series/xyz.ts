// The IGS's xyz series. Only the file's name says which station it is of, as in CKSV_igs.xyz.
import { cartesianFrom, checkedAgainstMjd, instantOf } from './fields.js';
import { rowFormat } from './row-format.js';

export const IGS_XYZ = rowFormat({
  id: 'xyz',
  name: 'an IGS xyz series',
  producer: 'IGS-SERIES',
  columns: [13],
  start: /^\d{3,4} \d \d{5}\S* \d{4}-\d\d-\d\dT/i,
  readRow: (line, fields) => ({
    epoch: checkedAgainstMjd(line, instantOf(line, fields[3]), fields[2]),
    ...cartesianFrom(line, fields, 4),
  }),
  isCodeGuessed: (code, fileName) => !fileName.startsWith(`${code}.`) && !/^\w{4}(\d\d[A-Z]{3})?_igs/i.test(fileName),
});
