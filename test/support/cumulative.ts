// Makes cumulative SINEX files with a covariance matrix of any size, for the tests of large files.

import { writeSinex } from '../../formats/sinex/write.js';
import { seededRandom } from '../../geodesy/numerics/random.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';

/** A frame's SINEX text without its last line, for `withMatrix` to continue. */
export const frameOutline = (world) => writeSinex(frameSinex(world, world.stations)).replace('%ENDSNX\n', '');

/**
 * The rows of a lower triangle, a megabyte at a time. The elements repeat, so that the text compresses quickly and
 * about tenfold.
 */
export function* matrixRows(megabytes) {
  const random = seededRandom('rows');
  const element = () => ` ${(1 + 8 * random.uniform()).toFixed(14)}E-09`.padStart(22);
  const elements = Array.from({ length: 97 }, () => element() + element() + element());
  const index = (value) => String(value).padStart(6);
  for (let row = 1, column = 1, count = 0, left = megabytes; left > 0; left--) {
    let text = '';
    while (text.length < 1e6) {
      text += `${index(row)}${index(column)}${elements[count++ % elements.length]}\n`;
      [row, column] = column + 3 > row ? [row + 1, 1] : [row, column + 3];
    }
    yield Buffer.from(text, 'latin1');
  }
}

export function* withMatrix(outline, megabytes) {
  yield Buffer.from(`${outline}+SOLUTION/MATRIX_ESTIMATE L COVA\n`);
  yield* matrixRows(megabytes);
  yield Buffer.from('-SOLUTION/MATRIX_ESTIMATE L COVA\n%ENDSNX\n');
}
