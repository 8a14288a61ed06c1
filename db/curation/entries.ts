// The entries of curation tables, which are jumps and outlier periods. Every edit of an entry adds a version.

import { type RawBuilder, type Selectable, type SelectQueryBuilder, type SqlBool, sql } from 'kysely';
import { type Epoch, toIso } from '../../geodesy/coordinates/epoch.js';
import type { Evidence } from '../../geodesy/detection/findings.js';
import type { JumpCause, JumpKind, ReviewStatus } from '../../geodesy/stations/jump.js';
import type { Db } from '../sql/connect.js';
import { at, insertRows, isAmong, isCurrent } from '../sql/expressions.js';
import { sqlName } from '../sql/names.js';
import { type Page, pageEach } from '../sql/page.js';
import type { Tables } from '../sql/tables.js';
import { isUuid } from '../sql/uuid.js';
import { EVIDENCE } from '../stored/entries.js';
import { shapeFor } from '../stored/shape.js';

export const ENTRY_TYPES = ['jump', 'outlierPeriod'] as const;
export type EntryType = (typeof ENTRY_TYPES)[number];

/**
 * The detector's evidence, with the network in which it was found. Null for an entry that the detector did not propose.
 */
type EntryEvidence = (Evidence & { readonly networkId: number }) | null;
const STORED_EVIDENCE = shapeFor<EntryEvidence>(EVIDENCE);

/** One version of a jump, or of an outlier period. */
export type JumpRow = Omit<Selectable<Tables['jump']>, 'evidence'> & { evidence: EntryEvidence };
export type PeriodRow = Omit<Selectable<Tables['outlierPeriod']>, 'evidence'> & { evidence: EntryEvidence };
export type Entry = JumpRow | PeriodRow;
export type EntryOf<Type extends EntryType> = { jump: JumpRow; outlierPeriod: PeriodRow }[Type];

/** Selects entries of one or more tables. A filter that is omitted does not restrict the result. */
export interface EntryQuery {
  readonly tableId: number | readonly number[];
  /** By default, the present. `ever` gives every version, including the versions that remove an entry. */
  readonly asOf?: Epoch | 'ever';
  readonly codes?: Iterable<string>;
  /** Only the entries with the code of one of these station records. */
  readonly recordIds?: Iterable<number>;
  readonly ids?: Iterable<string>;
  readonly status?: readonly ReviewStatus[];
  /** If true, only the removed entries. Otherwise removed entries are left out. */
  readonly removed?: boolean;
  /** An outlier period is selected if any part of it lies between `from` and `to`. */
  readonly from?: Epoch;
  readonly to?: Epoch;
  /** `causes` and `kinds` apply only to jumps. */
  readonly causes?: readonly JumpCause[];
  readonly kinds?: readonly JumpKind[];
}

export interface EntryCursor {
  readonly code: string;
  readonly start: Epoch;
  readonly id: string;
}

type EntrySelect = SelectQueryBuilder<Tables, EntryType, object>;

export function isJump<T extends Entry>(entry: T): entry is Extract<T, JumpRow> {
  return 'kind' in entry;
}

export function typeOf(entry: Entry): EntryType {
  return isJump(entry) ? 'jump' : 'outlierPeriod';
}

export function startOf(entry: Entry): Epoch {
  return isJump(entry) ? entry.epoch : entry.fromEpoch;
}

export function endOf(entry: Entry): Epoch {
  return isJump(entry) ? entry.epoch : entry.toEpoch;
}

function epochColumn(type: EntryType, side: 'from' | 'to'): RawBuilder<Epoch> {
  return sql.ref(type === 'jump' ? 'epoch' : `${side}Epoch`);
}

function matching(db: Db, type: EntryType, query: EntryQuery): EntrySelect {
  const { asOf, codes, recordIds, ids, status, from, to, causes, kinds } = query;
  const conditions = [
    asOf !== 'ever' && sql`${isCurrent(type, 'recordedAt', asOf)} and removed = ${query.removed ?? false}`,
    codes && isAmong('code', codes),
    recordIds && sql`code in (select code from site where ${isAmong('site.id', recordIds)})`,
    ids && isAmong('id', ids),
    status && isAmong('status', status),
    from !== undefined && sql`${epochColumn(type, 'to')} >= ${at(from)}`,
    to !== undefined && sql`${epochColumn(type, 'from')} <= ${at(to)}`,
    type === 'jump' && causes && isAmong('cause', causes),
    type === 'jump' && kinds && isAmong('kind', kinds),
  ].flatMap((condition) => condition || []);
  return db
    .selectFrom(type)
    .where(sql<SqlBool>`${sql.join([isAmong('tableId', [query.tableId].flat()), ...conditions], sql` and `)}`);
}

async function inOrder<Type extends EntryType>(type: Type, query: EntrySelect): Promise<EntryOf<Type>[]> {
  const rows = await query
    .selectAll()
    .orderBy(sql`code collate "C", ${epochColumn(type, 'from')}, id, version`)
    .execute();
  for (const row of rows) row.evidence = STORED_EVIDENCE.read(row.evidence);
  return rows as EntryOf<Type>[];
}

/** Sorted by station code, and then oldest first. */
export function listEntries<Type extends EntryType>(db: Db, type: Type, query: EntryQuery): Promise<EntryOf<Type>[]> {
  return inOrder(type, matching(db, type, query));
}

/** One page for each of the query's tables, in their order. Each is ordered as `listEntries` is. */
export async function pageEntries<Type extends EntryType>(
  db: Db,
  type: Type,
  query: EntryQuery,
  first: number,
  after: EntryCursor | undefined,
): Promise<Page<EntryOf<Type>>[]> {
  const pages = await pageEach<EntryOf<Type>>(db, {
    parentIds: [query.tableId].flat(),
    items: matching(db, type, query).selectAll().select('tableId as parentId'),
    order: sql`code collate "C", ${epochColumn(type, 'from')}, id`,
    after: after && sql`${after.code}, ${at(after.start)}, ${after.id}::uuid`,
    first,
  });
  for (const row of pages.flatMap(({ items }) => items)) row.evidence = STORED_EVIDENCE.read(row.evidence);
  return pages;
}

/** For each table, the distinct pairs of station code and point code among the selected entries. */
export function pointsInUse(
  db: Db,
  type: EntryType,
  query: EntryQuery,
): Promise<Pick<Entry, 'tableId' | 'code' | 'point'>[]> {
  return matching(db, type, query).select(['tableId', 'code', 'point']).distinct().execute();
}

/**
 * Every version of the entries with these ids, whether jumps or outlier periods, in the order of their version numbers.
 */
export async function versionsOf(db: Db, ids: readonly string[]): Promise<Entry[]> {
  const isWanted = isAmong('id', ids.filter(isUuid));
  const rows = await Promise.all(ENTRY_TYPES.map((type) => inOrder(type, db.selectFrom(type).where(isWanted))));
  return rows.flat().sort((a, b) => a.version - b.version);
}

function toColumns({ supersededAt, ...entry }: Entry): object {
  return Object.fromEntries(
    Object.entries({ ...entry, evidence: STORED_EVIDENCE.write(entry.evidence ?? null) }).map(([name, value]) => [
      sqlName(name),
      /^epoch$|Epoch$|At$/.test(name) ? toIso(value as Epoch) : value,
    ]),
  );
}

/**
 * Stores new versions, each of which supersedes its entry's current version. All must have the same `recordedAt`. Needs
 * the curation lock.
 */
export async function insertVersions(transaction: Db, versions: readonly Entry[]): Promise<void> {
  for (const type of ENTRY_TYPES) {
    const own = versions.filter((entry) => typeOf(entry) === type);
    const changed = own.filter(({ version }) => version > 1).map(({ id }) => id);
    if (changed.length > 0)
      await transaction
        .updateTable(type)
        .set({ supersededAt: at(own[0].recordedAt) })
        .where(isAmong('id', changed))
        .where('supersededAt', 'is', null)
        .execute();
    await insertRows(transaction, type, own.map(toColumns));
  }
}
