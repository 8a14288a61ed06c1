import { LRUCache } from 'lru-cache';
import type { AlignmentOutcome } from './outcome.js';

/**
 * A key includes everything that the alignment depends on, so an entry cannot go stale, even if another process changes
 * the archive.
 */
export type AlignmentCache = LRUCache<string, AlignmentOutcome>;

const CACHE_BYTES = 256 * 2 ** 20;
const BYTES_PER_ENTRY = 150;
const BYTES_PER_OUTCOME = 2000;

export function alignmentCache(): AlignmentCache {
  return new LRUCache({
    maxSize: CACHE_BYTES,
    sizeCalculation: (outcome) =>
      BYTES_PER_OUTCOME + (outcome.kind === 'aligned' ? BYTES_PER_ENTRY * outcome.entries.length : 0),
  });
}
