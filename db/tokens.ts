import { randomBytes } from 'node:crypto';
import { sql } from 'kysely';
import type { Db } from './connect.js';
import { sha256 } from './files.js';

/** Returns the token. Only its hash is stored; 256 random bits need no salt and no slow hash. */
export async function createToken(db: Db, name: string): Promise<string> {
  const token = `dfy_${randomBytes(32).toString('base64url')}`;
  await db
    .insertInto('token')
    .values({ sha256: sha256(token), name })
    .execute();
  return token;
}

export async function tokenName(db: Db, token: string): Promise<string | undefined> {
  const row = await db
    .selectFrom('token')
    .select('name')
    .where('sha256', '=', sha256(token))
    .where('revokedAt', 'is', null)
    .executeTakeFirst();
  return row?.name;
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
