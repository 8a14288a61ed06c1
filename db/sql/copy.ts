// Reads large results quickly, with PostgreSQL's binary COPY.
import pg from 'pg';
import { type Epoch, toIso } from '../../geodesy/coordinates/epoch.js';
import { type Db, poolOf } from './connect.js';

/** PostgreSQL's timestamps count microseconds from this instant. */
const POSTGRES_EPOCH = Date.UTC(2000, 0, 1);
const HEADER_BYTES = 19;
const utf8 = new TextDecoder();

/**
 * One row in PostgreSQL's binary format, which is read field by field. No field may be null. The row is valid only
 * until its handler returns.
 */
export class BinaryRow {
  view: DataView = new DataView(new ArrayBuffer(0));
  private at = 0;

  start(chunk: Buffer, at: number): void {
    if (this.view.buffer !== chunk.buffer) this.view = new DataView(chunk.buffer);
    this.at = chunk.byteOffset + at + 2;
  }

  integer(): number {
    return this.view.getInt32(this.next());
  }

  float(): number {
    return this.view.getFloat64(this.next());
  }

  epoch(): number {
    const at = this.next();
    return (this.view.getInt32(at) * 2 ** 32 + this.view.getUint32(at + 4)) / 1000 + POSTGRES_EPOCH;
  }

  boolean(): boolean {
    return this.view.getUint8(this.next()) === 1;
  }

  text(): string {
    return utf8.decode(this.bytes());
  }

  bytes(): Uint8Array {
    const at = this.next();
    return new Uint8Array(this.view.buffer, at, this.at - at);
  }

  /** Moves past the next field, and returns the offset in `view` at which that field starts. */
  next(): number {
    const start = this.at + 4;
    this.at = start + this.view.getInt32(this.at);
    return start;
  }
}

/** An SQL literal for an array of integers. COPY takes no parameters, so values must be written into the query. */
export function integers(values: Iterable<number>): string {
  return `'{${Array.from(values, Math.trunc).join()}}'::integer[]`;
}

export function instant(epoch: Epoch): string {
  return `'${toIso(epoch)}'::timestamptz`;
}

/**
 * Streams a query's rows in binary, which for matrices is several times as fast as the text that `pg` reads. While
 * `onRow` works, the server runs ahead as far as the socket lets it. Not for use in a transaction.
 */
export async function copyOut(db: Db, query: string, onRow: (row: BinaryRow) => void): Promise<void> {
  const client = await poolOf(db).connect();
  const row = new BinaryRow();
  let [at, failed] = [HEADER_BYTES, false];
  try {
    await new Promise<void>((resolve, reject) => {
      // The server sends one message for each row. The first message starts with the header, and the last is a trailer
      // whose count of fields is −1.
      const handleCopyData = ({ chunk }: { chunk: Buffer }): void => {
        try {
          if (failed || chunk.length === at || chunk.readInt16BE(at) < 0) return;
          row.start(chunk, at);
          onRow(row);
        } catch (error) {
          failed = true;
          reject(error);
        } finally {
          at = 0;
        }
      };
      const copy = new pg.Query(`copy (${query}) to stdout (format binary)`);
      client
        .query(Object.assign(copy, { handleCopyData }))
        .on('end', () => resolve())
        .on('error', reject);
    });
  } catch (error) {
    failed = true;
    throw error;
  } finally {
    // After a failure the connection is closed, which stops the server from sending the remaining rows.
    client.release(failed);
  }
}
