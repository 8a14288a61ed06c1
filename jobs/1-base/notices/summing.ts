// Sums up the notices of many files or weeks.
import { listed } from '../../../errors/listed.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { prefixed } from './making.js';
import { type Notice, notice } from './notice.js';

export interface Noted {
  /** The file or the week that it is about. */
  readonly subject: string;
  readonly notice: Notice;
}

/** A notice of up to so many subjects is given for each of them. The sum of more names so many. */
export const FEW_SUBJECTS = 3;

/**
 * Notices repeat each other if they have one code. The two general codes hold unrelated sentences, so their messages
 * must also agree, but for numbers, names in capitals, and the list after a colon.
 */
function kindOf({ notice: { code, message } }: Noted): string {
  if (code !== 'FILE_REMARK' && code !== 'UNCLASSIFIED') return code;
  return `${code} ${message.replace(/: .*|\b[A-Z\d]+\b/g, '')}`;
}

function sumOf(some: readonly Noted[], subjects: ReadonlySet<string>, noun: string): Notice {
  const [{ subject, notice: first }] = some;
  const stations = new Set(some.flatMap((one) => one.notice.stations));
  const which = `${subjects.size} ${noun}s (${listed(subjects, FEW_SUBJECTS)})`;
  if (some.every((one) => one.notice.message === first.message))
    return notice(first.code, `${which}: ${first.message}`, stations);
  const inAll = stations.size > 0 ? `, about ${stations.size} station${stations.size === 1 ? '' : 's'} in all` : '';
  return notice(
    first.code,
    `${which} have ${first.code} notices that differ in their details${inAll}. That of ${subject}: ${first.message}`,
    stations,
  );
}

/** Each notice after its subject, and one for all that repeat, in the place of the first. `noun` is what a subject is. */
export function sumUp(noted: readonly Noted[], noun: string): Notice[] {
  const sums = new Map<Noted, Notice[]>();
  for (const some of groupBy(noted, kindOf).values()) {
    const subjects = new Set(some.map(({ subject }) => subject));
    if (subjects.size <= FEW_SUBJECTS) continue;
    for (const [i, one] of some.entries()) sums.set(one, i === 0 ? [sumOf(some, subjects, noun)] : []);
  }
  return noted.flatMap((one) => sums.get(one) ?? [prefixed(one.subject, one.notice)]);
}
