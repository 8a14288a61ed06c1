// Notices on standard error.
import { prefixed } from '../../jobs/1-base/notices/making.js';
import { doubtsFirst, readNotices, type StoredNotice } from '../../jobs/1-base/notices/notice.js';
import { FEW_SUBJECTS, type Noted, sumUp } from '../../jobs/1-base/notices/summing.js';
import { note } from './output.js';

/** Those that make a number doubtful come first. Their mark is at the end, because scripts match the start of a line. */
export function printNotices(notices: readonly StoredNotice[], subject?: string): void {
  for (const one of doubtsFirst(readNotices(notices))) {
    const { message } = subject === undefined ? one : prefixed(subject, one);
    note(`warning: ${message}${one.severity === 'WARNING' ? ` [doubtful: ${one.code}]` : ''}`);
  }
}

export type Report = (notices: readonly StoredNotice[], subject: string) => void;

/**
 * For work on `total` files or weeks, which `noun` names. The notices of a few are printed as they come. Those of more,
 * or of an unknown number, are summed up when the work ends, even if it fails.
 */
export async function summingUp<T>(
  noun: string,
  total: number | undefined,
  work: (report: Report) => Promise<T>,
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
