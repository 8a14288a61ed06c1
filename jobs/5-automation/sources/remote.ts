// What the HTTP and FTP clients have in common.
import { Writable } from 'node:stream';
import { DensifyError } from '../../../errors/densify-error.js';
import type { Login } from '../../../formats/lists/netrc.js';
import type { RemoteSource } from './source.js';
import { withoutQuery } from './template.js';

/** A whole transfer may last this many times the source's time-out, so that a very slow transfer also ends. */
export const TIMEOUTS_PER_TRANSFER = 60;

export type FetchResult =
  | { readonly kind: 'missing' }
  | { readonly kind: 'same' }
  /** `version` is null if the server gives nothing by which to recognise the same file later. */
  | { readonly kind: 'file'; readonly bytes: Buffer; readonly version: string | null };

export interface RemoteClient {
  /**
   * `knownVersion` is the version that the archive has. If the server still has that version, nothing is downloaded.
   */
  get(address: URL, knownVersion: string | null): Promise<FetchResult>;
  close(): void;
}

export interface RemoteAccess extends Pick<RemoteSource, 'timeoutMs' | 'mostBytes'> {
  readonly logins: ReadonlyMap<string, Login>;
  readonly signal: AbortSignal;
}

/** A failure of the host, which the next file is likely to meet too. */
export class HostError extends DensifyError {
  /**
   * `isFinal` means that the scan must end at once, because another try could lock an account or the host has asked for
   * a pause. `waitMs` is the pause that the host asked for.
   */
  constructor(
    message: string,
    readonly isFinal = false,
    readonly waitMs = 0,
  ) {
    super('CANNOT_FETCH', message);
  }
}

export function tooLargeError(name: URL | string, mostBytes: number): DensifyError {
  return new DensifyError(
    'TOO_LARGE',
    `${withoutQuery(name)} is larger than ${mostBytes / 1e6} MB. If that size is expected, raise the source's maxMegabytes.`,
  );
}

export function transferError(address: URL, error: unknown): HostError {
  const { cause = error } = error as Error;
  const { message, code } = cause as NodeJS.ErrnoException;
  return new HostError(
    `The transfer of ${withoutQuery(address)} failed: ${(message || `${code}`).replace(/\.$/, '')}.`,
  );
}

/** Collects a download in memory, and fails as soon as it exceeds `mostBytes`. */
export function collectBytes(
  address: URL,
  mostBytes: number,
  onData?: () => void,
): { sink: Writable; bytes(): Buffer } {
  const chunks: Buffer[] = [];
  let size = 0;
  const sink = new Writable({
    write(chunk: Buffer, _, done) {
      onData?.();
      size += chunk.length;
      chunks.push(chunk);
      done(size > mostBytes ? tooLargeError(address, mostBytes) : null);
    },
  });
  return { sink, bytes: () => Buffer.concat(chunks) };
}
