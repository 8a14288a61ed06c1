import type { Station } from '../db/stations.js';
import { DEFAULT_TABLE, requireTable } from '../jobs/lookup.js';
import { addJump, changeJump, type StationJump } from '../jobs/tables/edit-jumps.js';
import { jumpsOfStations } from '../jobs/tables/owners.js';
import { builder, describedEnum, given } from './builder.js';
import { defineLoader, mutate } from './context.js';
import {
  entryFields,
  LIST_ARGS,
  type ListRequest,
  noteChange,
  ReviewStatusType,
  toListRequest,
  VERSION_ARGS,
} from './curation.js';
import { byId } from './loaders.js';
import { StationType } from './refs.js';

export const JumpKindType = describedEnum(
  'JumpKind',
  'POSITION starts a new position. VELOCITY starts a new position and a new velocity.',
  {
    POSITION: 'Starts a new position.',
    VELOCITY: 'Starts a new position and a new velocity.',
  },
);

const JumpCause = describedEnum(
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

const JumpType = builder.objectRef<StationJump>('Jump').implement({
  description: "A break in a station's trajectory.",
  fields: (t) => ({
    station: t.expose('station', { type: StationType, description: 'The station that jumped.' }),
    epoch: t.expose('epoch', {
      type: 'Epoch',
      description: 'A position whose mean epoch is this or later comes after the jump.',
    }),
    kind: t.expose('kind', { type: JumpKindType, description: 'What starts anew.' }),
    cause: t.expose('cause', { type: JumpCause, description: 'Why it happened.' }),
  }),
});
entryFields(JumpType);

const DEFAULTS = { kind: 'POSITION', cause: 'UNKNOWN', table: DEFAULT_TABLE } as const;

const AddJumpInput = builder.inputType('AddJumpInput', {
  description: 'A new jump. It is ACCEPTED at once.',
  fields: (t) => ({
    station: t.string({ required: true, description: 'As for `station`.' }),
    epoch: t.field({ type: 'Epoch', required: true, description: 'When it happened.' }),
    kind: t.field({ type: JumpKindType, defaultValue: DEFAULTS.kind, description: 'What starts anew.' }),
    cause: t.field({ type: JumpCause, defaultValue: DEFAULTS.cause, description: 'Why it happened.' }),
    note: t.string({ description: 'Free text.' }),
    table: t.string({ defaultValue: DEFAULTS.table, description: 'A new name starts a new table.' }),
  }),
});

const UpdateJumpInput = builder.inputType('UpdateJumpInput', {
  description: 'What is left out stays as it is.',
  fields: (t) => ({
    epoch: t.field({ type: 'Epoch', description: 'When it happened.' }),
    kind: t.field({ type: JumpKindType, description: 'What starts anew.' }),
    cause: t.field({ type: JumpCause, description: 'Why it happened.' }),
    status: t.field({ type: ReviewStatusType, description: 'Whether it acts on results.' }),
    note: t.string({ description: 'Null clears it.' }),
  }),
});

const jumpsOf = defineLoader<Station, StationJump[], ListRequest>(async ({ db }, stations, { table, status, asOf }) => {
  const { jumps } = await jumpsOfStations(db, (await requireTable(db, table)).id, stations, asOf);
  return stations.map((station) =>
    (jumps.get(station.id) ?? []).filter((jump) => status.includes(jump.status)).map((jump) => ({ ...jump, station })),
  );
}, byId);

builder.objectField(StationType, 'jumps', (t) =>
  t.field({
    type: [JumpType],
    description: 'Its jumps in a table, oldest first.',
    args: LIST_ARGS,
    resolve: (station, args, context) => jumpsOf(context, station, toListRequest(args)),
  }),
);

builder.mutationFields((t) => ({
  addJump: t.field({
    type: JumpType,
    description: 'Fails with the code CONFLICT when the station already has an accepted jump within two seconds.',
    args: { input: t.arg({ type: AddJumpInput, required: true, description: 'The jump.' }) },
    resolve: (_, { input }, context) =>
      mutate(context, ({ db }, author) =>
        addJump(db, author, { ...DEFAULTS, note: null, ...given(input), station: input.station, epoch: input.epoch }),
      ),
  }),
  updateJump: t.field({
    type: JumpType,
    description: 'Fails with the code CONFLICT when `version` is no longer the current one.',
    args: { ...VERSION_ARGS, input: t.arg({ type: UpdateJumpInput, required: true, description: 'The changes.' }) },
    resolve: (_, { id, version, input }, context) =>
      mutate(context, ({ db }, author) =>
        changeJump(db, author, id, version, { ...given(input), ...noteChange(input) }),
      ),
  }),
  removeJump: t.field({
    type: JumpType,
    description: 'Returns the version that records the removal. `asOf` still sees the earlier ones.',
    args: VERSION_ARGS,
    resolve: (_, { id, version }, context) =>
      mutate(context, ({ db }, author) => changeJump(db, author, id, version, { removed: true })),
  }),
}));
