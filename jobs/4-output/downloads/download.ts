import type { Notice } from '../../1-base/notices/notice.js';

/**
 * A file that is ready to be streamed. Every step that can fail has been done, so no error can interrupt the response.
 */
export interface Download {
  readonly name: string;
  /** The name of the coordinates' frame, or a description of them if they have none. */
  readonly frame: string;
  readonly warnings: readonly Notice[];
  readonly pieces: Iterable<string>;
}
