import { gunzipSync } from 'node:zlib';
import { FileError } from './file-error.js';
import { uncompress } from './lzw.js';

const MAX_BYTES = 2 ** 31 - 1;
/** A mirror may gzip a .Z file, or a gzipped one again. */
const MOST_LAYERS = 3;

function gunzip(bytes: Buffer): Buffer {
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_BYTES, chunkSize: 2 ** 20 });
  } catch (error) {
    if (error instanceof RangeError) throw new FileError(null, `it expands to more than ${MAX_BYTES} bytes.`);
    throw new FileError(
      null,
      `the gzip data is damaged or cut short (${(error as Error).message}). Fetch the file again.`,
    );
  }
}

/** Undoes gzip and Unix compress. They are known by their first bytes, whatever the file's name says. */
export function decompress(input: Uint8Array): Buffer {
  let bytes = Buffer.from(input.buffer, input.byteOffset, input.byteLength);
  for (let layer = 0; layer < MOST_LAYERS && bytes[0] === 0x1f; layer++) {
    if (bytes[1] === 0x8b) bytes = gunzip(bytes);
    else if (bytes[1] === 0x9d) bytes = uncompress(bytes, MAX_BYTES);
  }
  if (bytes.toString('latin1', 0, 4) === 'PK\x03\x04')
    throw new FileError(null, 'it is a zip archive. Unpack it first.');
  return bytes;
}
