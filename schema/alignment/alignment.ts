import type { Dataset } from '../../db/solutions/dataset.js';
import type { Position } from '../../db/solutions/positions.js';
import { MILLIARCSECOND } from '../../geodesy/coordinates/ellipsoid.js';
import type { Helmert } from '../../geodesy/coordinates/helmert.js';
import { type Vec3, vectorAt } from '../../geodesy/numerics/vector.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import { asAligned } from '../../jobs/3-analysis/align/outcome.js';
import { alignWholeSolutions, type WholeAlignment, type WholeRequest } from '../../jobs/3-analysis/align/whole.js';
import { type PlacedStation, recordsOfRefs, STATIONS_ARG, StationPositionType } from '../archive/station-position.js';
import { builder } from '../core/builder.js';
import { type Context, defineLoader } from '../core/context.js';
import { byId, stationOfRecord } from '../core/loaders.js';
import { isNeeded } from '../core/look-ahead.js';
import { addNoticeFields } from '../core/notice.js';
import { addPagedField, pageOfList } from '../core/paged-list.js';
import { connectionOf, PAGE_ARGS } from '../core/paging.js';
import { SolutionType, StationType } from '../core/refs.js';
import { EnuType, MM_PER_M, toMm } from '../core/shapes.js';
import { withoutSigmas } from '../core/sigmas.js';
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

interface ReferenceResidual {
  readonly position: Position;
  readonly enu: Vec3;
  readonly rejected: boolean;
}

type LoadedAlignment = WholeAlignment & Pick<WholeRequest, 'withSigmas'>;

function residualsOf({ aligned, positions }: WholeAlignment): ReferenceResidual[] {
  return Array.from(aligned.referenceEntries, (entry, i) => ({
    position: positions[entry],
    enu: vectorAt(aligned.residualsEnu, i),
    rejected: aligned.rejected[i] === 1,
  }));
}

async function alignedPositions(
  { aligned, positions, way, withSigmas }: LoadedAlignment,
  stations: readonly string[] | null | undefined,
  context: Context,
): Promise<PlacedStation[]> {
  const records = await recordsOfRefs(context, stations);
  const placed = positions
    .filter(({ recordId }) => records?.includes(recordId) ?? true)
    .map((position) => ({ ...position, ...asAligned(aligned, position) }))
    .map((position) => way?.apply(position, position.epoch) ?? position);
  return withSigmas ? placed : placed.map(withoutSigmas);
}

const ResidualType = builder.objectRef<ReferenceResidual>('Residual').implement({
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

const AlignedSolutionType = builder.objectRef<LoadedAlignment>('AlignedSolution').implement({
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
      resolve: residualsOf,
    }),
    positions: t.field({
      type: [StationPositionType],
      description: 'The aligned coordinates, with sigmas that refer to the new datum.',
      args: STATIONS_ARG,
      resolve: (whole, { stations }, context) => alignedPositions(whole, stations, context),
    }),
    positionsPage: t.field({
      type: connectionOf(StationPositionType),
      description: 'One page of `positions`, in the same order. The whole solution is aligned for every page.',
      args: { ...STATIONS_ARG, ...PAGE_ARGS },
      resolve: async (whole, args, context, info) =>
        pageOfList(await alignedPositions(whole, args.stations, context), ({ entry }) => [entry], args, context, info),
    }),
  }),
});
addNoticeFields(AlignedSolutionType, 'Reasons to doubt this result.', ({ warnings }) => warnings);

addPagedField(AlignedSolutionType, 'residualsPage', {
  node: ResidualType,
  description: "One page of `residuals`, in the order of the solution's file.",
  itemsOf: residualsOf,
  keyOf: ({ position }) => [position.entry],
});

const alignmentOf = defineLoader<Dataset, WholeAlignment, WholeRequest>(alignWholeSolutions, byId);

builder.objectField(SolutionType, 'aligned', (t) =>
  t.field({
    type: AlignedSolutionType,
    description: 'Aligned on demand. Fails with CANNOT_ALIGN, and the reason, where a series would skip the solution.',
    args: {
      alignment: t.arg({ type: AlignmentInput, required: true, description: 'The target, and how to reach it.' }),
      ...IN_FRAME_ARG,
      ...TABLE_ARG,
    },
    resolve: async (solution, { alignment, inFrame, table }, context, info) => {
      const request = {
        alignment: toAlignmentRequest(alignment),
        table: table ?? DEFAULT_TABLE,
        inFrame: inFrame ?? undefined,
        withSigmas: isNeeded(info, 'sigmas'),
      };
      return { ...(await alignmentOf(context, solution, request)), withSigmas: request.withSigmas };
    },
  }),
);
