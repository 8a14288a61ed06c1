// Stores and reads the full covariance matrices of solutions. A matrix is stored as its lower triangle, with one row of
// the table covariance_row for each entry (a station's index in the solution). Row i holds the 3x3 blocks of entry i
// with the entries 0 to i, as little-endian float64, so a query for a few stations reads only their rows.
import { type Matrix, zeros } from '../../geodesy/linalg/matrix.js';
import { inBatches } from '../../geodesy/numerics/batches.js';
import { sum } from '../../geodesy/numerics/statistics.js';
import type { Db } from '../sql/connect.js';
import { copyOut, integers } from '../sql/copy.js';
import type { CovarianceVariant } from '../sql/tables.js';
import type { Solution } from './dataset.js';
import { matrixVariant } from './solutions.js';

const BLOCK_BYTES = 72;
const ROWS_PER_INSERT = 100;
/** How many rows one streaming statement asks for. */
const STREAMED_ROWS = 10_000;
/** The most data that one statement should return. */
const CHUNK_BYTES = 32 * 2 ** 20;

/** The rows of covariance_row for a matrix. */
export function packCovariance({ rows: n, data }: Matrix): Uint8Array[] {
  return Array.from({ length: n / 3 }, (_, i) => {
    const view = new DataView(new ArrayBuffer((i + 1) * BLOCK_BYTES));
    for (let j = 0, at = 0; j <= i; j++) {
      for (let r = 3 * i; r < 3 * i + 3; r++)
        for (let c = 3 * j; c < 3 * j + 3; c++, at += 8) view.setFloat64(at, data[r * n + c], true);
    }
    return new Uint8Array(view.buffer);
  });
}

export async function insertCovariance(
  db: Db,
  solutionId: number,
  variant: CovarianceVariant,
  packed: readonly Uint8Array[],
): Promise<void> {
  const rows = packed.map(({ buffer, byteOffset, length }, entry) => ({
    solutionId,
    variant,
    entry,
    blocks: Buffer.from(buffer, byteOffset, length),
  }));
  for (let start = 0; start < rows.length; start += ROWS_PER_INSERT) {
    await db
      .insertInto('covarianceRow')
      .values(rows.slice(start, start + ROWS_PER_INSERT))
      .execute();
  }
}

export interface CovariancePart {
  readonly solutionId: number;
  readonly variant: CovarianceVariant;
  /** The stations' entries, in the order that they are to have in the matrix. */
  readonly entries: readonly number[];
}

/** Sub-blocks of stored covariances, in the order of `parts`, in one statement that reads only those stations' rows. */
export async function readCovariances(
  db: Db,
  parts: readonly (CovariancePart | undefined)[],
): Promise<(Matrix | undefined)[]> {
  const matrices = parts.map((part) => part && zeros(3 * part.entries.length));
  const wanted = parts.flatMap((part, i) => (part?.entries.length ? [wantedValues(i, part, part.entries)] : []));
  if (wanted.length === 0) return matrices;
  let lacking = sum(parts.map((part) => new Set(part?.entries).size));
  await copyOut(db, `select place, entry, blocks from ${rowsOf(wanted)}`, (row) => {
    const [place, entry, { byteOffset }] = [row.integer(), row.integer(), row.bytes()];
    const { entries } = parts[place] as CovariancePart;
    for (let i = entries.indexOf(entry); i >= 0; i = entries.indexOf(entry, i + 1))
      unpackSymmetric(row.view, byteOffset, entries, i, matrices[place] as Matrix);
    lacking--;
  });
  if (lacking !== 0) throw new Error('A solution lacks a row of its covariance matrix. Run `densify check`.');
  return matrices;
}

function wantedValues(
  place: number,
  { solutionId, variant }: Omit<CovariancePart, 'entries'>,
  entries: Iterable<number>,
): string {
  return `(${place}, ${solutionId}, '${variant}', ${integers(entries)})`;
}

function rowsOf(wanted: readonly string[]): string {
  return `(values ${wanted.join()}) as wanted (place, solution_id, variant, entries), lateral (
    select entry, blocks from covariance_row c
    where c.solution_id = wanted.solution_id and c.variant = wanted.variant and entry = any(entries) offset 0) as found`;
}

/** Copies the stored row of `entries[i]` into both triangles of the matrix. */
function unpackSymmetric(
  view: DataView,
  start: number,
  entries: readonly number[],
  i: number,
  { cols: n, data }: Matrix,
): void {
  for (let j = 0; j < entries.length; j++) {
    if (entries[j] > entries[i]) continue;
    let at = start + entries[j] * BLOCK_BYTES;
    for (let r = 3 * i; r < 3 * i + 3; r++) {
      for (let c = 3 * j; c < 3 * j + 3; c++, at += 8) data[r * n + c] = data[c * n + r] = view.getFloat64(at, true);
    }
  }
}

export interface StreamedPart extends Pick<CovariancePart, 'solutionId' | 'variant'> {
  /** The entries in descending order, which turns the stored lower triangle into an upper triangle. */
  entries(): Int32Array;
  /** The matrix whose upper triangle is to be filled. It can be the same memory for every part. */
  nextMatrix(): Matrix;
  onFilled(matrix: Matrix): void;
}

function unpackUpper(view: DataView, start: number, entries: Int32Array, i: number, { cols: n, data }: Matrix): void {
  for (let j = i; j < entries.length; j++) {
    let at = start + entries[j] * BLOCK_BYTES;
    for (let to = 3 * (i * n + j), end = to + 3 * n; to < end; to += n, at += 24) {
      data[to] = view.getFloat64(at, true);
      data[to + 1] = view.getFloat64(at + 8, true);
      data[to + 2] = view.getFloat64(at + 16, true);
    }
  }
}

/** Streams sub-blocks of stored covariances one after another, so that only one is in memory at a time. */
export async function streamCovariances(db: Db, parts: readonly StreamedPart[]): Promise<void> {
  for (let next = 0; next < parts.length; ) {
    const batch: { part: StreamedPart; entries: Int32Array }[] = [];
    for (let rows = 0; rows < STREAMED_ROWS && next < parts.length; next++) {
      batch.push({ part: parts[next], entries: parts[next].entries() });
      rows += batch[batch.length - 1].entries.length;
    }
    const wanted = batch.map(({ part, entries }, i) => wantedValues(i, part, entries));
    const query = `select blocks from ${rowsOf(wanted)} order by place, entry desc`;
    let [place, i, matrix] = [0, 0, zeros(0)];
    await copyOut(db, query, (row) => {
      const { part, entries } = batch[place];
      const { byteOffset, length } = row.bytes();
      if (length !== (entries[i] + 1) * BLOCK_BYTES)
        throw new Error(`Solution ${part.solutionId} lacks a row of its covariance matrix. Run \`densify check\`.`);
      if (i === 0) matrix = part.nextMatrix();
      unpackUpper(row.view, byteOffset, entries, i, matrix);
      if (++i < entries.length) return;
      part.onFilled(matrix);
      [place, i] = [place + 1, 0];
    });
    if (place < batch.length)
      throw new Error(
        `Solution ${batch[place].part.solutionId} lacks a row of its covariance matrix. Run \`densify check\`.`,
      );
  }
}

/**
 * Batches of solutions whose data fits in memory together. Only the solutions' own sizes decide,
 * so the number of statements does not depend on how many stations a query asks for.
 */
export function inChunks<T>(items: readonly T[], solutionOf: (item: T) => Solution, withMatrices: boolean): T[][] {
  return inBatches(items, CHUNK_BYTES, (item) => {
    const solution = solutionOf(item);
    const { stationCount } = solution;
    return (
      500 * stationCount + (withMatrices && matrixVariant(solution, true) ? (BLOCK_BYTES * stationCount ** 2) / 2 : 0)
    );
  });
}
