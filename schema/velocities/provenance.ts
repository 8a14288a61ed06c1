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
  description: 'The version of a jump or an outlier period that a cumulative solution used.',
  fields: (t) => ({
    id: t.id({ description: 'The id of the jump or outlier period.', resolve: ({ id }) => id }),
    version: t.int({ description: 'The number of the version that was used.', resolve: ({ version }) => version }),
    station: t.field({
      type: StationType,
      description: 'The station that the entry belongs to.',
      resolve: ({ recordId }, _, context) => stationOfRecord(context, recordId),
    }),
    epoch: t.field({
      type: 'Epoch',
      description: 'The epoch of the jump, or the start of the outlier period.',
      resolve: epochOf,
    }),
  }),
});

const ProvenanceType = builder.objectRef<Provenance>('Provenance').implement({
  description: 'What a cumulative solution was computed from.',
  fields: (t) => ({
    asOf: t.field({
      type: 'Epoch',
      description:
        "The time of the archive's state that was used. The same input with this as its `asOf` reproduces the result.",
      resolve: ({ request }) => request.asOf,
    }),
    input: t.string({
      description: 'The `VelocityInput` of the result as JSON, with its defaults and `asOf` filled in.',
      resolve: inputJson,
    }),
    softwareVersion: t.exposeString('softwareVersion', {
      description: 'The version of Densify that computed the result.',
    }),
    solutions: t.field({
      type: [SolutionType],
      description:
        'The revisions of the solutions and station series that were read for the stack, including any that it then left out.',
      resolve: ({ solutionIds }, _, context) => solutionIds.map((id) => solutionById(context, id)),
    }),
    frameAddedAt: t.field({
      type: 'Epoch',
      nullable: true,
      description:
        'The time at which the revision of the frame that was used was loaded or saved. Null if no loaded frame was used, as when station series keep their own frame.',
      resolve: ({ frame }) => frame?.addedAt,
    }),
    jumps: t.expose('jumps', {
      type: [EntryVersionType],
      description:
        'The accepted jumps of the stations in the adjustment, and of the stations that were considered as default datum stations.',
    }),
    outlierPeriods: t.expose('periods', {
      type: [EntryVersionType],
      description:
        'The accepted outlier periods of the stations in the adjustment, and of the stations that were considered as default datum stations.',
    }),
    matricesRead: t.exposeInt('matricesRead', {
      description:
        'The number of solutions whose covariance matrices were read. An update reads only the matrices of solutions that have changed.',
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
  t.field({
    type: ProvenanceType,
    description: 'The input, solutions, frame and table entries that the cumulative solution was computed from.',
    resolve: ({ field }) => field.provenance,
  }),
);
