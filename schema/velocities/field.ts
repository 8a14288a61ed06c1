import { estimateVelocities } from '../../jobs/3-analysis/velocities/estimate.js';
import type { SkippedStation } from '../../jobs/3-analysis/velocities/field.js';
import { fieldInFrame } from '../../jobs/3-analysis/velocities/in-frame.js';
import { placesOfStations } from '../../jobs/3-analysis/velocities/pole.js';
import { builder } from '../core/builder.js';
import { stationOfRecord } from '../core/loaders.js';
import { asksFor } from '../core/look-ahead.js';
import { addNoticeFields } from '../core/notice.js';
import { StationType } from '../core/refs.js';
import { INPUT_ARG, toRequest } from './input.js';
import { memberOf, StationVelocityType, VelocityFieldType } from './refs.js';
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
      args: { refs: t.arg.stringList({ description: 'Only these, of a large result.' }) },
      resolve: async (result, { refs }, { workspace }) =>
        (await placesOfStations(workspace.db, result.field, refs ?? undefined)).map((place) => memberOf(result, place)),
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
        withCovariance: asksFor(info, /^sinex$/),
      }),
  }),
);
