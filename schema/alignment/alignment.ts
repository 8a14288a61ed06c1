import type { Dataset } from '../../db/solutions/dataset.js';
import type { Position } from '../../db/solutions/positions.js';
import { MILLIARCSECOND } from '../../geodesy/coordinates/ellipsoid.js';
import type { Helmert } from '../../geodesy/coordinates/helmert.js';
import { type Vec3, vectorAt } from '../../geodesy/numerics/vector.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import { asAligned } from '../../jobs/3-analysis/align/outcome.js';
import {
  alignWholeSolutions,
  type WholeAlignment,
  type WholeAlignmentRequest,
} from '../../jobs/3-analysis/align/whole.js';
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
    'The seven parameters of a Helmert (similarity) transformation, with the IERS (position vector) signs: target = source + T + D source + R x source. A parameter that was not estimated is 0.',
  fields: (t) => ({
    txMm: t.float({
      description: 'The translation along X, in mm.',
      resolve: ({ translation }) => translation[0] * MM_PER_M,
    }),
    tyMm: t.float({
      description: 'The translation along Y, in mm.',
      resolve: ({ translation }) => translation[1] * MM_PER_M,
    }),
    tzMm: t.float({
      description: 'The translation along Z, in mm.',
      resolve: ({ translation }) => translation[2] * MM_PER_M,
    }),
    scalePpb: t.float({
      description: 'The scale difference D, in parts per billion.',
      resolve: ({ scale }) => scale * 1e9,
    }),
    rxMas: t.float({
      description: 'The rotation about X, in milliarcseconds.',
      resolve: ({ rotation }) => rotation[0] / MILLIARCSECOND,
    }),
    ryMas: t.float({
      description: 'The rotation about Y, in milliarcseconds.',
      resolve: ({ rotation }) => rotation[1] / MILLIARCSECOND,
    }),
    rzMas: t.float({
      description: 'The rotation about Z, in milliarcseconds.',
      resolve: ({ rotation }) => rotation[2] / MILLIARCSECOND,
    }),
  }),
});

interface ReferenceResidual {
  readonly position: Position;
  readonly enu: Vec3;
  readonly rejected: boolean;
}

type LoadedAlignment = WholeAlignment & Pick<WholeAlignmentRequest, 'withSigmas'>;

function residualsOf({ aligned, positions }: WholeAlignment): ReferenceResidual[] {
  return Array.from(aligned.referenceEntries, (entry, i) => ({
    position: positions[entry],
    enu: vectorAt(aligned.residualsEnu, i),
    rejected: aligned.rejected[i] === 1,
  }));
}

async function alignedPositions(
  { aligned, positions, transformation, withSigmas }: LoadedAlignment,
  stations: readonly string[] | null | undefined,
  context: Context,
): Promise<PlacedStation[]> {
  const records = await recordsOfRefs(context, stations);
  const placed = positions
    .filter(({ recordId }) => records?.includes(recordId) ?? true)
    .map((position) => ({ ...position, ...asAligned(aligned, position) }))
    .map((position) => transformation?.apply(position, position.epoch) ?? position);
  return withSigmas ? placed : placed.map(withoutSigmas);
}

const ResidualType = builder.objectRef<ReferenceResidual>('Residual').implement({
  description: 'How well one reference station of an alignment fits the target.',
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The reference station that has this residual.',
      resolve: ({ position }, _, context) => stationOfRecord(context, position.recordId),
    }),
    enuMm: t.field({
      type: EnuType,
      description: "The station's aligned position minus its position in the target, in east, north and up, in mm.",
      resolve: ({ enu }) => toMm(enu),
    }),
    rejected: t.exposeBoolean('rejected', {
      description:
        'True if the station was dropped from the reference stations, because it misfits or lies in an outlier period. It stays in the aligned solution.',
    }),
  }),
});

const AlignedSolutionType = builder.objectRef<LoadedAlignment>('AlignedSolution').implement({
  description: "A solution that has been aligned to a target, which is a frame or another network's solution.",
  fields: (t) => ({
    frame: t.exposeString('frame', {
      description:
        'The name of the frame that `positions` are in: the target, or `inFrame` if that was given. The Helmert parameters, residuals and RMS values always refer to the target.',
    }),
    framePath: t.stringList({
      description:
        'The published frames through which the positions were transformed to `inFrame`. Empty without `inFrame`.',
      resolve: ({ transformation }) => transformation?.path ?? [],
    }),
    helmert: t.field({
      type: HelmertType,
      nullable: true,
      description:
        'The Helmert transformation from the solution to the target. Null for the methods MINIMUM_CONSTRAINTS and TIGHT_CONSTRAINTS, which estimate none.',
      resolve: ({ aligned }) => aligned.helmert,
    }),
    rmsEnuMm: t.field({
      type: EnuType,
      description: 'The RMS of the residuals at the reference stations that were kept, in east, north and up, in mm.',
      resolve: ({ aligned }) => toMm(aligned.rmsEnu),
    }),
    misfitRmsEnuMm: t.field({
      type: EnuType,
      description:
        'The RMS of the residuals before any station is constrained to the target, in east, north and up, in mm. Unlike `rmsEnuMm`, it shows how well the solution and the target agree, whatever the method.',
      resolve: ({ aligned }) => toMm(aligned.misfitEnu),
    }),
    covarianceFactor: t.float({
      description:
        "The factor by which the method FIXED multiplied the solution's covariance, so that it agrees with the covariance of a target network. It is 1 in every other case.",
      resolve: ({ aligned }) => aligned.covarianceFactor,
    }),
    residuals: t.field({
      type: [ResidualType],
      description: 'The residual at each reference station, including the rejected stations.',
      resolve: residualsOf,
    }),
    positions: t.field({
      type: [StationPositionType],
      description: "The stations' aligned positions, in the order of the file. Their sigmas refer to the new datum.",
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
addNoticeFields(
  AlignedSolutionType,
  'Warnings about this alignment, such as reasons to doubt its result.',
  ({ warnings }) => warnings,
);

addPagedField(AlignedSolutionType, 'residualsPage', {
  node: ResidualType,
  description: "One page of `residuals`, in the order of the solution's file.",
  itemsOf: residualsOf,
  keyOf: ({ position }) => [position.entry],
});

const alignmentOf = defineLoader<Dataset, WholeAlignment, WholeAlignmentRequest>(alignWholeSolutions, byId);

builder.objectField(SolutionType, 'aligned', (t) =>
  t.field({
    type: AlignedSolutionType,
    description:
      'The solution, aligned on demand to a frame or to another network. If it cannot be aligned, the error has the code CANNOT_ALIGN and gives the reason; a station history would list it in `skipped`.',
    args: {
      alignment: t.arg({
        type: AlignmentInput,
        required: true,
        description: 'The target, the method and the reference stations of the alignment.',
      }),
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
