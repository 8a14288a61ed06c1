// Ranks equipment histories by trust, and compares a solution's equipment with one. The histories may come from the
// archive or, in `densify validate`, directly from files.

import type { StoredEquipmentHistory } from '../../../db/stations/equipment-histories.js';
import { type Epoch, toIsoDate } from '../../../geodesy/coordinates/epoch.js';
import { describeModel, type Equipment } from '../../../geodesy/equipment/equipment.js';
import { disagreements } from '../../../geodesy/equipment/timeline.js';

export const SOURCES_BY_TRUST = ['SITE_LOG', 'SINEX', 'STA', 'SOLUTION'] as const;

/** An equipment history with the name of its file. It need not be stored in the archive. */
export type NamedHistory = Omit<StoredEquipmentHistory, 'id' | 'fileId'>;

/** Sorts by the kind of source, and histories of the same kind with the newest first. */
export function mostTrustedFirst(histories: readonly NamedHistory[]): NamedHistory[] {
  return histories.toSorted(
    (a, b) =>
      SOURCES_BY_TRUST.indexOf(a.source) - SOURCES_BY_TRUST.indexOf(b.source) ||
      (b.preparedAt ?? 0) - (a.preparedAt ?? 0),
  );
}

/** A message that says how a solution's equipment differs from the history during `span`. Undefined if they agree. */
export function disagreementWith(
  { code, source, fileName, preparedAt, items: logged }: NamedHistory,
  items: readonly Equipment[],
  span: { readonly start: Epoch; readonly end: Epoch },
): string | undefined {
  const differences = disagreements(items, span, logged).map(
    (pair) =>
      `its ${pair.used.kind.toLowerCase()} is ${describeModel(pair.used)} in the solution and ${describeModel(pair.logged)} in that file`,
  );
  if (differences.length === 0) return undefined;
  const isOlder = preparedAt !== null && preparedAt < span.start;
  const ageRemark = isOlder ? ` That file dates from ${toIsoDate(preparedAt)}, and may be out of date.` : '';
  return `${code} disagrees with ${source === 'SITE_LOG' ? `the site log ${fileName}` : fileName}: ${differences.join('; ')}.${ageRemark}`;
}
