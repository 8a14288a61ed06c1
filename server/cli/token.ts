import type { Command } from 'commander';
import { createToken, listTokens, revokeTokens } from '../../db/access/tokens.js';
import { ROLES, type Role } from '../../db/sql/tables.js';
import { DensifyError } from '../../errors/densify-error.js';
import { toIso } from '../../geodesy/coordinates/epoch.js';
import { validName } from '../../jobs/1-base/lookup/user-input.js';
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
  const token = program
    .command('token')
    .description('manage the access tokens that the API requires for mutations and uploads');
  token
    .command('create')
    .description('create a token and print it. It cannot be shown again')
    .argument('<name>', "the token's name, which is recorded as the author of the edits made with it")
    .option(
      '--role <role>',
      'what the token may do: reader (read a private archive), curator (edit tables, detect jumps and compute velocities), ingest (upload files, and start combinations and the chain) or admin (everything)',
      choice(ROLES),
      'admin',
    )
    .action(createCommand);
  token.command('list').description('list the tokens that have not been revoked').action(listCommand);
  token
    .command('revoke')
    .description('revoke every token that has this name')
    .argument('<name>', 'the name given to `token create`')
    .action(revokeCommand);
}
