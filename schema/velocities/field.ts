import { estimateVelocities } from '../../jobs/3-analysis/velocities/estimate.js';
import type { SkippedStation } from '../../jobs/3-analysis/velocities/field.js';
import { fieldInFrame } from '../../jobs/3-analysis/velocities/in-frame.js';
import { placesOfStations } from '../../jobs/3-analysis/velocities/pole.js';
import type { Result } from '../../jobs/3-analysis/velocities/result.js';
import { builder } from '../core/builder.js';
import type { Context } from '../core/context.js';
import { stationOfRecord } from '../core/loaders.js';
import { isNeeded } from '../core/look-ahead.js';
import { addNoticeFields } from '../core/notice.js';
import { addPagedField, pageOfList } from '../core/paged-list.js';
import { connectionOf, PAGE_ARGS } from '../core/paging.js';
import { StationType } from '../core/refs.js';
import { INPUT_ARG, toRequest } from './input.js';
import { type ResultStation, resultStationAt, StationVelocityType, stationSortKey, VelocityFieldType } from './refs.js';
import { RejectedPointType } from './station.js';

const SkippedStationType = builder.objectRef<SkippedStation>('SkippedStation').implement({
  description: 'A station without a velocity.',
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station.',
      resolve: ({ recordId }, _, context) => stationOfRecord(context, recordId),
    }),
    reason: t.exposeString('reason', { description: 'Why it has none.' }),
  }),
});

const REFS_ARG = builder.args((t) => ({
  refs: t.stringList({
    description:
      'Only these stations, each by its code, nine-character name, DOMES number or id. A station that has no velocity in this result is an error. By default, all stations.',
  }),
}));

async function stationsIn(
  result: Result,
  refs: readonly string[] | null | undefined,
  { workspace }: Context,
): Promise<ResultStation[]> {
  return (await placesOfStations(workspace.db, result.field, refs ?? undefined)).map((place) =>
    resultStationAt(result, place),
  );
}

VelocityFieldType.implement({
  description: 'A cumulative solution: positions and velocities in the frame.',
  fields: (t) => ({
    frame: t.string({
      description: "What the coordinates are in: the frame's name, or for series their own frame.",
      resolve: ({ field }) => field.frameName,
    }),
    framePath: t.stringList({
      description: 'The published frames that `inFrame` has taken it through. Else empty.',
      resolve: ({ field }) => field.framePath ?? [],
    }),
    inFrame: t.field({
      type: VelocityFieldType,
      description:
        'The same with its positions and velocities in a published frame, exports too. Its own frame must realize one.',
      args: { frame: t.arg.string({ required: true, description: 'Such as ETRF2000 or ITRF2020-EURA.' }) },
      resolve: async (result, { frame }, { workspace }) => ({
        ...result,
        field: await fieldInFrame(workspace.db, result.field, frame),
      }),
    }),
    referenceEpoch: t.field({
      type: 'Epoch',
      description: "When the segments' positions hold.",
      resolve: ({ field }) => field.referenceEpoch,
    }),
    solutionCount: t.int({
      description: "How many solutions were stacked. A station's series is one.",
      resolve: ({ field }) => field.solutions.length,
    }),
    varianceFactor: t.float({
      nullable: true,
      description:
        'The weighted square sum of the residuals over the degrees of freedom, under the stated covariances. Null if there are none. UNIT weights count as sigmas of 1 mm.',
      resolve: ({ field }) => field.varianceFactor,
    }),
    stations: t.field({
      type: [StationVelocityType],
      description: 'The stations that were asked for and have a velocity.',
      args: REFS_ARG,
      resolve: (result, { refs }, context) => stationsIn(result, refs, context),
    }),
    stationsPage: t.field({
      type: connectionOf(StationVelocityType),
      description:
        'One page of `stations`, ordered by code. The query `velocities` computes the stack again for every page, so page through a job or a saved solution where you can.',
      args: { ...REFS_ARG, ...PAGE_ARGS },
      resolve: async (result, args, context, info) =>
        pageOfList(
          await stationsIn(result, args.refs, context),
          ({ station }) => stationSortKey(station),
          args,
          context,
          info,
        ),
    }),
    skipped: t.field({
      type: [SkippedStationType],
      description: 'Stations that were asked for and have no velocity.',
      resolve: ({ field }) => field.skipped,
    }),
    datumStations: t.field({
      type: [StationType],
      description: 'Those that tie it to the frame. None where series stay in their own.',
      resolve: ({ field: { frameFit, stations, datumParameters } }, _, context) =>
        frameFit.residuals
          .filter(({ role }) => role === 'DATUM' && datumParameters.length > 0)
          .map(({ station }) => stationOfRecord(context, stations[station].recordId)),
    }),
    rejected: t.field({
      type: [RejectedPointType],
      description: 'The positions left out as outliers, of datum stations too.',
      resolve: ({ field }) => field.rejected,
    }),
  }),
});
addNoticeFields(
  VelocityFieldType,
  'What was left out, and reasons to doubt the result.',
  ({ field }) => field.warnings,
);

addPagedField(VelocityFieldType, 'skippedPage', {
  node: SkippedStationType,
  description: 'One page of `skipped`, in the order in which the stations entered the archive.',
  itemsOf: ({ field }) => field.skipped,
  keyOf: ({ recordId }) => [recordId],
});

addPagedField(VelocityFieldType, 'rejectedPage', {
  node: RejectedPointType,
  description: 'One page of `rejected`, oldest first.',
  itemsOf: ({ field }) => field.rejected,
  keyOf: ({ epoch, recordId, solutionId }) => [epoch, recordId, solutionId],
});

builder.queryField('velocities', (t) =>
  t.field({
    type: VelocityFieldType,
    description:
      'A cumulative solution over any station set. Work too large for one request is refused with a pointer to startVelocities.',
    args: INPUT_ARG,
    resolve: (_, { input }, { workspace, requestSeconds }, info) =>
      workspace.threads.run(estimateVelocities, {
        request: toRequest(input),
        limitSeconds: requestSeconds,
        withCovariance: isNeeded(info, 'fullCovariance'),
      }),
  }),
);
