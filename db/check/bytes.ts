// The checks of `densify check` that read stored bytes: the original files and the covariance matrices.
import { createHash } from 'node:crypto';
import { fieldsOf } from '../backup/tuples.js';
import type { ArchiveCheck } from './rules.js';

const BLOCK_BYTES = 72;
/** The indices of xx, xy, xz, yy, yz and zz in a 3x3 block. */
const UPPER_CELLS = [0, 1, 2, 4, 5, 8];

export const checkOriginals: ArchiveCheck = async ({ copy }, report) => {
  let [hash, length] = [createHash('sha256'), 0];
  // Each file's parts are followed by a row without bytes, which has the file's name, digest and size.
  const query = `select bytes, name, sha256, size from (
      select file_id as id, part, bytes, null as name, null as sha256, null::bigint as size from file_part
      union all select id, null, null, name, sha256, size from file) pieces order by id, part nulls last`;
  await copy(query, (tuple) => {
    const [bytes, name, digest, size] = fieldsOf(tuple);
    hash.update(bytes);
    length += bytes.length;
    if (size.length === 0) return;
    if (hash.digest('hex') !== digest.toString() || BigInt(length) !== size.readBigInt64BE())
      report(
        `The original file ${name} is damaged: its bytes do not match its recorded size or its SHA-256, ${digest}.`,
      );
    [hash, length] = [createHash('sha256'), 0];
  });
};

function faultInRow(entry: number, blocks: Buffer, own: readonly Buffer[]): string | undefined {
  if (blocks.length !== (entry + 1) * BLOCK_BYTES) return 'has the wrong length';
  const view = new DataView(blocks.buffer, blocks.byteOffset, blocks.length);
  for (let at = 0; at < blocks.length; at += 8)
    if (!Number.isFinite(view.getFloat64(at, true))) return 'has a number that is not finite';
  const diagonal = UPPER_CELLS.map((cell) => view.getFloat64(entry * BLOCK_BYTES + 8 * cell, true));
  const agrees = own.every((cell, i) => cell.length > 0 && cell.readDoubleBE() === diagonal[i]);
  return agrees ? undefined : "differs from the covariance that is stored with the station's position";
}

/**
 * A station's own 3x3 covariance is stored twice, with its position and on the matrix's diagonal. The two must agree.
 */
export const checkCovarianceValues: ArchiveCheck = async ({ copy }, report) => {
  const own = ['xx', 'xy', 'xz', 'yy', 'yz', 'zz'].map(
    (cell) => `case variant when 'free' then free_${cell} else ${cell} end`,
  );
  const query = `select key, variant, entry, blocks, ${own.join()}
    from covariance_row join station_position using (solution_id, entry) join solution on id = solution_id`;
  await copy(query, (tuple) => {
    const [key, variant, entry, blocks, ...cells] = fieldsOf(tuple);
    const fault = faultInRow(entry.readInt32BE(), blocks, cells);
    if (fault) report(`Solution ${key}: row ${entry.readInt32BE()} of its ${variant} covariance ${fault}.`);
  });
};
