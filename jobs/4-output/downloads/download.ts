import type { Notice } from '../../1-base/notices/notice.js';

/** A file that is ready to be streamed: whatever can fail has been done. */
export interface Download {
  readonly name: string;
  /** What its coordinates are in. */
  readonly frame: string;
  readonly warnings: readonly Notice[];
  readonly pieces: Iterable<string>;
}
