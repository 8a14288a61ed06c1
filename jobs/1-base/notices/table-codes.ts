import type { CodeEntry } from './entry.js';

/** The notices of importing, exporting and detecting jumps and outlier periods. */
export const TABLE_CODES = {
  JUMPS_NOT_APPLIED: {
    severity: 'WARNING',
    meaning: 'Imported entries act on no station, because several stations share the code or the point code differs.',
  },
  JUMP_OWNER_UNCERTAIN: {
    severity: 'INFO',
    meaning: 'Imported jumps go to one station, and the list may mean another with the same code.',
  },
  POSSIBLE_DUPLICATE_ENTRIES: { severity: 'INFO', meaning: 'Imported entries may repeat ones that the table has.' },
  TABLE_ENTRIES_KEPT: {
    severity: 'INFO',
    meaning: 'The table has some imported entries in another form, or has removed them, and keeps its own.',
  },
  POINT_CODE_CHANGED: {
    severity: 'INFO',
    meaning: 'Stations that share a code and a point code are exported under another point code.',
  },
  NO_TABLE: { severity: 'INFO', meaning: 'The table did not exist, so the search knew of no jump.' },
  SMALL_NETWORK: {
    severity: 'WARNING',
    meaning: 'The network has so few stations that a jump at one shows at the others too.',
  },
  OUTLIER_PERIOD_OBSOLETE: {
    severity: 'INFO',
    meaning: 'An outlier period of the table was the start of a jump that is now proposed.',
  },
} as const satisfies Record<string, CodeEntry>;
