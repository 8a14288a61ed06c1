import { randomBytes } from 'node:crypto';
import { sql } from 'kysely';
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import { sha256 } from '../files/files.js';
import type { Db } from '../sql/connect.js';
import type { Role } from '../sql/tables.js';

export interface TokenHolder {
  readonly name: string;
  readonly role: Role;
}

/** Returns the token. Only its hash is stored; 256 random bits need no salt and no slow hash. */
export async function createToken(db: Db, name: string, role: Role = 'admin'): Promise<string> {
  const token = `dfy_${randomBytes(32).toString('base64url')}`;
  await db
    .insertInto('token')
    .values({ sha256: sha256(token), name, role })
    .execute();
  return token;
}

export function tokenHolderOf(db: Db, token: string): Promise<TokenHolder | undefined> {
  return db
    .selectFrom('token')
    .select(['name', 'role'])
    .where('sha256', '=', sha256(token))
    .where('revokedAt', 'is', null)
    .executeTakeFirst();
}

/** The tokens that have not been revoked, oldest first. */
export function listTokens(db: Db): Promise<(TokenHolder & { createdAt: Epoch })[]> {
  return db
    .selectFrom('token')
    .select(['name', 'role', 'createdAt'])
    .where('revokedAt', 'is', null)
    .orderBy('createdAt')
    .execute();
}

/** Revokes every token of that name, and returns how many there were. */
export async function revokeTokens(db: Db, name: string): Promise<number> {
  const result = await db
    .updateTable('token')
    .set({ revokedAt: sql`now()` })
    .where('name', '=', name)
    .where('revokedAt', 'is', null)
    .executeTakeFirst();
  return Number(result.numUpdatedRows);
}
