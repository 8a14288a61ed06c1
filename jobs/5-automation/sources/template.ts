// Address templates: which files a remote source should have, and the addresses at which to look for each.
import { dayOfYear } from '../../../formats/input/calendar.js';
import { DAY, type Epoch, gpsWeek, gpsWeekStart, toIsoDate, WEEK } from '../../../geodesy/coordinates/epoch.js';
import { range } from '../../../geodesy/linalg/matrix.js';
import type { RemoteSource } from './source.js';

/** The file that a source should have for one week or one day. */
export interface ExpectedFile {
  /** The name of the week or day, in the same form as a solution's `slot`. */
  readonly name: string;
  readonly gpsWeek: number;
  readonly start: Epoch;
  /** The day of the GPS week, from 0 for Sunday, or 7 for the whole week. */
  readonly day: number;
}

const PLACEHOLDERS = ['week', 'dow', 'yyyy', 'yy', 'ddd'] as const;
const PLACEHOLDER = /\{(\w*)\}/g;

function fillTemplate(template: string, { gpsWeek: week, start, day }: ExpectedFile, yearAt: Epoch): string {
  const yyyy = toIsoDate(yearAt).slice(0, 4);
  const values = { week: String(week).padStart(4, '0'), dow: `${day}`, yyyy, yy: yyyy.slice(2), ddd: dayOfYear(start) };
  return template.replace(PLACEHOLDER, (_, name: keyof typeof values) => values[name]);
}

/**
 * The addresses to try, in order. For a week that spans New Year, a short file name can carry either year, so both are
 * tried.
 */
export function addressesOf({ urls }: RemoteSource, expected: ExpectedFile): URL[] {
  const texts = urls.flatMap((template) => {
    const others = template.includes('{ddd}') ? [] : [0, 6].map((day) => gpsWeekStart(expected.gpsWeek) + day * DAY);
    return [expected.start, ...others].map((yearAt) => fillTemplate(template, expected, yearAt));
  });
  return [...new Set(texts)].map((text) => new URL(text));
}

/** The files of the weeks or days in the range that have ended, newest first. */
export function expectedFilesOf(
  span: RemoteSource['span'],
  firstWeek: number,
  lastWeek: number,
  now: Epoch,
): ExpectedFile[] {
  const last = Math.min(lastWeek, gpsWeek(now));
  return range(Math.max(0, last - firstWeek + 1))
    .flatMap((back) => {
      const [week, start] = [last - back, gpsWeekStart(last - back)];
      if (span === 'WEEK') return [{ name: `week ${week}`, gpsWeek: week, start, day: 7 }];
      return range(7)
        .reverse()
        .map((day) => ({ name: toIsoDate(start + day * DAY), gpsWeek: week, start: start + day * DAY, day }));
    })
    .filter(({ start }) => start + (span === 'WEEK' ? WEEK : DAY) <= now);
}

/** Says what is wrong with a template, if anything. The text never quotes the template, which may hold a secret. */
export function templateProblem(template: string, span: RemoteSource['span']): string | undefined {
  const used = [...template.matchAll(PLACEHOLDER)].map(([, name]) => name);
  const known = PLACEHOLDERS.map((name) => `{${name}}`).join(', ');
  if (used.some((name) => !PLACEHOLDERS.some((one) => one === name)) || /[{}]/.test(template.replace(PLACEHOLDER, '')))
    return `it has a placeholder that is not one of ${known}`;
  if (!/^(https?|ftps?):\/\/[^/{}]+\/[^\p{Cc}]+$/iu.test(template) || !URL.canParse(template))
    return 'expected an http, https, ftp or ftps address, with placeholders only after its host';
  const { username, password } = new URL(template);
  if (username || password) return 'it holds a user or a password. Put those in .netrc';
  const hasDay = used.includes('ddd') && (used.includes('yyyy') || used.includes('yy') || used.includes('week'));
  if (hasDay || (used.includes('week') && (span === 'WEEK' || used.includes('dow')))) return undefined;
  return `the address would be the same for several ${span.toLowerCase()}s. Use {week}${span === 'DAY' ? '{dow}' : ''}, or {yyyy}{ddd}`;
}

/**
 * An address as messages and the API show it. The query string and the fragment are removed, because they can hold a
 * secret.
 */
export function withoutQuery(address: URL | string): string {
  return `${address}`.replace(/[?#].*/, '');
}
