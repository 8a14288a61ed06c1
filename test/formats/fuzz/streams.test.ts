import { spawnSync } from 'node:child_process';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { sourceOf } from '../../../formats/input/chunks.js';
import { decompress, decompressing } from '../../../formats/input/decompress.js';
import { FileError } from '../../../formats/input/file-error.js';
import { FILE_LIMITS } from '../../../formats/input/limits.js';
import { readFrame, streamFrame } from '../../../formats/registry/frames.js';
import { matrixRows } from '../../support/cumulative.js';
import { compress } from '../sample.js';
import { BYTE_MUTATIONS, mutants, TIMEOUT } from './mutate.js';
import { FRAMES, SOLUTIONS } from './samples.js';

/** The result, or the message of a refusal. Any other failure is thrown. */
async function outcome(work) {
  try {
    return await work();
  } catch (error) {
    if (error instanceof FileError) return error.message;
    throw error;
  }
}

const inHex = async (work) => outcome(async () => (await work()).toString('hex'));
const PACKED = [10, 12, 16].map((widest) => compress(SOLUTIONS[1] + 'a'.repeat(500), widest));

test(
  'damaged compressed data gives the same bytes or the same refusal, whole and in chunks of any size',
  async () => {
    const samples = [...PACKED, gzipSync(SOLUTIONS[0]), gzipSync(PACKED[0])];
    for (const { round, bytes } of mutants('compressed', samples, 300, BYTE_MUTATIONS)) {
      const whole = await inHex(() => decompress(bytes));
      const streamed = await inHex(() =>
        buffer(decompressing(sourceOf(bytes, 1 + ((7 * round) % 600)), FILE_LIMITS.any)),
      );
      // With two damaged layers, a stream can meet the inner fault first.
      const [a, b] = [whole, streamed].map((text) => (/damaged/.test(text) ? 'damaged' : text));
      expect(b, `round ${round}`).toBe(a);
    }
  },
  TIMEOUT,
);

test(
  'damaged data that the .Z decoder accepts is decoded to the same bytes by gzip',
  async () => {
    let compared = 0;
    for (const { round, bytes } of mutants('.Z', PACKED, 60, BYTE_MUTATIONS)) {
      const own = await outcome(() => decompress(bytes));
      if (typeof own === 'string' || !PACKED.some((sample) => sample.subarray(0, 3).equals(bytes.subarray(0, 3))))
        continue;
      expect(own.equals(spawnSync('gzip', ['-dc'], { input: bytes }).stdout), `round ${round}`).toBe(true);
      compared++;
    }
    expect(compared).toBeGreaterThan(10);
  },
  TIMEOUT,
);

test(
  'a damaged SINEX frame gives the same frame or the same refusal, whole and streamed',
  async () => {
    // Enough comments to fill a stream's first piece, so that chunk boundaries fall throughout the rest.
    const padding = Buffer.from(`*${'-'.repeat(999)}\n`.repeat(132));
    const rows = matrixRows(1).next().value.toString('latin1', 0, 790);
    const samples = FRAMES.slice(0, 2).map((text) =>
      text.replace('%ENDSNX', `+SOLUTION/MATRIX_ESTIMATE L COVA\n${rows}-SOLUTION/MATRIX_ESTIMATE L COVA\n$&`),
    );
    let compared = 0;
    for (const { round, bytes: short } of mutants('streamed frame', samples, 150)) {
      const second = short.indexOf('\n') + 1;
      const bytes = Buffer.concat([short.subarray(0, second), padding, short.subarray(second)]);
      const streamed = await outcome(() => streamFrame(sourceOf(bytes, 50 + ((37 * round) % 500))));
      if (streamed === undefined) continue;
      expect(streamed, `round ${round}`).toEqual(await outcome(() => readFrame(bytes)));
      compared++;
    }
    expect(compared).toBeGreaterThan(100);
  },
  TIMEOUT,
);
