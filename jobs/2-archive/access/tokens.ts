import { tokenHolderOf } from '../../../db/access/tokens.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Role } from '../../../db/sql/tables.js';
import { DensifyError } from '../../../errors/densify-error.js';

/**
 * Authorises an action, and returns the token's name, which is recorded as the author. The token must have one of the
 * roles, or be an admin's. `action` is the subject of the error message, such as "This mutation".
 */
export async function authorOf(
  db: Db,
  token: string | undefined,
  action: string,
  roles: readonly Role[],
): Promise<string> {
  const holder = token && (await tokenHolderOf(db, token));
  if (!holder) {
    const problem = token ? 'This token is unknown or revoked.' : `${action} needs a token.`;
    throw new DensifyError(
      'UNAUTHENTICATED',
      `${problem} Make one with \`densify token create NAME\`, and send it as "Authorization: Bearer <token>".`,
    );
  }
  const allowed = [...new Set([...roles, 'admin'])];
  if (allowed.includes(holder.role)) return holder.name;
  throw new DensifyError(
    'FORBIDDEN',
    `${action} needs the role ${allowed.join(' or ')}, and this token has ${holder.role}.`,
  );
}
