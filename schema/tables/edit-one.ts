// What the mutations of a single jump or outlier period share.
import type { EntryOf, EntryType } from '../../db/curation/entries.js';
import { DensifyError } from '../../errors/densify-error.js';
import { applyEdits, type EntryUpdate, type TableEdits } from '../../jobs/2-archive/tables/edit.js';
import type { OwnedEntry } from '../../jobs/2-archive/tables/owners.js';
import { builder } from '../core/builder.js';
import { type Context, mutate } from '../core/context.js';

export const REASON_ARG = builder.args((t) => ({
  reason: t.string({
    description: 'Why the change is made. It is recorded in the history of each entry that changes.',
  }),
}));

export const VERSION_ARGS = {
  ...builder.args((t) => ({
    id: t.id({ required: true, description: 'The id of the jump or outlier period.' }),
    version: t.int({
      required: true,
      description:
        'The version of the entry that you last read. If it is no longer the current version, the edit fails with the code CONFLICT.',
    }),
  })),
  ...REASON_ARG,
};

/** Drops only the undefined properties. For these fields null means "clear it", and leaving one out keeps its value. */
export function clearable<Fields extends object>(fields: Fields): Partial<Fields> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Partial<Fields>;
}

/** The types that these mutations return always have a station, so an entry whose station is not in the archive is refused. */
export async function editOne<Type extends EntryType>(
  context: Context,
  edits: TableEdits,
  reason: string | null | undefined,
): Promise<OwnedEntry<EntryOf<Type>>> {
  const refuseWaiting = ([{ entry, stations, undecided }]: readonly OwnedEntry[]): void => {
    if (stations.length + undecided.length === 0)
      throw new DensifyError(
        'NOT_FOUND',
        `This entry's station, ${entry.code}, is not in the archive yet. Use the mutation editEntries to edit the entry.`,
      );
  };
  const [one] = await mutate(context, ({ db }, author) => applyEdits(db, edits, { author, reason }, refuseWaiting));
  return { ...one, entry: one.entry as EntryOf<Type>, stations: [...one.stations, ...one.undecided] };
}

export function reviseOne<Type extends EntryType>(
  context: Context,
  type: Type,
  { id, version, reason }: { id: string; version: number; reason?: string | null },
  change: EntryUpdate['change'],
): Promise<OwnedEntry<EntryOf<Type>>> {
  return editOne<Type>(context, { updates: [{ id, version, type, change }] }, reason);
}
