// The catalogue of notices. Programs match on the codes, so a released code keeps its name and its meaning.

import { ALIGNMENT_CODES } from './alignment-codes.js';
import type { CodeDefinition } from './code-definition.js';
import { COMBINATION_CODES } from './combination-codes.js';
import { COORDINATE_CODES } from './coordinate-codes.js';
import { DEFORMATION_CODES } from './deformation-codes.js';
import { FILE_CODES } from './file-codes.js';
import { STACK_CODES } from './stack-codes.js';
import { TABLE_CODES } from './table-codes.js';

export const NOTICE_CODES = {
  ...FILE_CODES,
  ...ALIGNMENT_CODES,
  ...COMBINATION_CODES,
  ...STACK_CODES,
  ...TABLE_CODES,
  ...DEFORMATION_CODES,
  ...COORDINATE_CODES,
  UNCLASSIFIED: { severity: 'WARNING', meaning: 'An earlier release stored this warning without a code.' },
} as const satisfies Record<string, CodeDefinition>;

export type NoticeCode = keyof typeof NOTICE_CODES;
