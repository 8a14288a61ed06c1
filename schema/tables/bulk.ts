import { applyEdits, type Edits, type Revision } from '../../jobs/2-archive/tables/edit.js';
import { builder, type InputFields } from '../core/builder.js';
import { mutate } from '../core/context.js';
import { REASON_ARG } from './edit-one.js';
import { ReviewStatusType, TableEntryType } from './entry.js';
import { AddJumpInput, jumpAddition, jumpChange, UpdateJumpInput } from './jump.js';
import { AddOutlierPeriodInput, periodAddition, periodChange, UpdateOutlierPeriodInput } from './outlier-period.js';

const versionFields = (t: InputFields) => ({
  id: t.id({ required: true, description: "The entry's id." }),
  version: t.int({ required: true, description: 'The version that you last read.' }),
});

const EntryVersionInput = builder.inputType('EntryVersionInput', {
  description: 'A jump or an outlier period, as you last read it.',
  fields: versionFields,
});

const JumpUpdateInput = builder.inputType('JumpUpdateInput', {
  description: 'The arguments of updateJump.',
  fields: (t) => ({
    ...versionFields(t),
    input: t.field({ type: UpdateJumpInput, required: true, description: 'The changes.' }),
  }),
});

const PeriodUpdateInput = builder.inputType('OutlierPeriodUpdateInput', {
  description: 'The arguments of updateOutlierPeriod.',
  fields: (t) => ({
    ...versionFields(t),
    input: t.field({ type: UpdateOutlierPeriodInput, required: true, description: 'The changes.' }),
  }),
});

const EditsInput = builder.inputType('EditsInput', {
  description: 'Any number of edits. Each entry can stand in one of them.',
  fields: (t) => ({
    addJumps: t.field({ type: [AddJumpInput], description: 'New jumps.' }),
    addOutlierPeriods: t.field({ type: [AddOutlierPeriodInput], description: 'New outlier periods.' }),
    updateJumps: t.field({ type: [JumpUpdateInput], description: 'Changes to jumps.' }),
    updateOutlierPeriods: t.field({ type: [PeriodUpdateInput], description: 'Changes to outlier periods.' }),
    accept: t.field({ type: [EntryVersionInput], description: 'These become ACCEPTED.' }),
    reject: t.field({ type: [EntryVersionInput], description: 'These become REJECTED.' }),
    remove: t.field({ type: [EntryVersionInput], description: 'These leave the table.' }),
    restore: t.field({ type: [EntryVersionInput], description: 'These return to it.' }),
  }),
});

export const EDITS_ARG = builder.args((t) => ({
  edits: t.field({ type: EditsInput, required: true, description: 'The edits.' }),
}));

function withSameChange(
  entries: readonly { id: string; version: number }[] | null | undefined,
  change: Revision['change'],
): Revision[] {
  return (entries ?? []).map(({ id, version }) => ({ id, version, change }));
}

export function toEdits(edits: typeof EditsInput.$inferInput): Edits {
  return {
    additions: [...(edits.addJumps ?? []).map(jumpAddition), ...(edits.addOutlierPeriods ?? []).map(periodAddition)],
    revisions: [
      ...(edits.updateJumps ?? []).map(
        ({ id, version, input }): Revision => ({ id, version, type: 'jump', change: jumpChange(input) }),
      ),
      ...(edits.updateOutlierPeriods ?? []).map(
        ({ id, version, input }): Revision => ({ id, version, type: 'outlierPeriod', change: periodChange(input) }),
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
      'Makes all of the edits, or none if one fails. Returns the new versions, in the order of the fields of EditsInput; then the removal of any POSITION jump that an accepted proposal of a new velocity replaces.',
    args: { ...EDITS_ARG, ...REASON_ARG },
    resolve: (_, { edits, reason }, context) =>
      mutate(context, ({ db }, author) => applyEdits(db, toEdits(edits), { author, reason })),
  }),
  reviewEntries: t.field({
    type: [TableEntryType],
    description: 'editEntries, for giving many entries one status.',
    args: {
      entries: t.arg({ type: [EntryVersionInput], required: true, description: 'Jumps and outlier periods.' }),
      status: t.arg({ type: ReviewStatusType, required: true, description: 'What they become.' }),
      ...REASON_ARG,
    },
    resolve: (_, { entries, status, reason }, context) =>
      mutate(context, ({ db }, author) =>
        applyEdits(db, { revisions: withSameChange(entries, { status }) }, { author, reason }),
      ),
  }),
}));
