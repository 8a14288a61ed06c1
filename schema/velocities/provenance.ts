import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import type { Provenance, UsedJump, UsedPeriod } from '../../jobs/3-analysis/velocities/field.js';
import { inputJson } from '../../jobs/3-analysis/velocities/provenance.js';
import { solutionSortKey } from '../archive/solution.js';
import { builder } from '../core/builder.js';
import { solutionById, stationOfRecord } from '../core/loaders.js';
import { addPagedField, type SortKey } from '../core/paged-list.js';
import { SolutionType, StationType } from '../core/refs.js';
import { VelocityFieldType } from './refs.js';

function epochOf(entry: UsedJump | UsedPeriod): Epoch {
  return 'epoch' in entry ? entry.epoch : entry.from;
}

function entrySortKey(entry: UsedJump | UsedPeriod): SortKey {
  return [epochOf(entry), entry.id, entry.recordId];
}

const EntryVersionType = builder.objectRef<UsedJump | UsedPeriod>('EntryVersion').implement({
  description: "The version of a table's entry that a result used.",
  fields: (t) => ({
    id: t.id({ description: "The entry's id.", resolve: ({ id }) => id }),
    version: t.int({ description: 'Its version then.', resolve: ({ version }) => version }),
    station: t.field({
      type: StationType,
      description: 'Whose it is.',
      resolve: ({ recordId }, _, context) => stationOfRecord(context, recordId),
    }),
    epoch: t.field({
      type: 'Epoch',
      description: 'That of a jump, or the start of a period.',
      resolve: epochOf,
    }),
  }),
});

const ProvenanceType = builder.objectRef<Provenance>('Provenance').implement({
  description: 'What a cumulative solution was made from.',
  fields: (t) => ({
    asOf: t.field({
      type: 'Epoch',
      description: 'The same input with this as its `asOf` gives the result again.',
      resolve: ({ request }) => request.asOf,
    }),
    input: t.string({
      description: 'The VelocityInput as JSON, with its defaults and `asOf` filled in.',
      resolve: inputJson,
    }),
    softwareVersion: t.exposeString('softwareVersion', { description: 'Of the Densify that computed it.' }),
    solutions: t.field({
      type: [SolutionType],
      description: 'The revisions that were offered to the stack.',
      resolve: ({ solutionIds }, _, context) => solutionIds.map((id) => solutionById(context, id)),
    }),
    frameAddedAt: t.field({
      type: 'Epoch',
      nullable: true,
      description: "When the frame's revision was loaded or saved. Null where series are their own frame.",
      resolve: ({ frame }) => frame?.addedAt,
    }),
    jumps: t.expose('jumps', {
      type: [EntryVersionType],
      description: 'The accepted jumps of the stations in the adjustment, and of the candidates for a default datum.',
    }),
    outlierPeriods: t.expose('periods', { type: [EntryVersionType], description: 'Their accepted outlier periods.' }),
    matricesRead: t.exposeInt('matricesRead', {
      description: "How many solutions' covariance matrices were read. An update reads only those that have changed.",
    }),
  }),
});

addPagedField(ProvenanceType, 'solutionsPage', {
  node: SolutionType,
  description: 'One page of `solutions`, oldest first.',
  itemsOf: ({ solutionIds }, context) => Promise.all(solutionIds.map((id) => solutionById(context, id))),
  keyOf: solutionSortKey,
});

addPagedField(ProvenanceType, 'jumpsPage', {
  node: EntryVersionType,
  description: 'One page of `jumps`, oldest first.',
  itemsOf: ({ jumps }) => jumps,
  keyOf: entrySortKey,
});

addPagedField(ProvenanceType, 'outlierPeriodsPage', {
  node: EntryVersionType,
  description: 'One page of `outlierPeriods`, oldest first.',
  itemsOf: ({ periods }) => periods,
  keyOf: entrySortKey,
});

builder.objectField(VelocityFieldType, 'provenance', (t) =>
  t.field({ type: ProvenanceType, description: 'What it was made from.', resolve: ({ field }) => field.provenance }),
);
