// NGL's tenv3 series: east, north and up, each as whole metres and a fraction.
import {
  DEGREE,
  enuRotation,
  fromGeodetic,
  latitudeAtArc,
  parallelRadius,
} from '../../geodesy/coordinates/ellipsoid.js';
import { fromSigmas, rotateBlockBack } from '../../geodesy/numerics/vector.js';
import { numberIn, type TextLine } from '../input/text.js';
import { checkedAgainstMjd, nglNoon, vectorFrom } from './fields.js';
import { rowFormat, type SeriesRow } from './row-format.js';

/** Northings are the meridian's arc from the equator, and eastings the parallel's from a reference meridian. */
function readRow(line: TextLine, fields: readonly string[]): SeriesRow {
  const at = (column: number, what: string): number =>
    numberIn(line, fields[column], `${what} in column ${column + 1}`);
  const [east, north, height] = [7, 9, 11].map(
    (column) => at(column, 'the whole metres') + at(column + 1, 'the fraction'),
  );
  const latitude = latitudeAtArc(north);
  const longitude = at(6, 'the reference longitude') * DEGREE + east / parallelRadius(latitude);
  const xyz = fromGeodetic({ latitude, longitude, height });
  const local = fromSigmas(vectorFrom(line, fields, 14, 'the sigma'), vectorFrom(line, fields, 17, 'the correlation'));
  return {
    code: fields[0],
    epoch: checkedAgainstMjd(line, nglNoon(line, fields), fields[3]),
    xyz,
    block: rotateBlockBack(enuRotation(xyz), local),
  };
}

export const NGL_TENV3 = rowFormat({
  id: 'tenv3',
  name: 'an NGL tenv3 series',
  producer: 'NGL',
  columns: [20, 23],
  start: /^\S+ \d\d[A-Z]{3}\d\d \S+ \d{5} \d{3,4} \d /i,
  readRow,
});
