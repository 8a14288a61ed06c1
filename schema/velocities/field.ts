import { estimateVelocities } from '../../jobs/3-analysis/velocities/estimate.js';
import type { SkippedStation } from '../../jobs/3-analysis/velocities/field.js';
import { fieldInFrame } from '../../jobs/3-analysis/velocities/in-frame.js';
import { indicesOfStations } from '../../jobs/3-analysis/velocities/pole.js';
import type { VelocityResult } from '../../jobs/3-analysis/velocities/result.js';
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
  description: 'A station for which a cumulative solution has no velocity.',
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station that has no velocity.',
      resolve: ({ recordId }, _, context) => stationOfRecord(context, recordId),
    }),
    reason: t.exposeString('reason', { description: 'Why no velocity could be estimated for the station.' }),
  }),
});

const REFS_ARG = builder.args((t) => ({
  refs: t.stringList({
    description:
      'Only these stations, each by its code, nine-character name, DOMES number or id. A station that has no velocity in this result is an error. By default, all stations.',
  }),
}));

async function stationsIn(
  result: VelocityResult,
  refs: readonly string[] | null | undefined,
  { workspace }: Context,
): Promise<ResultStation[]> {
  return (await indicesOfStations(workspace.db, result.field, refs ?? undefined)).map((place) =>
    resultStationAt(result, place),
  );
}

VelocityFieldType.implement({
  description:
    "A cumulative solution: the stations' positions and velocities in one frame, from a stack of many solutions or station series.",
  fields: (t) => ({
    frame: t.string({
      description:
        'The name of the frame that the positions and velocities are in. Where station series keep their own frame, it is that frame.',
      resolve: ({ field }) => field.frameName,
    }),
    framePath: t.stringList({
      description:
        'The published frames through which `inFrame` has transformed this result. Empty for a result that has not been transformed.',
      resolve: ({ field }) => field.framePath ?? [],
    }),
    inFrame: t.field({
      type: VelocityFieldType,
      description:
        'This cumulative solution with its positions, velocities and exports transformed to a published frame. Its own frame must realize a published frame.',
      args: {
        frame: t.arg.string({
          required: true,
          description: 'The name of the published frame to transform to, such as ETRF2000 or ITRF2020-EURA.',
        }),
      },
      resolve: async (result, { frame }, { workspace }) => ({
        ...result,
        field: await fieldInFrame(workspace.db, result.field, frame),
      }),
    }),
    referenceEpoch: t.field({
      type: 'Epoch',
      description: "The epoch at which the segments' positions hold.",
      resolve: ({ field }) => field.referenceEpoch,
    }),
    solutionCount: t.int({
      description: 'The number of solutions that were stacked. Each station series counts as one.',
      resolve: ({ field }) => field.solutions.length,
    }),
    varianceFactor: t.float({
      nullable: true,
      description:
        'The weighted sum of squared residuals divided by the degrees of freedom, under the covariances that the files state. UNIT weights count as sigmas of 1 mm. Null if there are no degrees of freedom.',
      resolve: ({ field }) => field.varianceFactor,
    }),
    stations: t.field({
      type: [StationVelocityType],
      description: 'The fitted trajectory of each station that the input asked for and that has a velocity.',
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
      description: 'The stations that the input asked for but that have no velocity, each with the reason.',
      resolve: ({ field }) => field.skipped,
    }),
    datumStations: t.field({
      type: [StationType],
      description:
        'The stations on which the frame was defined. Empty where the coordinates were not aligned, as when station series keep their own frame.',
      resolve: ({ field: { frameFit, stations, datumParameters } }, _, context) =>
        frameFit.residuals
          .filter(({ role }) => role === 'DATUM' && datumParameters.length > 0)
          .map(({ station }) => stationOfRecord(context, stations[station].recordId)),
    }),
    rejected: t.field({
      type: [RejectedPointType],
      description: 'The positions that were left out as outliers, including those of datum stations.',
      resolve: ({ field }) => field.rejected,
    }),
  }),
});
addNoticeFields(
  VelocityFieldType,
  'Warnings about what was left out of the stack, and reasons to doubt its result.',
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
      'Computes a cumulative solution for any set of stations. Work that is too large for one request is refused; queue it with `startVelocities` instead.',
    args: INPUT_ARG,
    resolve: (_, { input }, { workspace, requestSeconds }, info) =>
      workspace.threads.run(estimateVelocities, {
        request: toRequest(input),
        limitSeconds: requestSeconds,
        withCovariance: isNeeded(info, 'fullCovariance'),
      }),
  }),
);
