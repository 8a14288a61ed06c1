// What jumps and outlier periods have in common.
import { type CurationTable, listTables } from '../db/curation-tables.js';
import type { ReviewStatus } from '../db/tables.js';
import type { Epoch } from '../geodesy/epoch.js';
import { DEFAULT_TABLE } from '../jobs/lookup.js';
import { builder, describedEnum, given } from './builder.js';

export interface Entry {
  readonly id: string;
  readonly version: number;
  readonly status: ReviewStatus;
  readonly note: string | null;
  readonly author: string;
  readonly recordedAt: Epoch;
  readonly removed: boolean;
}

export const ReviewStatusType = describedEnum('ReviewStatus', 'Only ACCEPTED entries act on a result.', {
  PROPOSED: 'Awaits review.',
  ACCEPTED: 'In force.',
  REJECTED: 'Reviewed, and found wrong.',
});

export function entryFields<T extends Entry>(
  type: PothosSchemaTypes.ObjectRef<typeof builder.$inferSchemaTypes, T>,
): void {
  builder.objectFields(type as PothosSchemaTypes.ObjectRef<typeof builder.$inferSchemaTypes, Entry>, (t) => ({
    id: t.exposeID('id', { description: 'The same in every version.' }),
    version: t.exposeInt('version', {
      description: 'From 1. Each edit adds one, and must name the one that it replaces.',
    }),
    status: t.expose('status', { type: ReviewStatusType, description: 'Whether it acts on results.' }),
    note: t.exposeString('note', { nullable: true, description: 'Free text.' }),
    author: t.exposeString('author', {
      description: 'Who made this version: the name of a token, or the file that was imported.',
    }),
    removed: t.exposeBoolean('removed', {
      description: 'True in the version that records its removal. Lists never show that one.',
    }),
    recordedAt: t.expose('recordedAt', {
      type: 'Epoch',
      description: 'When this version was made. `asOf` sees it from then on.',
    }),
  }));
}

const ACCEPTED_ONLY: ReviewStatus[] = ['ACCEPTED'];

export const LIST_ARGS = builder.args((t) => ({
  table: t.string({ defaultValue: DEFAULT_TABLE, description: "The table's name." }),
  status: t.field({
    type: [ReviewStatusType],
    defaultValue: ACCEPTED_ONLY,
    description: 'The entries with any of these.',
  }),
  asOf: t.field({ type: 'Epoch', description: 'The table as it stood then.' }),
}));

export interface ListRequest {
  readonly table: string;
  readonly status: readonly ReviewStatus[];
  readonly asOf?: Epoch;
}

export function toListRequest(args: {
  table?: string | null;
  status?: ReviewStatus[] | null;
  asOf?: Epoch | null;
}): ListRequest {
  return { table: DEFAULT_TABLE, status: ACCEPTED_ONLY, ...given(args) };
}

export const VERSION_ARGS = builder.args((t) => ({
  id: t.id({ required: true, description: "The entry's id." }),
  version: t.int({ required: true, description: 'The version that you last read.' }),
}));

/** The note's part of an update: null clears it, and leaving it out keeps it. */
export function noteChange({ note }: { note?: string | null }): { note?: string | null } {
  return note === undefined ? {} : { note };
}

const CurationTableType = builder.objectRef<CurationTable>('CurationTable').implement({
  description: 'A named table of jumps and outlier periods.',
  fields: (t) => ({ name: t.exposeString('name', { description: 'Arguments take it in any letter case.' }) }),
});

builder.queryField('tables', (t) =>
  t.field({
    type: [CurationTableType],
    description: 'Every table, by name.',
    resolve: (_, __, { workspace }) => listTables(workspace.db),
  }),
);
