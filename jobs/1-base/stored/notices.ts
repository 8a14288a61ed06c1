import { type Codec, text, type ValueOf } from '../../../db/stored/codec.js';
import { noticesWith } from '../../../db/stored/notices.js';
import { SOLUTION_WARNINGS } from '../../../db/stored/solutions.js';
import { NOTICE_CODES, type NoticeCode } from '../notices/codes.js';

/** A code that a later release has added is read as UNCLASSIFIED, so that its notice can still be shown. */
const noticeCode: Codec<NoticeCode> = {
  write: text.write,
  read: (stored) => (Object.hasOwn(NOTICE_CODES, text.read(stored)) ? (stored as NoticeCode) : 'UNCLASSIFIED'),
};

export const notices = noticesWith(noticeCode);

/** Reads the column `warnings` of a solution or a station series. */
export function readWarnings(stored: unknown): ValueOf<typeof notices> {
  return SOLUTION_WARNINGS.read(stored).map((one) => ({ ...one, code: noticeCode.read(one.code) }));
}
