import { sql } from 'kysely';
import type { Db } from '../sql/connect.js';
import { isAmong, json, nameKey } from '../sql/expressions.js';
import type { NetworkScope } from '../sql/tables.js';

/** What a network holds: ingested solutions, weeks that were combined here, or station series. It never holds a mixture. */
export type NetworkKind = 'SOLUTIONS' | 'COMBINATIONS' | 'SERIES';

export interface Network {
  readonly id: number;
  readonly name: string;
  /** The network's first dataset decides its kind. Null while the network is empty. */
  readonly kind: NetworkKind | null;
  /** The frame most recently stated for the network. Files that are ingested later are taken to be in this frame. */
  readonly statedFrame: string | null;
  /** Increases whenever stating a frame changes stored solutions. It is used in cache keys. */
  readonly statementCount: number;
}

const KIND = sql<NetworkKind | null>`(
  select case when span = 'SERIES' then 'SERIES'
    when exists (select from combination where solution_id = solution.id) then 'COMBINATIONS' else 'SOLUTIONS' end
  from solution where network_id = network.id limit 1)`;
const COLUMNS = ['id', 'name', KIND.as('kind'), 'statedFrame', 'statementCount'] as const;

export interface NetworkSummary {
  readonly scope: NetworkScope;
  readonly solutionCount: number;
}

export function listNetworks(db: Db): Promise<Network[]> {
  return db.selectFrom('network').select(COLUMNS).orderBy('nameKey').execute();
}

/** A network whose scope nobody declared is global if any of its solutions is. */
export async function summarizeNetworks(db: Db, ids: readonly number[]): Promise<Map<number, NetworkSummary>> {
  const rows = await db
    .selectFrom('network')
    .leftJoin('solution', (join) =>
      join.onRef('solution.networkId', '=', 'network.id').on('solution.supersededAt', 'is', null),
    )
    .select([
      'network.id',
      sql<NetworkScope>`coalesce(declared_scope, case when bool_or(is_global) then 'GLOBAL' else 'REGIONAL' end)`.as(
        'scope',
      ),
      sql<number>`count(solution.id)`.as('solutionCount'),
    ])
    .where(isAmong('network.id', ids))
    .groupBy('network.id')
    .execute();
  return new Map(rows.map(({ id, ...summary }) => [id, summary]));
}

/** The pairs of one of these station records and a network whose current datasets hold that record. */
export function memberships(db: Db, recordIds: Iterable<number>): Promise<{ recordId: number; networkId: number }[]> {
  return db
    .selectFrom('networkRecord')
    .select(['recordId', 'networkId'])
    .where(isAmong('recordId', recordIds))
    .where('solutionCount', '>', 0)
    .execute();
}

export async function declareScope(db: Db, id: number, scope: NetworkScope): Promise<void> {
  await db.updateTable('network').set({ declaredScope: scope }).where('id', '=', id).execute();
}

export async function ensureNetwork(db: Db, name: string): Promise<Network> {
  await db
    .insertInto('network')
    .values({ name, nameKey: nameKey(name) })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
  return db.selectFrom('network').select(COLUMNS).where('nameKey', '=', nameKey(name)).executeTakeFirstOrThrow();
}

/** The stored default alignments, by network id. A network without a default is left out. */
export async function defaultAlignments(db: Db): Promise<Map<number, unknown>> {
  const rows = await db
    .selectFrom('network')
    .select(['id', 'defaultAlignment'])
    .where('defaultAlignment', 'is not', null)
    .execute();
  return new Map(rows.map(({ id, defaultAlignment }) => [id, defaultAlignment]));
}

export async function setDefaultAlignment(db: Db, id: number, alignment: unknown): Promise<void> {
  await db
    .updateTable('network')
    .set({ defaultAlignment: alignment === null ? null : json(alignment) })
    .where('id', '=', id)
    .execute();
}
