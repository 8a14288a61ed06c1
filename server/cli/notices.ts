// Prints notices on standard error.
import { prefixed } from '../../jobs/1-base/notices/making.js';
import { doubtsFirst, readNotices, type StoredNotice } from '../../jobs/1-base/notices/notice.js';
import { FEW_SUBJECTS, type Noted, sumUp } from '../../jobs/1-base/notices/summing.js';
import { note } from './output.js';

/**
 * Notices of the severity WARNING come first. Their `[doubtful: CODE]` tag ends the line, because scripts match the
 * start of a line.
 */
export function printNotices(notices: readonly StoredNotice[], subject?: string): void {
  for (const one of doubtsFirst(readNotices(notices))) {
    const { message } = subject === undefined ? one : prefixed(subject, one);
    note(`warning: ${message}${one.severity === 'WARNING' ? ` [doubtful: ${one.code}]` : ''}`);
  }
}

/** Takes the notices about one subject, such as a file or a week. */
export type NoticeReporter = (notices: readonly StoredNotice[], subject: string) => void;

/**
 * Runs work on `total` subjects, such as files or weeks, which `noun` names. With only a few subjects, each notice is
 * printed as it comes. With more, or with an unknown number, the notices are summarised when the work ends, even if it
 * fails.
 */
export async function summingUp<T>(
  noun: string,
  total: number | undefined,
  work: (report: NoticeReporter) => Promise<T>,
): Promise<T> {
  if (total !== undefined && total <= FEW_SUBJECTS) return work(printNotices);
  const noted: Noted[] = [];
  try {
    return await work((notices, subject) => {
      for (const notice of readNotices(notices)) noted.push({ subject, notice });
    });
  } finally {
    printNotices(sumUp(noted, noun));
  }
}
