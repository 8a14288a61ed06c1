import type { JumpRow } from '../../db/curation/entries.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import type { Addition, Revision } from '../../jobs/2-archive/tables/edit.js';
import type { Owned } from '../../jobs/2-archive/tables/owners.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { StationType } from '../core/refs.js';
import { clearable, editOne, REASON_ARG, reviseOne, VERSION_ARGS } from './edit-one.js';
import { entriesOf, LIST_ARGS, ReviewStatusType, TableEntryType, typeNameOf } from './entry.js';

export const JumpKindType = describedEnum(
  'JumpKind',
  'POSITION starts a new position. VELOCITY starts a new position and a new velocity.',
  {
    POSITION: 'Starts a new position.',
    VELOCITY: 'Starts a new position and a new velocity.',
  },
);

export const JumpCause = describedEnum(
  'JumpCause',
  'Why a station jumped. Only EARTHQUAKE changes a result: post-seismic motion is estimated, or warned of, after it.',
  {
    ANTENNA: 'A change of antenna or radome.',
    RECEIVER: 'A change of receiver or firmware.',
    EARTHQUAKE: 'A co-seismic offset.',
    PROCESSING: 'A change in the analysis.',
    OTHER: 'Known, and none of these.',
    UNKNOWN: 'Not known.',
  },
);

export const JumpEntryType = builder.interfaceRef<Owned<JumpRow>>('JumpEntry').implement({
  description: 'A jump, whether or not its station is in the archive.',
  interfaces: [TableEntryType],
  resolveType: typeNameOf,
  fields: (t) => ({
    epoch: t.field({
      type: 'Epoch',
      description: 'A position whose mean epoch is this or later comes after the jump.',
      resolve: ({ entry }) => entry.epoch,
    }),
    kind: t.field({ type: JumpKindType, description: 'What starts anew.', resolve: ({ entry }) => entry.kind }),
    cause: t.field({ type: JumpCause, description: 'Why it happened.', resolve: ({ entry }) => entry.cause }),
    earthquakeId: t.string({
      nullable: true,
      description: "The catalogue's id of the earthquake that applyEarthquakes made it for.",
      resolve: ({ entry }) => entry.earthquakeId ?? null,
    }),
  }),
});

const JumpType = builder.objectRef<Owned<JumpRow>>('Jump').implement({
  description: "A break in a station's trajectory.",
  interfaces: [TableEntryType, JumpEntryType],
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station that jumped.',
      resolve: ({ stations }) => stations[0],
    }),
  }),
});

builder.objectRef<Owned<JumpRow>>('WaitingJump').implement({
  description: 'An imported jump that has no station yet. It takes effect when one arrives.',
  interfaces: [TableEntryType, JumpEntryType],
});

const DEFAULTS = { kind: 'POSITION', cause: 'UNKNOWN', table: DEFAULT_TABLE } as const;

export const AddJumpInput = builder.inputType('AddJumpInput', {
  description: 'A new jump.',
  fields: (t) => ({
    station: t.string({ required: true, description: 'As for `station`.' }),
    epoch: t.field({ type: 'Epoch', required: true, description: 'When it happened.' }),
    kind: t.field({ type: JumpKindType, defaultValue: DEFAULTS.kind, description: 'What starts anew.' }),
    cause: t.field({ type: JumpCause, defaultValue: DEFAULTS.cause, description: 'Why it happened.' }),
    status: t.field({ type: ReviewStatusType, defaultValue: 'ACCEPTED', description: 'Whether it acts on results.' }),
    note: t.string({ description: 'Free text.' }),
    table: t.string({ defaultValue: DEFAULTS.table, description: 'A new name starts a new table.' }),
  }),
});

export const UpdateJumpInput = builder.inputType('UpdateJumpInput', {
  description: 'What is left out stays as it is.',
  fields: (t) => ({
    epoch: t.field({ type: 'Epoch', description: 'When it happened.' }),
    kind: t.field({ type: JumpKindType, description: 'What starts anew.' }),
    cause: t.field({ type: JumpCause, description: 'Why it happened.' }),
    status: t.field({ type: ReviewStatusType, description: 'Whether it acts on results.' }),
    note: t.string({ description: 'Null clears it.' }),
  }),
});

export function jumpAddition(input: typeof AddJumpInput.$inferInput): Addition {
  return { ...DEFAULTS, status: 'ACCEPTED', ...given(input), station: input.station, epoch: input.epoch };
}

export function jumpChange(input: typeof UpdateJumpInput.$inferInput): Revision['change'] {
  return { ...given(input), ...clearable({ note: input.note }) };
}

builder.objectField(StationType, 'jumps', (t) =>
  t.field({
    type: [JumpType],
    description: 'Its jumps in a table, oldest first.',
    args: LIST_ARGS,
    resolve: entriesOf('jump'),
  }),
);

builder.mutationFields((t) => ({
  addJump: t.field({
    type: JumpType,
    description: 'Fails with the code CONFLICT when the station already has an accepted jump within two seconds.',
    args: { input: t.arg({ type: AddJumpInput, required: true, description: 'The jump.' }), ...REASON_ARG },
    resolve: (_, { input, reason }, context) => editOne<'jump'>(context, { additions: [jumpAddition(input)] }, reason),
  }),
  updateJump: t.field({
    type: JumpType,
    description: 'Fails with the code CONFLICT when `version` is no longer the current one.',
    args: { ...VERSION_ARGS, input: t.arg({ type: UpdateJumpInput, required: true, description: 'The changes.' }) },
    resolve: (_, args, context) => reviseOne(context, 'jump', args, jumpChange(args.input)),
  }),
  removeJump: t.field({
    type: JumpType,
    description: 'Returns the version that records the removal. `asOf` still sees the earlier ones.',
    args: VERSION_ARGS,
    resolve: (_, args, context) => reviseOne(context, 'jump', args, { removed: true }),
  }),
  restoreJump: t.field({
    type: JumpType,
    description: 'Brings a removed one back, as it was. `version` is that of the removal.',
    args: VERSION_ARGS,
    resolve: (_, args, context) => reviseOne(context, 'jump', args, { removed: false }),
  }),
}));
