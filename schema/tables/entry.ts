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
import { type Deed, type FieldChange, historyOf, namesIn } from '../../jobs/2-archive/tables/history.js';
import { entriesOfStations, type Owned } from '../../jobs/2-archive/tables/owners.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { type Context, defineLoader } from '../core/context.js';
import { byId, itself } from '../core/loaders.js';
import { StationType } from '../core/refs.js';
import { EvidenceType } from './evidence.js';

export const ReviewStatusType = describedEnum('ReviewStatus', 'Only ACCEPTED entries act on a result.', {
  PROPOSED: 'Awaits review.',
  ACCEPTED: 'In force.',
  REJECTED: 'Reviewed, and found wrong. The detector does not propose it again.',
});

const EditAction = describedEnum('EditAction', 'What a version did to its entry.', {
  ADDED: 'Added, imported, copied or proposed it.',
  CHANGED: 'Changed its fields.',
  REVIEWED: 'Changed its status alone.',
  REMOVED: 'Took it out of the table.',
  RESTORED: 'Brought it back.',
});

const FieldChangeType = builder.objectRef<FieldChange>('FieldChange').implement({
  description: 'One field of an entry, before and after an edit.',
  fields: (t) => ({
    field: t.exposeString('field', { description: 'Its name in the API.' }),
    before: t.exposeString('before', { nullable: true, description: 'Null if it was empty, or the entry is new.' }),
    after: t.exposeString('after', { nullable: true, description: 'Null if it is empty.' }),
  }),
});

export const EditType = builder.objectRef<Deed>('Edit').implement({
  description: 'One version of an entry: who did what, when and why.',
  fields: (t) => ({
    version: t.exposeInt('version', { description: 'The one that it made.' }),
    author: t.exposeString('author', { description: 'Who.' }),
    recordedAt: t.expose('recordedAt', { type: 'Epoch', description: 'When.' }),
    action: t.expose('action', { type: EditAction, description: 'What.' }),
    changes: t.expose('changes', { type: [FieldChangeType], description: 'The fields that it set.' }),
    reason: t.exposeString('reason', { nullable: true, description: 'Why.' }),
  }),
});

const historyOfEntry = defineLoader<string, Deed[]>(async ({ db }, ids) => {
  const versions = await versionsOf(db, ids);
  const names = await namesIn(db, versions);
  const byEntry = groupBy(versions, ({ id }) => id);
  return ids.map((id) => historyOf(byEntry.get(id) ?? [], names));
}, itself);

const summaryOf = defineLoader<Entry, string>(async ({ db }, entries) => {
  const networks = await listNetworks(db);
  return entries.map((entry) => describeEntry(entry, networks));
}, itself);

const tableName = defineLoader<number, string | undefined>(async ({ db }, ids) => {
  const tables = await listTables(db);
  return ids.map((id) => tables.find((table) => table.id === id)?.name);
}, itself);

export function typeNameOf({ entry, stations }: Owned): string {
  return `${stations.length > 0 ? '' : 'Waiting'}${isJump(entry) ? 'Jump' : 'OutlierPeriod'}`;
}

export const TableEntryType = builder.interfaceRef<Owned>('TableEntry').implement({
  description: 'One version of a jump or an outlier period, whether or not its station is in the archive.',
  resolveType: typeNameOf,
  fields: (t) => ({
    id: t.id({ description: 'The same in every version.', resolve: ({ entry }) => entry.id }),
    version: t.int({
      description: 'From 1. Each edit adds one, and must name the one that it replaces.',
      resolve: ({ entry }) => entry.version,
    }),
    table: t.string({
      nullable: true,
      description: "Its table's name. Null in a dry run for a table that is not there yet.",
      resolve: ({ entry }, _, context) => tableName(context, entry.tableId),
    }),
    code: t.string({ description: "Its station's code.", resolve: ({ entry }) => entry.code }),
    station: t.field({
      type: StationType,
      nullable: true,
      description: 'Null while the archive has no such station, or has several that it may mean.',
      resolve: ({ stations }) => stations[0],
    }),
    status: t.field({
      type: ReviewStatusType,
      description: 'Whether it acts on results.',
      resolve: ({ entry }) => entry.status,
    }),
    note: t.string({ nullable: true, description: 'Free text.', resolve: ({ entry }) => entry.note }),
    evidence: t.field({
      type: EvidenceType,
      nullable: true,
      description: 'What the detector saw when it proposed it.',
      resolve: ({ entry }) => entry.evidence,
    }),
    summary: t.string({
      description: 'The entry on one line.',
      resolve: ({ entry }, _, context) => summaryOf(context, entry),
    }),
    author: t.string({
      description: 'Who made this version: the name of a token, the command line, or the file that it imported.',
      resolve: ({ entry }) => entry.author,
    }),
    reason: t.string({
      nullable: true,
      description: 'Why this version was made.',
      resolve: ({ entry }) => entry.reason,
    }),
    removed: t.boolean({
      description: 'True in the version that records its removal.',
      resolve: ({ entry }) => entry.removed,
    }),
    recordedAt: t.field({
      type: 'Epoch',
      description: 'When this version was made. `asOf` sees it from then on.',
      resolve: ({ entry }) => entry.recordedAt,
    }),
    history: t.field({
      type: [EditType],
      description: 'Every version up to now, oldest first.',
      resolve: ({ entry }, _, context) => historyOfEntry(context, entry.id),
    }),
  }),
});

const ACCEPTED_ONLY: ReviewStatus[] = ['ACCEPTED'];

export const STATE_ARGS = builder.args((t) => ({
  status: t.field({
    type: [ReviewStatusType],
    defaultValue: ACCEPTED_ONLY,
    description: 'The entries with any of these.',
  }),
  asOf: t.field({ type: 'Epoch', description: 'The table as it stood then.' }),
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

/** The resolver of a station's list. */
export function entriesOf<Type extends EntryType>(
  type: Type,
): (station: Station, args: ListArgs, context: Context) => Promise<Owned<EntryOf<Type>>[]> {
  const load = defineLoader<Station, Owned<EntryOf<Type>>[], ListRequest>(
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
