import { type TokenHolder, tokenHolderOf } from '../../db/access/tokens.js';
import { builder, describedEnum } from '../core/builder.js';

const RoleType = describedEnum('Role', 'What a token may do. Every role may read.', {
  READER: 'The token may read, and nothing more.',
  CURATOR: 'The token may also edit curation tables, and start detection and velocity jobs.',
  INGEST: 'The token may also upload files, and start the chain and combinations.',
  ADMIN: 'The token may do everything.',
});

const TokenType = builder.objectRef<TokenHolder>('Token').implement({
  description: 'A valid access token. The secret itself is never returned.',
  fields: (t) => ({
    name: t.exposeString('name', { description: "The token's name, which is recorded as the author of its changes." }),
    role: t.field({
      type: RoleType,
      description: 'The role that decides what the token may do.',
      resolve: ({ role }) => role.toUpperCase() as Uppercase<typeof role>,
    }),
  }),
});

builder.queryField('token', (t) =>
  t.field({
    type: TokenType,
    nullable: true,
    description: 'The token that was sent with this request. Null if none was sent, or if it is unknown or revoked.',
    resolve: (_, __, { workspace, token }) => (token ? tokenHolderOf(workspace.db, token) : null),
  }),
);
