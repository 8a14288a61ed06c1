// The state of the chain's sources: the health of each, and the files that have been fetched from it.
import { type Selectable, type SqlBool, sql } from 'kysely';
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import { ensureNetwork } from '../networks/networks.js';
import type { Db } from '../sql/connect.js';
import { at, isAmong } from '../sql/expressions.js';
import type { Tables } from '../sql/tables.js';

export type SourceState = Selectable<Tables['source']>;
export type SourceFile = Selectable<Tables['sourceFile']>;

export interface DeclaredSource extends Pick<SourceState, 'name' | 'location' | 'firstWeek' | 'lastWeek'> {
  readonly network: string;
}

export const HEALTHY = { failures: 0, error: null, nextTryAt: null };

/**
 * Stores a source's settings. If the location has changed, every file is due to be fetched again. Each file's row keeps
 * the id of the dataset that it gave, so that the new file replaces that dataset.
 */
async function declareSource(
  transaction: Db,
  { network, ...source }: DeclaredSource,
  old: SourceState | undefined,
): Promise<void> {
  const { name, location, firstWeek, lastWeek } = source;
  const networkId = (await ensureNetwork(transaction, network)).id;
  const isSame = old?.location === location && old.networkId === networkId;
  const row = { ...source, networkId, isConfigured: true, ...(!isSame && HEALTHY) };
  await transaction
    .insertInto('source')
    .values(row)
    .onConflict((conflict) => conflict.column('name').doUpdateSet(row))
    .execute();
  const files = transaction.deleteFrom('sourceFile').where('source', '=', name);
  if (old?.networkId !== networkId) await files.execute();
  else if (old.firstWeek !== firstWeek || old.lastWeek !== lastWeek)
    await files
      .where('state', '=', 'FAILED')
      .where(sql<SqlBool>`gps_week not between ${firstWeek ?? 0} and ${lastWeek ?? 9999}`)
      .execute();
  if (!isSame)
    await transaction
      .updateTable('sourceFile')
      .set({ version: null, checkedAt: at(0) })
      .where('source', '=', name)
      .execute();
}

/** Stores the configured sources. Any other source is marked as not configured, and its data is kept. */
export async function declareSources(transaction: Db, sources: readonly DeclaredSource[]): Promise<void> {
  const before = await transaction.updateTable('source').set({ isConfigured: false }).returningAll().execute();
  const byName = new Map(before.map((one) => [one.name, one]));
  for (const source of sources) await declareSource(transaction, source, byName.get(source.name));
}

export function listSources(db: Db): Promise<SourceState[]> {
  return db.selectFrom('source').selectAll().where('isConfigured', '=', true).orderBy('name').execute();
}

export async function setHealth(
  db: Db,
  name: string,
  { nextTryAt, ...health }: { failures: number; error: string | null; nextTryAt: Epoch | null },
): Promise<void> {
  await db
    .updateTable('source')
    .set({ ...health, nextTryAt: nextTryAt === null ? null : at(nextTryAt) })
    .where('name', '=', name)
    .execute();
}

export function sourceFiles(db: Db, sources: readonly string[], state?: SourceFile['state']): Promise<SourceFile[]> {
  const query = db.selectFrom('sourceFile').selectAll().where(isAmong('source', sources));
  return (state ? query.where('state', '=', state) : query).orderBy('source').orderBy('item').execute();
}

export async function recordFile(db: Db, file: Omit<SourceFile, 'checkedAt'>): Promise<void> {
  const row = { ...file, checkedAt: sql<Epoch>`now()` };
  await db
    .insertInto('sourceFile')
    .values(row)
    .onConflict((conflict) => conflict.columns(['source', 'item']).doUpdateSet(row))
    .execute();
}

export async function forgetFiles(db: Db, source: string, items: readonly string[]): Promise<void> {
  await db.deleteFrom('sourceFile').where('source', '=', source).where(isAmong('item', items)).execute();
}
