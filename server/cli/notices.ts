// Prints notices on standard error.
import { withSubject } from '../../jobs/1-base/notices/builders.js';
import { type Notice, warningsFirst } from '../../jobs/1-base/notices/notice.js';
import { MOST_SUBJECTS_NAMED, type SubjectNotice, summariseNotices } from '../../jobs/1-base/notices/summarise.js';
import { note } from './output.js';

/**
 * Notices of the severity WARNING come first. Their `[doubtful: CODE]` tag ends the line, because scripts match the
 * start of a line.
 */
export function printNotices(notices: readonly Notice[], subject?: string): void {
  for (const one of warningsFirst(notices)) {
    const { message } = subject === undefined ? one : withSubject(subject, one);
    note(`warning: ${message}${one.severity === 'WARNING' ? ` [doubtful: ${one.code}]` : ''}`);
  }
}

/** Takes the notices about one subject, such as a file or a week. */
export type NoticeReporter = (notices: readonly Notice[], subject: string) => void;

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
  if (total !== undefined && total <= MOST_SUBJECTS_NAMED) return work(printNotices);
  const noted: SubjectNotice[] = [];
  try {
    return await work((notices, subject) => {
      for (const notice of notices) noted.push({ subject, notice });
    });
  } finally {
    printNotices(summariseNotices(noted, noun));
  }
}
