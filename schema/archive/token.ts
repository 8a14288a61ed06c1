import { type Holder, holderOf } from '../../db/access/tokens.js';
import { builder, describedEnum } from '../core/builder.js';

const RoleType = describedEnum('Role', 'What a token may do, beside reading.', {
  READER: 'Nothing more.',
  CURATOR: 'Edit tables, and start detection and velocities.',
  INGEST: 'Upload, and start the chain and combinations.',
  ADMIN: 'Everything.',
});

const TokenType = builder.objectRef<Holder>('Token').implement({
  description: 'A token in use.',
  fields: (t) => ({
    name: t.exposeString('name', { description: 'Recorded as the author of its changes.' }),
    role: t.field({
      type: RoleType,
      description: 'What it may do.',
      resolve: ({ role }) => role.toUpperCase() as Uppercase<typeof role>,
    }),
  }),
});

builder.queryField('token', (t) =>
  t.field({
    type: TokenType,
    nullable: true,
    description: "This request's own. Null if it has none, or one that is unknown or revoked.",
    resolve: (_, __, { workspace, token }) => (token ? holderOf(workspace.db, token) : null),
  }),
);
