// Most lists have no field for a jump's cause, and give it in the note.
import type { JumpCause } from '../../geodesy/stations/jump.js';

const CAUSES: readonly (readonly [RegExp, JumpCause])[] = [
  [/\bEQ\b|earthquake|seismic/i, 'EARTHQUAKE'],
  [/antenna|radome/i, 'ANTENNA'],
  [/receiver|firmware/i, 'RECEIVER'],
  [/processing|cut-?off|\batx\b/i, 'PROCESSING'],
  [/^$|unknown|^\?+$/i, 'UNKNOWN'],
];

const WORDS: Record<JumpCause, string> = {
  EARTHQUAKE: 'earthquake',
  ANTENNA: 'antenna change',
  RECEIVER: 'receiver change',
  PROCESSING: 'processing change',
  OTHER: 'other cause',
  UNKNOWN: 'unknown cause',
};

/** A note that starts with the words for a cause and a colon has that cause, whatever follows. */
export function causeIn(note: string | null): JumpCause {
  const stated = Object.entries(WORDS).find(([, words]) => note?.startsWith(`${words}:`))?.[0] as JumpCause | undefined;
  return stated ?? CAUSES.find(([pattern]) => pattern.test(note ?? ''))?.[1] ?? 'OTHER';
}

/** The note, with the words for the cause in front if `causeIn` would not otherwise find that cause. */
export function withCause(note: string | null, cause: JumpCause): string | null {
  if (causeIn(note) === cause) return note;
  return note ? `${WORDS[cause]}: ${note}` : WORDS[cause];
}
