import type { CodeDefinition } from './code-definition.js';

/** The notices of importing, exporting and detecting jumps and outlier periods. */
export const TABLE_CODES = {
  JUMPS_NOT_APPLIED: {
    severity: 'WARNING',
    meaning:
      "Imported entries apply to no station, because several stations share their code, or because their point code is not the station's.",
  },
  JUMP_OWNER_UNCERTAIN: {
    severity: 'INFO',
    meaning: 'Imported jumps are assigned to one station, but the list may mean another station with the same code.',
  },
  POSSIBLE_DUPLICATE_ENTRIES: {
    severity: 'INFO',
    meaning: 'Imported entries may duplicate entries that are already in the curation table.',
  },
  TABLE_ENTRIES_KEPT: {
    severity: 'INFO',
    meaning:
      "Some imported entries differ from the curation table's version of them, or were removed from the table. The import leaves those entries as they are.",
  },
  POINT_CODE_CHANGED: {
    severity: 'INFO',
    meaning:
      'Several stations share a code and a point code, so all but one of them are exported under another point code.',
  },
  NO_TABLE: {
    severity: 'INFO',
    meaning: 'The curation table did not exist, so the detection ran without any known jumps.',
  },
  SMALL_NETWORK: {
    severity: 'WARNING',
    meaning: 'The network has so few stations that a jump at one station also appears at the others.',
  },
  OUTLIER_PERIOD_OBSOLETE: {
    severity: 'INFO',
    meaning:
      'An outlier period in the curation table has turned out to be the start of a proposed jump. Remove the period if you accept the jump.',
  },
} as const satisfies Record<string, CodeDefinition>;
