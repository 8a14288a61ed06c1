// A matrix has a million numbers, so its digits go straight into bytes.
import type { Parameter, SinexMatrix } from './sinex.js';
import { scientific } from './write-fields.js';

const PIECE_BYTES = 2 ** 20;
const LONGEST_LINE = 100;
const [SPACE, PLUS, MINUS, DOT, DIGIT_0, UPPER_E, LF] = [...' +-.0E\n'].map((character) => character.charCodeAt(0));
const POWERS_OF_TEN = Float64Array.from({ length: 100 }, (_, i) => Number(`1e${i}`));

/** Writes the last `count` digits of a 32-bit number, ending before `end`. Returns the number without those digits. */
function putDigits(bytes: Buffer, end: number, count: number, number: number): number {
  let rest = number | 0;
  for (let at = end - 1; at >= end - count; at--) {
    const tens = (rest / 10) | 0;
    bytes[at] = DIGIT_0 + rest - 10 * tens;
    rest = tens;
  }
  return rest;
}

function putIndex(bytes: Buffer, at: number, index: number): number {
  putDigits(bytes, at + 6, 6, index);
  for (let i = at; bytes[i] === DIGIT_0; i++) bytes[i] = SPACE;
  return at + 6;
}

/** Writes a blank and a number of 15 digits, correct to one unit of the last digit. Returns the offset after it. */
function putElement(bytes: Buffer, at: number, value: number): number {
  const size = Math.abs(value);
  const exponent = size === 0 ? 0 : Math.floor(Math.log10(size));
  const digits = exponent <= 14 && exponent > -85 ? Math.round(size * POWERS_OF_TEN[14 - exponent]) : Number.NaN;
  if (size !== 0 && !(digits > 1e14 && digits < 1e15))
    return at + bytes.write(` ${scientific(value, 14)}`, at, 'latin1');
  const high = Math.floor(digits / 1e7);
  bytes[at] = SPACE;
  bytes[at + 1] = value < 0 ? MINUS : SPACE;
  bytes[at + 2] = DIGIT_0 + putDigits(bytes, at + 11, 7, high);
  bytes[at + 3] = DOT;
  putDigits(bytes, at + 18, 7, digits - 1e7 * high);
  bytes[at + 18] = UPPER_E;
  bytes[at + 19] = exponent < 0 ? MINUS : PLUS;
  putDigits(bytes, at + 22, 2, Math.abs(exponent));
  return at + 22;
}

function rowOf({ type, values: { rows: n, data } }: SinexMatrix, i: number): Float64Array {
  const row = data.subarray(i * n, (i + 1) * n);
  const sigma = (j: number): number => Math.sqrt(data[j * (n + 1)]);
  return type === 'CORR' ? row.map((value, j) => value && (i === j ? sigma(i) : value / (sigma(i) * sigma(j)))) : row;
}

function putRow(bytes: Buffer, start: number, matrix: SinexMatrix, indices: Int32Array, i: number): number {
  const row = rowOf(matrix, i);
  const end = matrix.triangle === 'L' ? i + 1 : row.length;
  let at = start;
  for (let j = matrix.triangle === 'L' ? 0 : i; j < end; ) {
    const first = j;
    let isEmpty = true;
    // A line's elements belong to consecutive indices.
    for (; j < end && j < first + 3 && indices[j] - indices[first] === j - first; j++)
      if (row[j] !== 0) isEmpty = false;
    if (isEmpty) continue;
    at = putIndex(bytes, putIndex(bytes, at, indices[i]), indices[first]);
    for (let k = first; k < j; k++) at = putElement(bytes, at, row[k]);
    bytes[at++] = LF;
  }
  return at;
}

/** Yields the block in pieces, since the whole can be longer than a string may be. */
export function* matrixBlock(
  name: string,
  matrix: SinexMatrix | undefined,
  parameters: readonly Parameter[],
): Generator<string> {
  if (!matrix?.values.data.some(Boolean)) return;
  const title = `SOLUTION/${name} ${name.includes('NORMAL') ? matrix.triangle : `${matrix.triangle} ${matrix.type}`}`;
  yield `+${title}\n`;
  const indices = Int32Array.from(parameters, ({ index }) => index);
  const bytes = Buffer.allocUnsafe(PIECE_BYTES + LONGEST_LINE * indices.length);
  for (let i = 0, at = 0; i < indices.length; i++) {
    at = putRow(bytes, at, matrix, indices, i);
    if (at < PIECE_BYTES && i < indices.length - 1) continue;
    yield bytes.toString('latin1', 0, at);
    at = 0;
  }
  yield `-${title}\n`;
}
