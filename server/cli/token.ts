import type { Command } from 'commander';
import { createToken, listTokens, revokeTokens } from '../../db/access/tokens.js';
import { ROLES, type Role } from '../../db/sql/tables.js';
import { DensifyError } from '../../errors/densify-error.js';
import { toIso } from '../../geodesy/coordinates/epoch.js';
import { validName } from '../../jobs/1-base/lookup/user-text.js';
import { withArchive } from './archive.js';
import { choice } from './flags.js';
import { count, print } from './output.js';

function createCommand(name: string, { role }: { role: Role }): Promise<void> {
  return withArchive(async ({ workspace }) => print(await createToken(workspace.db, validName('token', name), role)));
}

function listCommand(): Promise<void> {
  return withArchive(async ({ workspace }) => {
    for (const { name, role, createdAt } of await listTokens(workspace.db))
      print(`${toIso(createdAt).slice(0, 19)}Z  ${role.padEnd(7)}  ${name}`);
  });
}

function revokeCommand(name: string): Promise<void> {
  return withArchive(async ({ workspace }) => {
    const revoked = await revokeTokens(workspace.db, validName('token', name));
    if (revoked === 0) throw new DensifyError('NOT_FOUND', `No token in use is named "${name}".`);
    print(`${count(revoked, 'token')} revoked`);
  });
}

export function addTokenCommands(program: Command): void {
  const token = program.command('token').description('manage the tokens that mutations and uploads need');
  token
    .command('create')
    .description('print a new token')
    .argument('<name>', 'recorded as the author of its edits')
    .option('--role <role>', ROLES.join(', '), choice(ROLES), 'admin')
    .action(createCommand);
  token.command('list').description('list those in use').action(listCommand);
  token.command('revoke').description('revoke every token of a name').argument('<name>').action(revokeCommand);
}
