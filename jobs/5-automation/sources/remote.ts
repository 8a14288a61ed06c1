// What HTTP and FTP have in common.
import { Writable } from 'node:stream';
import { DensifyError } from '../../../errors/densify-error.js';
import type { Login } from '../../../formats/lists/netrc.js';
import type { RemoteSource } from './source.js';
import { shown } from './template.js';

/** A file may take this many time-outs in all, so that a trickle ends too. */
export const TIMEOUTS_FOR_A_FILE = 60;

export type Answer =
  | { readonly kind: 'missing' }
  | { readonly kind: 'same' }
  /** `version` is null where the server gives nothing by which to know the file again. */
  | { readonly kind: 'file'; readonly bytes: Buffer; readonly version: string | null };

export interface Remote {
  /** `known` is the version that the archive has. */
  get(address: URL, known: string | null): Promise<Answer>;
  close(): void;
}

export interface Access extends Pick<RemoteSource, 'timeoutMs' | 'mostBytes'> {
  readonly logins: ReadonlyMap<string, Login>;
  readonly signal: AbortSignal;
}

/** A failure that the next file is likely to meet too. */
export class HostError extends DensifyError {
  /** @param isFinal Another try now could lock an account, or goes against the host's wish. */
  constructor(
    message: string,
    readonly isFinal = false,
    readonly waitMs = 0,
  ) {
    super('CANNOT_FETCH', message);
  }
}

export function tooLarge(name: URL | string, mostBytes: number): DensifyError {
  return new DensifyError(
    'TOO_LARGE',
    `${shown(name)} is larger than ${mostBytes / 1e6} MB. Raise the source's maxMegabytes if that is right.`,
  );
}

export function unreachable(address: URL, error: unknown): HostError {
  const { cause = error } = error as Error;
  const { message, code } = cause as NodeJS.ErrnoException;
  return new HostError(`The transfer of ${shown(address)} failed: ${(message || `${code}`).replace(/\.$/, '')}.`);
}

/** Gathers a file, and fails once that is past the limit. */
export function collector(address: URL, mostBytes: number, onData?: () => void): { sink: Writable; bytes(): Buffer } {
  const chunks: Buffer[] = [];
  let size = 0;
  const sink = new Writable({
    write(chunk: Buffer, _, done) {
      onData?.();
      size += chunk.length;
      chunks.push(chunk);
      done(size > mostBytes ? tooLarge(address, mostBytes) : null);
    },
  });
  return { sink, bytes: () => Buffer.concat(chunks) };
}
