import { applyEdits, type EntryUpdate, type TableEdits } from '../../jobs/2-archive/tables/edit.js';
import { builder, type InputFields } from '../core/builder.js';
import { mutate } from '../core/context.js';
import { REASON_ARG } from './edit-one.js';
import { ReviewStatusType, TableEntryType } from './entry.js';
import { AddJumpInput, jumpAddition, jumpChange, UpdateJumpInput } from './jump.js';
import { AddOutlierPeriodInput, periodAddition, periodChange, UpdateOutlierPeriodInput } from './outlier-period.js';

const versionFields = (t: InputFields) => ({
  id: t.id({ required: true, description: 'The id of the jump or outlier period.' }),
  version: t.int({
    required: true,
    description:
      'The version of the entry that you last read. If it is no longer the current version, the edit fails with the code CONFLICT.',
  }),
});

const EntryVersionInput = builder.inputType('EntryVersionInput', {
  description: 'Identifies a jump or an outlier period, in the version that you last read.',
  fields: versionFields,
});

const JumpUpdateInput = builder.inputType('JumpUpdateInput', {
  description: 'A change to one jump, with the same arguments as `updateJump`.',
  fields: (t) => ({
    ...versionFields(t),
    input: t.field({ type: UpdateJumpInput, required: true, description: 'The changes to make to the jump.' }),
  }),
});

const PeriodUpdateInput = builder.inputType('OutlierPeriodUpdateInput', {
  description: 'A change to one outlier period, with the same arguments as `updateOutlierPeriod`.',
  fields: (t) => ({
    ...versionFields(t),
    input: t.field({
      type: UpdateOutlierPeriodInput,
      required: true,
      description: 'The changes to make to the outlier period.',
    }),
  }),
});

const EditsInput = builder.inputType('EditsInput', {
  description: 'Any number of edits to jumps and outlier periods. An entry may appear in only one of the edits.',
  fields: (t) => ({
    addJumps: t.field({ type: [AddJumpInput], description: 'The jumps to add.' }),
    addOutlierPeriods: t.field({ type: [AddOutlierPeriodInput], description: 'The outlier periods to add.' }),
    updateJumps: t.field({ type: [JumpUpdateInput], description: 'The changes to make to existing jumps.' }),
    updateOutlierPeriods: t.field({
      type: [PeriodUpdateInput],
      description: 'The changes to make to existing outlier periods.',
    }),
    accept: t.field({ type: [EntryVersionInput], description: 'The entries whose status becomes ACCEPTED.' }),
    reject: t.field({ type: [EntryVersionInput], description: 'The entries whose status becomes REJECTED.' }),
    remove: t.field({ type: [EntryVersionInput], description: 'The entries to remove from their table.' }),
    restore: t.field({ type: [EntryVersionInput], description: 'The removed entries to restore to their table.' }),
  }),
});

export const EDITS_ARG = builder.args((t) => ({
  edits: t.field({
    type: EditsInput,
    required: true,
    description: 'The additions, changes, reviews, removals and restorations of entries.',
  }),
}));

function withSameChange(
  entries: readonly { id: string; version: number }[] | null | undefined,
  change: EntryUpdate['change'],
): EntryUpdate[] {
  return (entries ?? []).map(({ id, version }) => ({ id, version, change }));
}

export function toEdits(edits: typeof EditsInput.$inferInput): TableEdits {
  return {
    additions: [...(edits.addJumps ?? []).map(jumpAddition), ...(edits.addOutlierPeriods ?? []).map(periodAddition)],
    updates: [
      ...(edits.updateJumps ?? []).map(
        ({ id, version, input }): EntryUpdate => ({ id, version, type: 'jump', change: jumpChange(input) }),
      ),
      ...(edits.updateOutlierPeriods ?? []).map(
        ({ id, version, input }): EntryUpdate => ({ id, version, type: 'outlierPeriod', change: periodChange(input) }),
      ),
      ...withSameChange(edits.accept, { status: 'ACCEPTED' }),
      ...withSameChange(edits.reject, { status: 'REJECTED' }),
      ...withSameChange(edits.remove, { removed: true }),
      ...withSameChange(edits.restore, { removed: false }),
    ],
  };
}

builder.mutationFields((t) => ({
  editEntries: t.field({
    type: [TableEntryType],
    description:
      "Makes all of the edits, or none if one fails. Returns the entries' new versions, in the order addJumps, addOutlierPeriods, updateJumps, updateOutlierPeriods, accept, reject, remove and restore. If an accepted proposal of a VELOCITY jump replaces a POSITION jump, the removal of that jump comes last.",
    args: { ...EDITS_ARG, ...REASON_ARG },
    resolve: (_, { edits, reason }, context) =>
      mutate(context, ({ db }, author) => applyEdits(db, toEdits(edits), { author, reason })),
  }),
  reviewEntries: t.field({
    type: [TableEntryType],
    description:
      'Gives many entries the same review status, all or none, as `editEntries` would. Returns their new versions.',
    args: {
      entries: t.arg({
        type: [EntryVersionInput],
        required: true,
        description: 'The jumps and outlier periods to review.',
      }),
      status: t.arg({ type: ReviewStatusType, required: true, description: 'The review status that the entries get.' }),
      ...REASON_ARG,
    },
    resolve: (_, { entries, status, reason }, context) =>
      mutate(context, ({ db }, author) =>
        applyEdits(db, { updates: withSameChange(entries, { status }) }, { author, reason }),
      ),
  }),
}));
