import { type Matrix, mirrorUpper, zeros } from '../../geodesy/linalg/matrix.js';
import { FileError } from '../input/file-error.js';
import { LimitError, MOST, requireAtMost } from '../input/limits.js';
import { LF } from '../input/plain-text.js';
import { lineEnd, numberIn } from '../input/text.js';
import type { Block } from './blocks.js';
import type { Parameter, SinexMatrix } from './sinex.js';

/**
 * A file with fewer bytes of text than this for each element of the square matrix counts as mostly unwritten. A
 * triangle that is written in full takes 13 bytes for each.
 */
const LEAST_BYTES = 3;

const [SPACE, STAR, PLUS, MINUS, DOT, DIGIT_0, LOWER_D, LOWER_E] = [...' *+-.0de'].map((character) =>
  character.charCodeAt(0),
);
const POWERS_OF_TEN = Float64Array.from({ length: 60 }, (_, i) => Number(`1e${i}`));

/**
 * Reads the numbers of the line at `start` into `fields`, and returns where the line ends. The last element of
 * `fields` gets their count. A matrix has a million numbers, so this works on bytes and makes no string.
 */
function scanLine(bytes: Buffer, start: number, fields: Float64Array, line: number): number {
  const end = bytes.length;
  let at = start;
  let count = 0;
  while (at < end && bytes[at] !== LF) {
    if (bytes[at] <= SPACE) {
      at++;
      continue;
    }
    const first = at;
    const negative = bytes[at] === MINUS;
    if (negative || bytes[at] === PLUS) at++;
    const digitsFrom = at;
    let mantissa = 0;
    let point = -1;
    for (; at < end; at++) {
      const digit = bytes[at] - DIGIT_0;
      if (digit >= 0 && digit <= 9) mantissa = 10 * mantissa + digit;
      else if (bytes[at] === DOT && point < 0) point = at;
      else break;
    }
    let plain = at - digitsFrom > (point < 0 ? 0 : 1) && at - digitsFrom < 25;
    let exponent = point < 0 ? 0 : point + 1 - at;
    const letter = at < end ? bytes[at] | 0x20 : 0;
    if ((letter === LOWER_E || letter === LOWER_D) && at + 3 < end) {
      const sign = bytes[at + 1];
      const tens = bytes[at + 2] - DIGIT_0;
      const ones = bytes[at + 3] - DIGIT_0;
      plain &&= (sign === PLUS || sign === MINUS) && tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9;
      exponent += sign === MINUS ? -(10 * tens + ones) : 10 * tens + ones;
      if (plain) at += 4;
    }
    let value: number;
    if (plain && (at === end || bytes[at] <= SPACE) && Math.abs(exponent) < POWERS_OF_TEN.length) {
      // The result is within two rounding errors of the decimal value.
      const size = exponent < 0 ? mantissa / POWERS_OF_TEN[-exponent] : mantissa * POWERS_OF_TEN[exponent];
      value = negative ? -size : size;
    } else {
      while (at < end && bytes[at] > SPACE) at++;
      value = numberIn({ number: line, text: '' }, bytes.toString('latin1', first, at), 'the matrix element');
    }
    if (count === fields.length - 1)
      throw new FileError(line, 'a matrix line holds two indices and at most three elements.');
    fields[count++] = value;
  }
  fields[fields.length - 1] = count;
  return at;
}

/** How the parameters map to a matrix's rows. */
export interface MatrixLayout {
  readonly n: number;
  /** The row for each parameter index; −1 for an index that is not used. */
  readonly rowOf: Int32Array;
  /** The size of all the file's matrix blocks, in bytes. */
  readonly written: number;
}

export function matrixLayout(parameters: readonly Parameter[], written: number): MatrixLayout {
  const rowOf = new Int32Array((parameters.at(-1)?.index ?? 0) + 1).fill(-1);
  for (const [row, { index }] of parameters.entries()) rowOf[index] = row;
  return { n: parameters.length, rowOf, written };
}

/** Checks the limits first, so that a few lines of text cannot claim gigabytes of memory. */
function allocateMatrix({ n, written }: MatrixLayout, line: number): Matrix {
  requireAtMost(n, MOST.matrixParameters, 'parameters in a matrix', line);
  if (n <= MOST.sparseParameters || written >= LEAST_BYTES * n * n) return zeros(n);
  throw new LimitError(
    line,
    `this matrix of ${n} parameters is mostly unwritten, and the limit for such a one is ${MOST.sparseParameters.toLocaleString('en')}. Without its matrices, the file is read by its sigmas.`,
  );
}

/** Undefined for a block without data lines. */
function readElements({ body, line: titleLine, name }: Block, layout: MatrixLayout): Matrix | undefined {
  const { n, rowOf } = layout;
  const fields = new Float64Array(6);
  let matrix: Matrix | undefined;
  for (let at = 0, line = titleLine + 1; at < body.length; at++, line++) {
    if (body[at] === STAR) {
      at = lineEnd(body, at);
      continue;
    }
    at = scanLine(body, at, fields, line);
    const count = fields[5];
    if (count === 0) continue;
    if (count < 3) throw new FileError(line, 'a matrix line needs a row, a column and an element.');
    matrix ??= allocateMatrix(layout, titleLine);
    const row = rowOf[fields[0]] ?? -1;
    for (let k = 2; k < count; k++) {
      // Some writers pad a row's last line with zeros, past the diagonal or the last parameter.
      if (fields[k] === 0 && row >= 0) continue;
      const col = rowOf[fields[1] + k - 2] ?? -1;
      if (row < 0 || col < 0) {
        throw new FileError(
          line,
          `${name} refers to parameter ${row < 0 ? fields[0] : fields[1] + k - 2}, which is not one of the matrix's ${n} parameters.`,
        );
      }
      const cell = row < col ? row * n + col : col * n + row;
      if (matrix.data[cell] !== 0 && Math.abs(matrix.data[cell] / fields[k] - 1) > 1e-9) {
        throw new FileError(
          line,
          `element ${fields[0]}, ${fields[1] + k - 2} of ${name} is given twice, with different values.`,
        );
      }
      matrix.data[cell] = fields[k];
    }
  }
  return matrix;
}

/** The upper triangle holds correlations, with the sigmas on the diagonal. */
function correlationsToCovariance({ rows: n, data }: Matrix, { line, name }: Block): void {
  const sigmas = Float64Array.from({ length: n }, (_, i) => data[i * (n + 1)]);
  for (let i = 0; i < n; i++) {
    data[i * (n + 1)] = Math.sign(sigmas[i]);
    for (let j = i; j < n; j++) {
      data[i * n + j] *= sigmas[i] * sigmas[j];
      if (!Number.isFinite(data[i * n + j]))
        throw new FileError(line, `${name} has a sigma or a correlation too large to be true.`);
    }
  }
}

export function readMatrix(block: Block, layout: MatrixLayout): SinexMatrix | undefined {
  const values = readElements(block, layout);
  if (!values) return undefined;
  const [triangle, type] = block.name.includes('NORMAL_EQUATION') ? [block.options[0], 'INFO'] : block.options;
  if ((triangle !== 'L' && triangle !== 'U') || (type !== 'COVA' && type !== 'CORR' && type !== 'INFO')) {
    throw new FileError(
      block.line,
      `the title of ${block.name} must say L or U, and COVA, CORR or INFO; it says "${block.options.join(' ')}".`,
    );
  }
  if (type === 'CORR') correlationsToCovariance(values, block);
  return { triangle, type, values: mirrorUpper(values), line: block.line };
}
