import type { ErrorCode } from './codes.js';

/** A failure whose message is meant for the user, and says what to change. Every layer throws it. */
export class DensifyError extends Error {
  override readonly name: string = 'DensifyError';

  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}
