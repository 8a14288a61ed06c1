// Summarises the notices of many files or weeks, so that a notice that many of them have is shown once.

import { listed } from '../../../errors/listed.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { withSubject } from './builders.js';
import { type Notice, notice } from './notice.js';

export interface SubjectNotice {
  /** The file or the week that the notice is about. */
  readonly subject: string;
  readonly notice: Notice;
}

/**
 * If at most this many subjects have a notice, it is shown for each of them. If more do, one summary names this many.
 */
export const MOST_SUBJECTS_NAMED = 3;

/**
 * Notices are summarised together if they have the same key, which is normally their code. FILE_REMARK and UNCLASSIFIED
 * cover unrelated sentences, so their key includes the message, without its numbers, its names in capitals and any list
 * after a colon.
 */
function groupKeyOf({ notice: { code, message } }: SubjectNotice): string {
  if (code !== 'FILE_REMARK' && code !== 'UNCLASSIFIED') return code;
  return `${code} ${message.replace(/: .*|\b[A-Z\d]+\b/g, '')}`;
}

function summaryOf(group: readonly SubjectNotice[], subjects: ReadonlySet<string>, noun: string): Notice {
  const [{ subject, notice: first }] = group;
  const stations = new Set(group.flatMap((item) => item.notice.stations));
  const subjectList = `${subjects.size} ${noun}s (${listed(subjects, MOST_SUBJECTS_NAMED)})`;
  if (group.every((item) => item.notice.message === first.message))
    return notice(first.code, `${subjectList}: ${first.message}`, stations);
  const inAll = stations.size > 0 ? `, about ${stations.size} station${stations.size === 1 ? '' : 's'} in all` : '';
  return notice(
    first.code,
    `${subjectList} have ${first.code} notices that differ in their details${inAll}. For example, ${subject}: ${first.message}`,
    stations,
  );
}

/**
 * Puts the subject in front of each notice. A notice that many subjects have becomes one summary, at the place where it
 * first occurs. `noun` says what a subject is, such as "file".
 */
export function summariseNotices(notices: readonly SubjectNotice[], noun: string): Notice[] {
  const replacements = new Map<SubjectNotice, Notice[]>();
  for (const group of groupBy(notices, groupKeyOf).values()) {
    const subjects = new Set(group.map(({ subject }) => subject));
    if (subjects.size <= MOST_SUBJECTS_NAMED) continue;
    for (const [i, item] of group.entries()) replacements.set(item, i === 0 ? [summaryOf(group, subjects, noun)] : []);
  }
  return notices.flatMap((item) => replacements.get(item) ?? [withSubject(item.subject, item.notice)]);
}
