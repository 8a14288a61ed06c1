// Site logs and their like, whether they come from the archive or straight from files.
import type { History } from '../../../db/stations/equipment-histories.js';
import { type Epoch, toIsoDate } from '../../../geodesy/coordinates/epoch.js';
import { describeModel, type Equipment } from '../../../geodesy/equipment/equipment.js';
import { disagreements } from '../../../geodesy/equipment/timeline.js';

/** The most trusted first. */
export const SOURCES = ['SITE_LOG', 'SINEX', 'STA', 'SOLUTION'] as const;

export type NamedHistory = Omit<History, 'id' | 'fileId'>;

/** And of one source, the newest first. */
export function trustedFirst(histories: readonly NamedHistory[]): NamedHistory[] {
  return histories.toSorted(
    (a, b) => SOURCES.indexOf(a.source) - SOURCES.indexOf(b.source) || (b.preparedAt ?? 0) - (a.preparedAt ?? 0),
  );
}

/** Undefined if a solution's equipment is that of the history. */
export function disagreementWith(
  { code, source, fileName, preparedAt, items: logged }: NamedHistory,
  items: readonly Equipment[],
  span: { readonly start: Epoch; readonly end: Epoch },
): string | undefined {
  const parts = disagreements(items, span, logged).map(
    (pair) =>
      `its ${pair.used.kind.toLowerCase()} is ${describeModel(pair.used)} here and ${describeModel(pair.logged)} there`,
  );
  if (parts.length === 0) return undefined;
  const isOlder = preparedAt !== null && preparedAt < span.start;
  const age = isOlder ? ` That file is of ${toIsoDate(preparedAt)}, and may be out of date.` : '';
  return `${code} disagrees with ${source === 'SITE_LOG' ? `the site log ${fileName}` : fileName}: ${parts.join('; ')}.${age}`;
}
