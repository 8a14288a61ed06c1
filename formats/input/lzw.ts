import { FileError } from './file-error.js';

const HEADER_BYTES = 3;
const CLEAR = 256;
const [FIRST_WIDTH, LAST_WIDTH] = [9, 16];
const TABLE_SIZE = 1 << LAST_WIDTH;
const GROUP = 8;
const PIECE_BYTES = 2 ** 19;

function damaged(): FileError {
  return new FileError(null, 'the .Z data is damaged. Fetch the file again.');
}

/**
 * Decodes Unix `compress`, chunk by chunk. Codes are packed low bit first in groups of eight, and the rest of a group is
 * padding whenever the code width changes or the table is cleared.
 */
export class LzwDecoder {
  /** Each entry of the table is an earlier entry (its prefix) followed by one byte. */
  private readonly prefixes = new Uint16Array(TABLE_SIZE);
  private readonly lastBytes = new Uint8Array(TABLE_SIZE);
  private readonly lengths = new Uint32Array(TABLE_SIZE).fill(1, 0, CLEAR);
  /** It has room for a full piece, and for one more group of the longest entries. */
  private readonly output = Buffer.allocUnsafe(PIECE_BYTES + GROUP * TABLE_SIZE);
  private size = 0;
  private rest: Uint8Array = Buffer.alloc(0);
  /** The largest code width, in bits. It is 0 until the header has been read. */
  private widest = 0;
  private clears = false;
  private width = FIRST_WIDTH;
  private next = CLEAR;
  private previous = -1;

  /** The output that `chunk` completes, in pieces of at most a megabyte. */
  *decode(chunk: Uint8Array, isLast: boolean): Generator<Buffer> {
    const input = this.rest.length > 0 ? Buffer.concat([this.rest, chunk]) : chunk;
    let at = 0;
    if (this.widest === 0 && (isLast || input.length >= HEADER_BYTES)) {
      this.readHeader(input[2]);
      at = HEADER_BYTES;
    }
    while (input.length - at >= (isLast ? 1 : this.width)) {
      const end = Math.min(input.length, at + this.width);
      this.readGroup(input, at, end);
      at = end;
      if (this.size >= PIECE_BYTES) yield this.take();
    }
    this.rest = input.subarray(at);
    if (this.size > 0) yield this.take();
  }

  private readHeader(flags: number): void {
    this.widest = flags & 0x1f;
    this.clears = (flags & 0x80) !== 0;
    if (!(this.widest >= FIRST_WIDTH && this.widest <= LAST_WIDTH)) throw damaged();
    if (this.clears) this.next = CLEAR + 1;
  }

  private take(): Buffer {
    const piece = Buffer.from(this.output.subarray(0, this.size));
    this.size = 0;
    return piece;
  }

  private readGroup(input: Uint8Array, start: number, end: number): void {
    const { width } = this;
    for (let at = start, bits = 0, held = 0; at < end; ) {
      held |= input[at++] << bits;
      bits += 8;
      if (bits < width) continue;
      const code = held & ((1 << width) - 1);
      held >>>= width;
      bits -= width;
      if (this.clears && code === CLEAR) {
        [this.width, this.next, this.previous] = [FIRST_WIDTH, CLEAR + 1, -1];
        return;
      }
      this.write(code);
      if (this.next >= 1 << width && width < this.widest) {
        this.width++;
        return;
      }
    }
  }

  private write(code: number): void {
    const { prefixes, lastBytes, lengths, output, size, previous } = this;
    const added = previous >= 0 && this.next < 1 << this.widest ? this.next++ : -1;
    if (code >= this.next) throw damaged();
    if (added >= 0) {
      prefixes[added] = previous;
      lengths[added] = lengths[previous] + 1;
    }
    const last = size + lengths[code] - 1;
    let entry = code;
    for (let at = last; at > size; at--) {
      output[at] = lastBytes[entry];
      entry = prefixes[entry];
    }
    output[size] = entry;
    // The new entry ends in the first byte of this code's output. This code can itself be the new entry.
    if (added >= 0) lastBytes[added] = entry;
    if (added === code) output[last] = entry;
    this.size = last + 1;
    this.previous = code;
  }
}
