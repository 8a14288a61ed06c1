import type { JumpRow } from '../../db/curation/entries.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import type { EntryAddition, EntryUpdate } from '../../jobs/2-archive/tables/edit.js';
import type { OwnedEntry } from '../../jobs/2-archive/tables/owners.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { StationType } from '../core/refs.js';
import { clearable, editOne, REASON_ARG, reviseOne, VERSION_ARGS } from './edit-one.js';
import { entriesOf, LIST_ARGS, ReviewStatusType, TableEntryType, typeNameOf } from './entry.js';

export const JumpKindType = describedEnum(
  'JumpKind',
  'What is discontinuous at a jump: the position alone, or the velocity too.',
  {
    POSITION: 'The position is discontinuous, and the velocity stays the same.',
    VELOCITY: 'Both the position and the velocity are discontinuous.',
  },
);

export const JumpCause = describedEnum(
  'JumpCause',
  'Why a station jumped. Only EARTHQUAKE changes a result: after such a jump, post-seismic motion is estimated or a warning is given.',
  {
    ANTENNA: 'The antenna or the radome was changed.',
    RECEIVER: 'The receiver or its firmware was changed.',
    EARTHQUAKE: 'An earthquake displaced the station.',
    PROCESSING: 'The analysis of the data was changed.',
    OTHER: 'The cause is known, but has no value of its own in this list.',
    UNKNOWN: 'The cause is not known.',
  },
);

export const JumpEntryType = builder.interfaceRef<OwnedEntry<JumpRow>>('JumpEntry').implement({
  description: 'A jump in a curation table, whether or not its station is in the archive.',
  interfaces: [TableEntryType],
  resolveType: typeNameOf,
  fields: (t) => ({
    epoch: t.field({
      type: 'Epoch',
      description: 'The epoch of the jump. A position whose mean data epoch is this or later counts as after the jump.',
      resolve: ({ entry }) => entry.epoch,
    }),
    kind: t.field({
      type: JumpKindType,
      description: 'Whether the position alone is discontinuous, or the velocity too.',
      resolve: ({ entry }) => entry.kind,
    }),
    cause: t.field({ type: JumpCause, description: 'The cause of the jump.', resolve: ({ entry }) => entry.cause }),
    earthquakeId: t.string({
      nullable: true,
      description:
        "The catalogue's id of the earthquake for which `applyEarthquakes` made this jump. Null for any other jump.",
      resolve: ({ entry }) => entry.earthquakeId ?? null,
    }),
  }),
});

const JumpType = builder.objectRef<OwnedEntry<JumpRow>>('Jump').implement({
  description: 'A discontinuity in the position or velocity of a station that is in the archive.',
  interfaces: [TableEntryType, JumpEntryType],
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station that jumped.',
      resolve: ({ stations }) => stations[0],
    }),
  }),
});

builder.objectRef<OwnedEntry<JumpRow>>('WaitingJump').implement({
  description:
    'An imported jump that cannot be tied to one station of the archive yet. It takes effect when its station arrives.',
  interfaces: [TableEntryType, JumpEntryType],
});

const DEFAULTS = { kind: 'POSITION', cause: 'UNKNOWN', table: DEFAULT_TABLE } as const;

export const AddJumpInput = builder.inputType('AddJumpInput', {
  description: 'A jump to add to a curation table.',
  fields: (t) => ({
    station: t.string({
      required: true,
      description: 'The station that jumped, by its code, nine-character name, DOMES number or id.',
    }),
    epoch: t.field({ type: 'Epoch', required: true, description: 'The epoch of the jump.' }),
    kind: t.field({
      type: JumpKindType,
      defaultValue: DEFAULTS.kind,
      description: 'Whether the position alone is discontinuous, or the velocity too.',
    }),
    cause: t.field({ type: JumpCause, defaultValue: DEFAULTS.cause, description: 'The cause of the jump.' }),
    status: t.field({
      type: ReviewStatusType,
      defaultValue: 'ACCEPTED',
      description: "The jump's review status. Only an ACCEPTED jump affects results.",
    }),
    note: t.string({ description: 'A free-text note on the jump.' }),
    table: t.string({
      defaultValue: DEFAULTS.table,
      description: 'The name of the curation table to add the jump to. A new name creates a table.',
    }),
  }),
});

export const UpdateJumpInput = builder.inputType('UpdateJumpInput', {
  description: 'Changes to a jump. A field that is left out keeps its value.',
  fields: (t) => ({
    epoch: t.field({ type: 'Epoch', description: "The jump's new epoch." }),
    kind: t.field({
      type: JumpKindType,
      description: "The jump's new kind: whether the position alone is discontinuous, or the velocity too.",
    }),
    cause: t.field({ type: JumpCause, description: "The jump's new cause." }),
    status: t.field({
      type: ReviewStatusType,
      description: "The jump's new review status. Only an ACCEPTED jump affects results.",
    }),
    note: t.string({ description: "The jump's new free-text note. Null clears the note." }),
  }),
});

export function jumpAddition(input: typeof AddJumpInput.$inferInput): EntryAddition {
  return { ...DEFAULTS, status: 'ACCEPTED', ...given(input), station: input.station, epoch: input.epoch };
}

export function jumpChange(input: typeof UpdateJumpInput.$inferInput): EntryUpdate['change'] {
  return { ...given(input), ...clearable({ note: input.note }) };
}

builder.objectField(StationType, 'jumps', (t) =>
  t.field({
    type: [JumpType],
    description: "The station's jumps in a curation table, oldest first.",
    args: LIST_ARGS,
    resolve: entriesOf('jump'),
  }),
);

builder.mutationFields((t) => ({
  addJump: t.field({
    type: JumpType,
    description:
      'Adds a jump to a curation table, and returns it. Fails with the code CONFLICT if the station already has an accepted jump within two seconds of the epoch.',
    args: { input: t.arg({ type: AddJumpInput, required: true, description: 'The jump to add.' }), ...REASON_ARG },
    resolve: (_, { input, reason }, context) => editOne<'jump'>(context, { additions: [jumpAddition(input)] }, reason),
  }),
  updateJump: t.field({
    type: JumpType,
    description:
      'Changes a jump, and returns its new version. Fails with the code CONFLICT if `version` is no longer the current version.',
    args: {
      ...VERSION_ARGS,
      input: t.arg({ type: UpdateJumpInput, required: true, description: 'The changes to make to the jump.' }),
    },
    resolve: (_, args, context) => reviseOne(context, 'jump', args, jumpChange(args.input)),
  }),
  removeJump: t.field({
    type: JumpType,
    description:
      'Removes a jump from its table, and returns the version that records the removal. Queries with an earlier `asOf` still see the jump.',
    args: VERSION_ARGS,
    resolve: (_, args, context) => reviseOne(context, 'jump', args, { removed: true }),
  }),
  restoreJump: t.field({
    type: JumpType,
    description:
      'Restores a removed jump as it was, and returns its new version. Give the version that records the removal as `version`.',
    args: VERSION_ARGS,
    resolve: (_, args, context) => reviseOne(context, 'jump', args, { removed: false }),
  }),
}));
