// What jumps and outlier periods have in common.
import { listTables } from '../../db/curation/curation-tables.js';
import { type Entry, type EntryOf, type EntryType, isJump, versionsOf } from '../../db/curation/entries.js';
import { listNetworks } from '../../db/networks/networks.js';
import type { Station } from '../../db/stations/stations.js';
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import type { ReviewStatus } from '../../geodesy/stations/jump.js';
import { DEFAULT_TABLE, requireTable } from '../../jobs/1-base/lookup/lookup.js';
import { describeEntry } from '../../jobs/2-archive/tables/describe.js';
import {
  type EntryEdit,
  editHistoryOf,
  type FieldChange,
  loadEntryReferences,
} from '../../jobs/2-archive/tables/history.js';
import { entriesOfStations, type OwnedEntry } from '../../jobs/2-archive/tables/owners.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { type Context, defineLoader } from '../core/context.js';
import { byId, itself } from '../core/loaders.js';
import { StationType } from '../core/refs.js';
import { EvidenceType } from './evidence.js';

export const ReviewStatusType = describedEnum(
  'ReviewStatus',
  'The review status of a jump or an outlier period. Only ACCEPTED entries affect results.',
  {
    PROPOSED: 'The entry awaits review, and does not affect results.',
    ACCEPTED: 'The entry is in force, and affects results.',
    REJECTED:
      'The entry was reviewed and found wrong. It does not affect results, and the detector does not propose it again.',
  },
);

const EditAction = describedEnum('EditAction', 'What an edit did to a jump or an outlier period.', {
  ADDED: 'The entry was added, imported, copied or proposed.',
  CHANGED: 'Fields of the entry were changed.',
  REVIEWED: "Only the entry's review status was changed.",
  REMOVED: 'The entry was removed from its table.',
  RESTORED: 'The removed entry was restored to its table.',
});

const FieldChangeType = builder.objectRef<FieldChange>('FieldChange').implement({
  description: 'One field of an entry, before and after an edit.',
  fields: (t) => ({
    field: t.exposeString('field', { description: 'The name of the changed field, as the API spells it.' }),
    before: t.exposeString('before', {
      nullable: true,
      description: "The field's value before the edit, as text. Null if the field was empty, or the entry is new.",
    }),
    after: t.exposeString('after', {
      nullable: true,
      description: "The field's value after the edit, as text. Null if the field is now empty.",
    }),
  }),
});

export const EditType = builder.objectRef<EntryEdit>('Edit').implement({
  description: 'One edit in the history of a jump or an outlier period: who changed what, when and why.',
  fields: (t) => ({
    version: t.exposeInt('version', { description: 'The version of the entry that this edit made.' }),
    author: t.exposeString('author', {
      description:
        'Who made the edit: the name of a token, the command line, or the file that the command line imported.',
    }),
    recordedAt: t.expose('recordedAt', { type: 'Epoch', description: 'The time at which the edit was made.' }),
    action: t.expose('action', { type: EditAction, description: 'What the edit did to the entry.' }),
    changes: t.expose('changes', {
      type: [FieldChangeType],
      description: 'The fields that the edit set, each with its old and new value.',
    }),
    reason: t.exposeString('reason', {
      nullable: true,
      description: 'The reason that was given for the edit. Null if none was given.',
    }),
  }),
});

const historyOfEntry = defineLoader<string, EntryEdit[]>(async ({ db }, ids) => {
  const versions = await versionsOf(db, ids);
  const names = await loadEntryReferences(db, versions);
  const byEntry = groupBy(versions, ({ id }) => id);
  return ids.map((id) => editHistoryOf(byEntry.get(id) ?? [], names));
}, itself);

const summaryOf = defineLoader<Entry, string>(async ({ db }, entries) => {
  const networks = await listNetworks(db);
  return entries.map((entry) => describeEntry(entry, networks));
}, itself);

const tableName = defineLoader<number, string | undefined>(async ({ db }, ids) => {
  const tables = await listTables(db);
  return ids.map((id) => tables.find((table) => table.id === id)?.name);
}, itself);

export function typeNameOf({ entry, stations }: OwnedEntry): string {
  return `${stations.length > 0 ? '' : 'Waiting'}${isJump(entry) ? 'Jump' : 'OutlierPeriod'}`;
}

export const TableEntryType = builder.interfaceRef<OwnedEntry>('TableEntry').implement({
  description: 'One version of a jump or an outlier period, whether or not its station is in the archive.',
  resolveType: typeNameOf,
  fields: (t) => ({
    id: t.id({
      description: "The entry's id, which is the same in all its versions.",
      resolve: ({ entry }) => entry.id,
    }),
    version: t.int({
      description:
        'The number of this version, counted from 1. Each edit adds a version, and must name the version that it replaces.',
      resolve: ({ entry }) => entry.version,
    }),
    table: t.string({
      nullable: true,
      description: "The name of the entry's curation table. Null in a dry run for a table that does not exist yet.",
      resolve: ({ entry }, _, context) => tableName(context, entry.tableId),
    }),
    code: t.string({
      description: "The four-character code of the entry's station.",
      resolve: ({ entry }) => entry.code,
    }),
    station: t.field({
      type: StationType,
      nullable: true,
      description:
        'The station that the entry belongs to. Null while the archive has no such station, or has several that the entry may mean.',
      resolve: ({ stations }) => stations[0],
    }),
    status: t.field({
      type: ReviewStatusType,
      description: "The entry's review status. Only an ACCEPTED entry affects results.",
      resolve: ({ entry }) => entry.status,
    }),
    note: t.string({
      nullable: true,
      description: 'A free-text note on the entry. Null if it has none.',
      resolve: ({ entry }) => entry.note,
    }),
    evidence: t.field({
      type: EvidenceType,
      nullable: true,
      description: 'Why the detector proposed the entry. Null if the entry did not come from the detector.',
      resolve: ({ entry }) => entry.evidence,
    }),
    summary: t.string({
      description: 'The entry described in one line of text.',
      resolve: ({ entry }, _, context) => summaryOf(context, entry),
    }),
    author: t.string({
      description:
        'Who made this version: the name of a token, the command line, or the file that the command line imported.',
      resolve: ({ entry }) => entry.author,
    }),
    reason: t.string({
      nullable: true,
      description: 'The reason that was given for this version. Null if none was given.',
      resolve: ({ entry }) => entry.reason,
    }),
    removed: t.boolean({
      description: "True if this version records the entry's removal from its table.",
      resolve: ({ entry }) => entry.removed,
    }),
    recordedAt: t.field({
      type: 'Epoch',
      description: 'The time at which this version was made. A query whose `asOf` is this time or later sees it.',
      resolve: ({ entry }) => entry.recordedAt,
    }),
    history: t.field({
      type: [EditType],
      description: 'Every edit of the entry up to now, oldest first, including any that came after this version.',
      resolve: ({ entry }, _, context) => historyOfEntry(context, entry.id),
    }),
  }),
});

const ACCEPTED_ONLY: ReviewStatus[] = ['ACCEPTED'];

export const STATE_ARGS = builder.args((t) => ({
  status: t.field({
    type: [ReviewStatusType],
    defaultValue: ACCEPTED_ONLY,
    description: 'Only the entries that have one of these review statuses.',
  }),
  asOf: t.field({
    type: 'Epoch',
    description: 'Use the curation table as it stood at this time. By default, as it is now.',
  }),
}));

export const LIST_ARGS = {
  ...builder.args((t) => ({
    table: t.string({ defaultValue: DEFAULT_TABLE, description: 'The name of the curation table.' }),
  })),
  ...STATE_ARGS,
};

interface ListArgs {
  readonly table?: string | null;
  readonly status?: ReviewStatus[] | null;
  readonly asOf?: Epoch | null;
}

interface ListRequest {
  readonly table: string;
  readonly status: readonly ReviewStatus[];
  readonly asOf?: Epoch;
}

export function toListRequest({ table, status, asOf }: ListArgs): ListRequest {
  return { table: DEFAULT_TABLE, status: ACCEPTED_ONLY, ...given({ table, status, asOf }) };
}

/** Makes the resolver of `Station.jumps` or `Station.outlierPeriods`. */
export function entriesOf<Type extends EntryType>(
  type: Type,
): (station: Station, args: ListArgs, context: Context) => Promise<OwnedEntry<EntryOf<Type>>[]> {
  const load = defineLoader<Station, OwnedEntry<EntryOf<Type>>[], ListRequest>(
    async ({ db }, stations, { table, status, asOf }) => {
      const { entries } = await entriesOfStations(db, type, (await requireTable(db, table)).id, stations, { asOf });
      return stations.map((station) =>
        (entries.get(station.id) ?? [])
          .filter((entry) => status.includes(entry.status))
          .map((entry) => ({ entry, stations: [station], undecided: [] })),
      );
    },
    byId,
  );
  return (station, args, context) => load(context, station, toListRequest(args));
}
