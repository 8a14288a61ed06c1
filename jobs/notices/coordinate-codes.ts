import type { CodeEntry } from './entry.js';

/** The notices of the `coordinates` query. */
export const COORDINATE_CODES = {} as const satisfies Record<string, CodeEntry>;
