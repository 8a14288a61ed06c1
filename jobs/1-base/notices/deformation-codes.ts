import type { CodeDefinition } from './code-definition.js';

/** The notices about stated frames, about earthquakes, and about real motion that a datum may have absorbed. */
export const DEFORMATION_CODES = {
  FRAME_FROM_FILE: {
    severity: 'INFO',
    meaning:
      'The file of a station series names a frame other than the stated frame. The series keeps the frame that its file names.',
  },
  FRAME_TRANSFORMED: {
    severity: 'INFO',
    meaning: 'Solutions are transformed from their stated frame into another frame, with published parameters.',
  },
  FRAME_NOT_STEADY: {
    severity: 'WARNING',
    meaning:
      'Solutions are used without Helmert parameters, but their coordinates scatter as if their datum were loose. Check that they really stand in a frame.',
  },
  MOTION_IN_DATUM: {
    severity: 'WARNING',
    meaning:
      'The solutions appear to stand in a frame already, so Helmert parameters absorb real motion that the stations share.',
  },
  DATUM_ACROSS_EVENT_UNKNOWN: {
    severity: 'WARNING',
    meaning:
      'Too few stations are unaffected by an earthquake or another event to carry the datum across it. The motion that the affected stations share is therefore unknown.',
  },
  DATUM_ACROSS_EVENT_WEAK: {
    severity: 'WARNING',
    meaning:
      'Only a few stations carry the datum across an earthquake or another event, so any motion of those stations biases all the others.',
  },
  DATUM_ACROSS_EVENT_FROM_OUTSIDE: {
    severity: 'INFO',
    meaning:
      "The datum is carried across an earthquake or another event by the frame's offsets, by another network, or by distant stations.",
  },
  EARTHQUAKE_NOT_IN_TABLE: {
    severity: 'WARNING',
    meaning:
      'An earthquake in the catalogue has probably moved these stations, and the curation table has no jump for it. Apply the earthquake to the table.',
  },
  OFFSET_INCLUDES_OTHERS: {
    severity: 'WARNING',
    meaning:
      'These stations have a gap in their data around the earthquake. Other jumps or over a month of afterslip fall into that gap, and may be included in the offset.',
  },
} as const satisfies Record<string, CodeDefinition>;
