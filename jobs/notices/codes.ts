// The catalogue of notices. Programs match on the codes, so a released code keeps its name and its meaning.
import { COORDINATE_CODES } from './coordinate-codes.js';
import type { CodeEntry } from './entry.js';

export const NOTICE_CODES = {
  ...COORDINATE_CODES,
  UNCLASSIFIED: { severity: 'WARNING', meaning: 'An earlier release stored this warning without a code.' },
} as const satisfies Record<string, CodeEntry>;

export type NoticeCode = keyof typeof NOTICE_CODES;
