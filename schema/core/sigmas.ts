// Aligned sigmas cost a read of the covariance matrices, so a position's sigmas are loaded only for a query that needs them.
import type { PositionWithSigmas } from '../../jobs/3-analysis/align/outcome.js';
import { needs } from './look-ahead.js';

/** The `extensions` of every field that reads a position's `block` or `sigmaEnu`, itself or through a job. */
export const NEEDS_SIGMAS = needs('sigmas');

const NOT_LOADED = new Proxy([], {
  get() {
    throw new Error('A field has read sigmas that were not loaded. Give it `extensions: NEEDS_SIGMAS`.');
  },
});

/**
 * Marks a position that was loaded without its sigmas. A field that reads them without having declared so then fails,
 * instead of answering null as if the file gave none.
 */
export function withoutSigmas<T extends PositionWithSigmas>(position: T): T {
  return { ...position, block: NOT_LOADED, sigmaEnu: NOT_LOADED };
}
