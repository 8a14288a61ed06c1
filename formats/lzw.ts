import { FileError } from './file-error.js';

const HEADER_BYTES = 3;
const CLEAR = 256;
const FIRST_WIDTH = 9;

function damaged(): FileError {
  return new FileError(null, 'the .Z data is damaged. Fetch the file again.');
}

/**
 * Decodes Unix `compress`. Codes are packed low bit first in groups of eight, and the rest of a group is padding
 * whenever the code width changes or the table is cleared.
 */
export function uncompress(input: Uint8Array, maxBytes: number): Buffer {
  const widest = input[2] & 0x1f;
  const clears = (input[2] & 0x80) !== 0;
  if (!(widest >= FIRST_WIDTH && widest <= 16)) throw damaged();

  // Every table entry is a run of the output so far: the previous code's bytes and one more.
  const starts = new Uint32Array(1 << widest);
  const lengths = new Uint32Array(1 << widest);
  let output = Buffer.alloc(Math.min(maxBytes, 4 * input.length));
  let size = 0;
  let next = clears ? CLEAR + 1 : CLEAR;
  let previousLength = 0;
  let width = FIRST_WIDTH;
  let bit = 8 * HEADER_BYTES;
  let groupsFrom = bit;

  const changeWidth = (to: number): void => {
    bit = groupsFrom + Math.ceil((bit - groupsFrom) / (8 * width)) * 8 * width;
    groupsFrom = bit;
    width = to;
  };

  while (bit + width <= 8 * input.length) {
    const at = Math.floor(bit / 8);
    const code = ((input[at] | (input[at + 1] << 8) | (input[at + 2] << 16)) >>> (bit % 8)) & ((1 << width) - 1);
    bit += width;
    if (clears && code === CLEAR) {
      changeWidth(FIRST_WIDTH);
      next = CLEAR + 1;
      previousLength = 0;
      continue;
    }
    if (previousLength > 0 && next < starts.length) {
      starts[next] = size - previousLength;
      lengths[next++] = previousLength + 1;
    }
    if (code >= next) throw damaged();
    const length = code < 256 ? 1 : lengths[code];
    if (size + length > maxBytes) throw new FileError(null, `it expands to more than ${maxBytes} bytes.`);
    if (size + length > output.length) output = Buffer.concat([output], Math.min(maxBytes, 2 * (size + length)));
    if (code < 256) output[size] = code;
    // Byte by byte, because a run can end in its own first byte.
    else for (let i = 0, from = starts[code]; i < length; i++) output[size + i] = output[from + i];
    size += length;
    previousLength = length;
    if (next >= 1 << width && width < widest) changeWidth(width + 1);
  }
  return output.subarray(0, size);
}
