import type { CodeEntry } from './entry.js';

/** The notices of stated frames, of earthquakes, and of motion that may have passed into a datum. */
export const DEFORMATION_CODES = {
  FRAME_FROM_FILE: {
    severity: 'INFO',
    meaning: 'The series names another frame than the one that was stated, and keeps its own.',
  },
  FRAME_TRANSFORMED: {
    severity: 'INFO',
    meaning: 'Solutions are transformed from the frame that they stand in, by published parameters.',
  },
  FRAME_NOT_STEADY: {
    severity: 'WARNING',
    meaning: 'Solutions are used without Helmert parameters, but their coordinates scatter as those of loose ones do.',
  },
  MOTION_IN_DATUM: {
    severity: 'WARNING',
    meaning:
      'The solutions look as if they stand in a frame, and their Helmert parameters take up motion that the stations share.',
  },
  DATUM_ACROSS_EVENT_UNKNOWN: {
    severity: 'WARNING',
    meaning: 'Nothing outside an event holds the datum across it, so the motion that its stations share is unknown.',
  },
  DATUM_ACROSS_EVENT_WEAK: {
    severity: 'WARNING',
    meaning: 'Only a few stations hold the datum across an event, so any motion of theirs passes to all the others.',
  },
  DATUM_ACROSS_EVENT_FROM_OUTSIDE: {
    severity: 'INFO',
    meaning:
      "The datum across an event comes from the frame's offsets, from another network, or from distant stations.",
  },
  EARTHQUAKE_NOT_IN_TABLE: {
    severity: 'WARNING',
    meaning: 'An earthquake of the catalogue has probably moved these stations, and the table has no jump for it.',
  },
  OFFSET_INCLUDES_OTHERS: {
    severity: 'WARNING',
    meaning: "A gap in these stations' data holds other jumps or months of afterslip, which the offset can include.",
  },
} as const satisfies Record<string, CodeEntry>;
