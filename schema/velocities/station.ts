import { toDecimalYear } from '../../geodesy/coordinates/epoch.js';
import type { ResidualPoint } from '../../geodesy/stack/residual-series.js';
import type { RejectedPoint } from '../../jobs/3-analysis/velocities/field.js';
import { builder } from '../core/builder.js';
import { solutionById, stationOfRecord } from '../core/loaders.js';
import { addPagedField } from '../core/paged-list.js';
import { SolutionType, StationType } from '../core/refs.js';
import { EnuType, MM_PER_M, toMm } from '../core/shapes.js';
import { NoiseModelType, PostSeismicTermType, postSeismicCurvesOf, SeasonalMotionType } from './curves.js';
import { itemsOfStation, residualsOf, StationVelocityType, uncertaintyOf } from './refs.js';
import { JumpEstimateType, SegmentType } from './segment.js';

const ResidualPointType = builder.objectRef<ResidualPoint>('ResidualPoint').implement({
  description: "A position less the station's model, after its solution's own transformation.",
  fields: (t) => ({
    epoch: t.expose('epoch', { type: 'Epoch', description: 'Of the position.' }),
    enuMm: t.field({ type: EnuType, description: 'Observed less modelled.', resolve: ({ enu }) => toMm(enu) }),
    sigmaEnuMm: t.field({
      type: EnuType,
      description: "The position's, scaled by its network's variance factor.",
      resolve: ({ sigmaEnu }) => toMm(sigmaEnu),
    }),
    rejected: t.exposeBoolean('isRejected', { description: 'It was left out as an outlier.' }),
    solution: t.field({
      type: SolutionType,
      description: 'Where it comes from.',
      resolve: ({ solution }, _, context) => solutionById(context, solution),
    }),
  }),
});

const ResidualColumnsType = builder.objectRef<readonly ResidualPoint[]>('ResidualColumns').implement({
  description: 'The residuals as one array for each quantity, all of the same length and order.',
  fields: (t) => {
    const millimetres = (description: string, name: 'enu' | 'sigmaEnu', axis: number) =>
      t.floatList({ description, resolve: (points) => points.map((point) => point[name][axis] * MM_PER_M) });
    return {
      epoch: t.field({
        type: ['Epoch'],
        description: 'Of each position.',
        resolve: (points) => points.map(({ epoch }) => epoch),
      }),
      decimalYear: t.floatList({
        description: 'The same, as a fraction of the calendar year.',
        resolve: (points) => points.map(({ epoch }) => toDecimalYear(epoch)),
      }),
      eastMm: millimetres('Observed less modelled.', 'enu', 0),
      northMm: millimetres('Observed less modelled.', 'enu', 1),
      upMm: millimetres('Observed less modelled.', 'enu', 2),
      sigmaEastMm: millimetres('Scaled by the variance factor.', 'sigmaEnu', 0),
      sigmaNorthMm: millimetres('Scaled by the variance factor.', 'sigmaEnu', 1),
      sigmaUpMm: millimetres('Scaled by the variance factor.', 'sigmaEnu', 2),
      rejected: t.booleanList({
        description: 'True for an outlier.',
        resolve: (points) => points.map(({ isRejected }) => isRejected),
      }),
    };
  },
});

StationVelocityType.implement({
  description: "A station's fitted trajectory.",
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station.',
      resolve: ({ station }, _, context) => stationOfRecord(context, station.recordId),
    }),
    segments: t.field({
      type: [SegmentType],
      description: 'One for each stretch between jumps that holds data, oldest first.',
      resolve: (resultStation) => itemsOfStation(resultStation, resultStation.station.segments),
    }),
    jumps: t.field({
      type: [JumpEstimateType],
      description: 'One between each two segments.',
      resolve: (resultStation) => itemsOfStation(resultStation, resultStation.station.jumps),
    }),
    seasonal: t.field({
      type: [SeasonalMotionType],
      description: 'Empty unless they were asked for and the data can give them.',
      resolve: ({ station }) => station.seasons,
    }),
    postSeismic: t.field({
      type: [PostSeismicTermType],
      description: "The frame's terms that were taken out, and those that were estimated.",
      resolve: ({ station }) => postSeismicCurvesOf(station),
    }),
    hasPostSeismic: t.boolean({
      description: 'It has post-seismic terms, and the segments are the linear part that is left.',
      resolve: ({ station }) => postSeismicCurvesOf(station).length > 0,
    }),
    wrmsEnuMm: t.field({
      type: EnuType,
      description: "Of its residuals, after each solution's own transformation.",
      resolve: ({ station }) => toMm(station.wrmsEnu),
    }),
    pointCount: t.int({
      description: 'How many of its positions were used.',
      resolve: ({ station }) => station.observationCount,
    }),
    residuals: t.field({
      type: [ResidualPointType],
      description: 'Oldest first, rejected ones too.',
      resolve: (resultStation, _, context) => residualsOf(context, resultStation),
    }),
    residualColumns: t.field({
      type: ResidualColumnsType,
      description: 'The same in column form, for plots.',
      resolve: (resultStation, _, context) => residualsOf(context, resultStation),
    }),
    noise: t.field({
      type: NoiseModelType,
      nullable: true,
      description: 'What the realistic sigmas rest on. Computed only when asked for. Null with too few points.',
      resolve: async (resultStation, _, context) => (await uncertaintyOf(context, resultStation))?.noise,
    }),
  }),
});

addPagedField(StationVelocityType, 'residualsPage', {
  node: ResidualPointType,
  description: 'One page of `residuals`, oldest first.',
  itemsOf: (resultStation, context) => residualsOf(context, resultStation),
  keyOf: ({ epoch, solution }) => [epoch, solution],
});

export const RejectedPointType = builder.objectRef<RejectedPoint>('RejectedPoint').implement({
  description: 'A position that `rejectOutliers` left out.',
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'Whose it is.',
      resolve: ({ recordId }, _, context) => stationOfRecord(context, recordId),
    }),
    solution: t.field({
      type: SolutionType,
      description: 'Where it comes from.',
      resolve: ({ solutionId }, _, context) => solutionById(context, solutionId),
    }),
    epoch: t.expose('epoch', { type: 'Epoch', description: 'Its epoch.' }),
    residualEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description: 'Against the model without it. Null if the rest of its segment or solution has been left out too.',
      resolve: ({ residualEnu }) => residualEnu && toMm(residualEnu),
    }),
  }),
});
