import type { Dataset } from '../../db/solutions/dataset.js';
import type { Position } from '../../db/solutions/positions.js';
import { MILLIARCSECOND } from '../../geodesy/coordinates/ellipsoid.js';
import type { Helmert } from '../../geodesy/coordinates/helmert.js';
import { type Vec3, vectorAt } from '../../geodesy/numerics/vector.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import { asAligned } from '../../jobs/3-analysis/align/outcome.js';
import { alignWholeSolutions, type WholeAlignment, type WholeRequest } from '../../jobs/3-analysis/align/whole.js';
import { recordsOfRefs, STATIONS_ARG, StationPositionType } from '../archive/station-position.js';
import { builder } from '../core/builder.js';
import { defineLoader } from '../core/context.js';
import { byId, stationOfRecord } from '../core/loaders.js';
import { asksForSigmas } from '../core/look-ahead.js';
import { addNoticeFields } from '../core/notice.js';
import { SolutionType, StationType } from '../core/refs.js';
import { EnuType, MM_PER_M, toMm } from '../core/shapes.js';
import { AlignmentInput, IN_FRAME_ARG, TABLE_ARG, toAlignmentRequest } from './input.js';

export const HelmertType = builder.objectRef<Helmert>('Helmert').implement({
  description:
    'IERS (position vector) signs: target = source + T + D source + R x source. A parameter that was not estimated is 0.',
  fields: (t) => ({
    txMm: t.float({ description: 'Translation along X.', resolve: ({ translation }) => translation[0] * MM_PER_M }),
    tyMm: t.float({ description: 'Translation along Y.', resolve: ({ translation }) => translation[1] * MM_PER_M }),
    tzMm: t.float({ description: 'Translation along Z.', resolve: ({ translation }) => translation[2] * MM_PER_M }),
    scalePpb: t.float({ description: 'Scale, in parts per billion.', resolve: ({ scale }) => scale * 1e9 }),
    rxMas: t.float({
      description: 'Rotation about X, in milliarcseconds.',
      resolve: ({ rotation }) => rotation[0] / MILLIARCSECOND,
    }),
    ryMas: t.float({
      description: 'Rotation about Y, in milliarcseconds.',
      resolve: ({ rotation }) => rotation[1] / MILLIARCSECOND,
    }),
    rzMas: t.float({
      description: 'Rotation about Z, in milliarcseconds.',
      resolve: ({ rotation }) => rotation[2] / MILLIARCSECOND,
    }),
  }),
});

const ResidualType = builder.objectRef<{ position: Position; enu: Vec3; rejected: boolean }>('Residual').implement({
  description: 'Aligned minus target, at a reference station.',
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The reference station.',
      resolve: ({ position }, _, context) => stationOfRecord(context, position.recordId),
    }),
    enuMm: t.field({ type: EnuType, description: 'Aligned minus target.', resolve: ({ enu }) => toMm(enu) }),
    rejected: t.exposeBoolean('rejected', {
      description: 'It misfits, or lies in an outlier period. It left the reference set, not the solution.',
    }),
  }),
});

const AlignedSolutionType = builder.objectRef<WholeAlignment>('AlignedSolution').implement({
  description: "A solution in the target's datum.",
  fields: (t) => ({
    frame: t.exposeString('frame', {
      description: 'What `positions` are in: the target, or `inFrame`. The rest is against the target.',
    }),
    framePath: t.stringList({
      description: 'The published frames on the way to `inFrame`. Else empty.',
      resolve: ({ way }) => way?.path ?? [],
    }),
    helmert: t.field({
      type: HelmertType,
      nullable: true,
      description: 'From the solution to the target. Null for a method that estimates none.',
      resolve: ({ aligned }) => aligned.helmert,
    }),
    rmsEnuMm: t.field({
      type: EnuType,
      description: 'Over the reference stations that were kept.',
      resolve: ({ aligned }) => toMm(aligned.rmsEnu),
    }),
    misfitRmsEnuMm: t.field({
      type: EnuType,
      description:
        'As rmsEnuMm, before any station is pulled to its target: how well the two agree, whatever the method.',
      resolve: ({ aligned }) => toMm(aligned.misfitEnu),
    }),
    covarianceFactor: t.float({
      description:
        "By which FIXED has multiplied the solution's covariance, to agree with a target network's. Otherwise 1.",
      resolve: ({ aligned }) => aligned.covarianceFactor,
    }),
    residuals: t.field({
      type: [ResidualType],
      description: 'One for each reference station, rejected ones too.',
      resolve: ({ aligned, positions }) =>
        Array.from(aligned.referenceEntries, (entry, i) => ({
          position: positions[entry],
          enu: vectorAt(aligned.residualsEnu, i),
          rejected: aligned.rejected[i] === 1,
        })),
    }),
    positions: t.field({
      type: [StationPositionType],
      description: 'The aligned coordinates, with sigmas that refer to the new datum.',
      args: STATIONS_ARG,
      resolve: async ({ aligned, positions, way }, { stations }, context) => {
        const records = await recordsOfRefs(context, stations);
        return positions
          .filter(({ recordId }) => records?.includes(recordId) ?? true)
          .map((position) => ({ ...position, ...asAligned(aligned, position) }))
          .map((position) => way?.apply(position, position.epoch) ?? position);
      },
    }),
  }),
});
addNoticeFields(AlignedSolutionType, 'Reasons to doubt this result.', ({ warnings }) => warnings);

const alignmentOf = defineLoader<Dataset, WholeAlignment | Error, WholeRequest>(alignWholeSolutions, byId);

builder.objectField(SolutionType, 'aligned', (t) =>
  t.field({
    type: AlignedSolutionType,
    description: 'Aligned on demand. Fails with CANNOT_ALIGN, and the reason, where a series would skip the solution.',
    args: {
      alignment: t.arg({ type: AlignmentInput, required: true, description: 'The target, and how to reach it.' }),
      ...IN_FRAME_ARG,
      ...TABLE_ARG,
    },
    // A loader rejects with a value that is an error.
    resolve: (solution, { alignment, inFrame, table }, context, info) =>
      alignmentOf(context, solution, {
        alignment: toAlignmentRequest(alignment),
        table: table ?? DEFAULT_TABLE,
        inFrame: inFrame ?? undefined,
        withSigmas: asksForSigmas(info),
      }) as Promise<WholeAlignment>,
  }),
);
