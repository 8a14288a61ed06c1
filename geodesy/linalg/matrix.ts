import { backend } from './backend.js';

/** A dense, row-major matrix. By convention, only the function that makes a matrix writes to it. */
export interface Matrix {
  readonly rows: number;
  readonly cols: number;
  readonly data: Float64Array;
}

export function zeros(rows: number, cols: number = rows): Matrix {
  return { rows, cols, data: new Float64Array(rows * cols) };
}

export function copy(a: Matrix): Matrix {
  return { ...a, data: a.data.slice() };
}

export function column(values: Float64Array): Matrix {
  return { rows: values.length, cols: 1, data: values };
}

export function fromRows(rows: readonly ArrayLike<number>[], cols: number): Matrix {
  const result = zeros(rows.length, cols);
  for (const [i, row] of rows.entries()) result.data.set(row, i * cols);
  return result;
}

export function diagonalMatrix(values: ArrayLike<number>): Matrix {
  const result = zeros(values.length);
  for (let i = 0; i < values.length; i++) result.data[i * (values.length + 1)] = values[i];
  return result;
}

export function diagonal(a: Matrix): Float64Array {
  const values = new Float64Array(a.rows);
  for (let i = 0; i < a.rows; i++) values[i] = a.data[i * (a.cols + 1)];
  return values;
}

export function submatrix(a: Matrix, rows: readonly number[], cols: readonly number[] = rows): Matrix {
  const result = zeros(rows.length, cols.length);
  const isWhole = cols.length === a.cols && cols.every((col, j) => col === j);
  for (let i = 0, at = 0; i < rows.length; i++) {
    const start = rows[i] * a.cols;
    if (isWhole) result.data.set(a.data.subarray(start, start + a.cols), i * a.cols);
    else for (let j = 0; j < cols.length; j++) result.data[at++] = a.data[start + cols[j]];
  }
  return result;
}

/** A matrix of `height` rows that has those of `a` at `rows`, and zeros in the others. */
export function spreadRows({ cols, data }: Matrix, rows: readonly number[], height: number): Matrix {
  const result = zeros(height, cols);
  for (let i = 0; i < rows.length; i++)
    for (let j = 0; j < cols; j++) result.data[rows[i] * cols + j] = data[i * cols + j];
  return result;
}

export function transpose(a: Matrix): Matrix {
  const result = zeros(a.cols, a.rows);
  for (let i = 0; i < a.rows; i++)
    for (let j = 0; j < a.cols; j++) result.data[j * a.rows + i] = a.data[i * a.cols + j];
  return result;
}

export function scaled(a: Matrix, factor: number): Matrix {
  const result = copy(a);
  for (let i = 0; i < result.data.length; i++) result.data[i] *= factor;
  return result;
}

/** A + factor B */
export function plus(a: Matrix, b: Matrix, factor = 1): Matrix {
  const result = copy(a);
  for (let i = 0; i < result.data.length; i++) result.data[i] += factor * b.data[i];
  return result;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** Which factors of a product are transposed. */
export type ProductForm = 'AB' | 'AtB' | 'ABt';

/** C += alpha times the product, in place. */
export function addProduct(c: Matrix, alpha: number, a: Matrix, b: Matrix, form: ProductForm = 'AB'): Matrix {
  const [transposeA, transposeB] = [form === 'AtB', form === 'ABt'];
  const k = transposeA ? a.rows : a.cols;
  if (k !== (transposeB ? b.cols : b.rows) || c.rows * k !== a.data.length || c.cols * k !== b.data.length) {
    throw new Error(`Shapes do not fit ${form}: ${a.rows}x${a.cols} and ${b.rows}x${b.cols}`);
  }
  if (k > 0 && c.data.length > 0) {
    backend().gemm({ m: c.rows, n: c.cols, k, alpha, a: a.data, transposeA, b: b.data, transposeB, c: c.data });
  }
  return c;
}

/** The upper triangle of C += alpha AᵀA, in place. Below the diagonal, C is left undefined. */
export function addGram(c: Matrix, alpha: number, a: Matrix): Matrix {
  if (a.data.length > 0) backend().syrk(c.data, c.rows, alpha, a.data, a.rows);
  return c;
}

/** The first rows of a matrix, sharing its memory. */
export function topRows({ cols, data }: Matrix, rows: number): Matrix {
  return { rows, cols, data: data.subarray(0, rows * cols) };
}

/** The upper triangle of some rows and columns, times a factor, row by row. */
export function packUpper({ cols, data }: Matrix, rows: readonly number[], factor: number): Float64Array {
  const indices = Int32Array.from(rows);
  const packed = new Float64Array((rows.length * (rows.length + 1)) / 2);
  for (let i = 0, at = 0; i < indices.length; i++) {
    for (let j = i, start = indices[i] * cols; j < indices.length; j++)
      packed[at++] = factor * data[start + indices[j]];
  }
  return packed;
}

export function multiply(a: Matrix, b: Matrix, form: ProductForm = 'AB'): Matrix {
  return addProduct(zeros(form === 'AtB' ? a.cols : a.rows, form === 'ABt' ? b.rows : b.cols), 1, a, b, form);
}

/** A x */
export function apply({ rows, cols, data }: Matrix, x: ArrayLike<number>): Float64Array {
  // The loop is several times as fast if it only ever sees one kind of array.
  const values = x instanceof Float64Array ? x : Float64Array.from(x);
  const result = new Float64Array(rows);
  for (let i = 0, at = 0; i < rows; i++) {
    let sum = 0;
    for (let j = 0; j < cols; j++) sum += data[at++] * values[j];
    result[i] = sum;
  }
  return result;
}

/** Copies the upper triangle onto the lower one, in place, in tiles that fit the cache. */
export function mirrorUpper(a: Matrix): Matrix {
  const { rows: n, data } = a;
  for (let top = 0; top < n; top += 32) {
    for (let j = top + 1; j < n; j++) {
      for (let i = top, end = Math.min(top + 32, j); i < end; i++) data[j * n + i] = data[i * n + j];
    }
  }
  return a;
}

export function range(length: number): number[] {
  const values: number[] = [];
  while (values.length + 1 <= length) values.push(values.length);
  return values;
}
