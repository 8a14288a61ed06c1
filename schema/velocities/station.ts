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
  description:
    "The residual of one position against its station's model, after the Helmert transformation of its solution.",
  fields: (t) => ({
    epoch: t.expose('epoch', { type: 'Epoch', description: 'The epoch of the position.' }),
    enuMm: t.field({
      type: EnuType,
      description: 'The observed minus the modelled position, in east, north and up, in mm.',
      resolve: ({ enu }) => toMm(enu),
    }),
    sigmaEnuMm: t.field({
      type: EnuType,
      description:
        "The position's standard deviations in east, north and up, in mm, multiplied by the square root of its network's variance factor.",
      resolve: ({ sigmaEnu }) => toMm(sigmaEnu),
    }),
    rejected: t.exposeBoolean('isRejected', {
      description: 'True if the position was left out of the fit as an outlier.',
    }),
    solution: t.field({
      type: SolutionType,
      description: 'The solution or station series that the position comes from.',
      resolve: ({ solution }, _, context) => solutionById(context, solution),
    }),
  }),
});

const ResidualColumnsType = builder.objectRef<readonly ResidualPoint[]>('ResidualColumns').implement({
  description: "A station's residuals as one array for each quantity. All the arrays have the same length and order.",
  fields: (t) => {
    const millimetres = (description: string, name: 'enu' | 'sigmaEnu', axis: number) =>
      t.floatList({ description, resolve: (points) => points.map((point) => point[name][axis] * MM_PER_M) });
    return {
      epoch: t.field({
        type: ['Epoch'],
        description: 'The epoch of each position.',
        resolve: (points) => points.map(({ epoch }) => epoch),
      }),
      decimalYear: t.floatList({
        description:
          "Each position's epoch as a decimal year: the year plus the elapsed fraction of that calendar year.",
        resolve: (points) => points.map(({ epoch }) => toDecimalYear(epoch)),
      }),
      eastMm: millimetres('Each observed minus modelled position in east, in mm.', 'enu', 0),
      northMm: millimetres('Each observed minus modelled position in north, in mm.', 'enu', 1),
      upMm: millimetres('Each observed minus modelled position in up, in mm.', 'enu', 2),
      sigmaEastMm: millimetres(
        "Each position's standard deviation in east, in mm, multiplied by the square root of the variance factor.",
        'sigmaEnu',
        0,
      ),
      sigmaNorthMm: millimetres(
        "Each position's standard deviation in north, in mm, multiplied by the square root of the variance factor.",
        'sigmaEnu',
        1,
      ),
      sigmaUpMm: millimetres(
        "Each position's standard deviation in up, in mm, multiplied by the square root of the variance factor.",
        'sigmaEnu',
        2,
      ),
      rejected: t.booleanList({
        description: 'For each position, true if it was left out of the fit as an outlier.',
        resolve: (points) => points.map(({ isRejected }) => isRejected),
      }),
    };
  },
});

StationVelocityType.implement({
  description:
    "One station's fitted trajectory: its positions and velocities, jumps, seasonal and post-seismic terms, and residuals.",
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station that the trajectory belongs to.',
      resolve: ({ station }, _, context) => stationOfRecord(context, station.recordId),
    }),
    segments: t.field({
      type: [SegmentType],
      description:
        "The station's position segments, oldest first. There is one for each time between jumps that has data.",
      resolve: (resultStation) => itemsOfStation(resultStation, resultStation.station.segments),
    }),
    jumps: t.field({
      type: [JumpEstimateType],
      description: 'The estimated step between each two successive segments, oldest first.',
      resolve: (resultStation) => itemsOfStation(resultStation, resultStation.station.jumps),
    }),
    seasonal: t.field({
      type: [SeasonalMotionType],
      description:
        "The station's seasonal terms. Empty unless the input asked for them and the station's data can determine them.",
      resolve: ({ station }) => station.seasons,
    }),
    postSeismic: t.field({
      type: [PostSeismicTermType],
      description:
        "The station's post-seismic terms: those from the frame that were subtracted, and those that were estimated.",
      resolve: ({ station }) => postSeismicCurvesOf(station),
    }),
    hasPostSeismic: t.boolean({
      description:
        'True if the station has post-seismic terms. Its segments then give only the linear part of its motion.',
      resolve: ({ station }) => postSeismicCurvesOf(station).length > 0,
    }),
    wrmsEnuMm: t.field({
      type: EnuType,
      description:
        "The weighted RMS of the station's residuals in east, north and up, in mm, after each solution's Helmert transformation.",
      resolve: ({ station }) => toMm(station.wrmsEnu),
    }),
    pointCount: t.int({
      description: "The number of the station's positions that were used in the fit.",
      resolve: ({ station }) => station.observationCount,
    }),
    residuals: t.field({
      type: [ResidualPointType],
      description:
        "The residual of each of the station's positions, oldest first, including the positions that were rejected as outliers.",
      resolve: (resultStation, _, context) => residualsOf(context, resultStation),
    }),
    residualColumns: t.field({
      type: ResidualColumnsType,
      description:
        'The same data as `residuals`, as one array for each quantity. This form is cheaper, and suits plots.',
      resolve: (resultStation, _, context) => residualsOf(context, resultStation),
    }),
    noise: t.field({
      type: NoiseModelType,
      nullable: true,
      description:
        "The noise model on which the station's realistic sigmas are based. It is computed only when asked for. Null if the station has too few points.",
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
  description: 'A position that `rejectOutliers` left out of the fit.',
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station whose position was left out.',
      resolve: ({ recordId }, _, context) => stationOfRecord(context, recordId),
    }),
    solution: t.field({
      type: SolutionType,
      description: 'The solution or station series that the position comes from.',
      resolve: ({ solutionId }, _, context) => solutionById(context, solutionId),
    }),
    epoch: t.expose('epoch', { type: 'Epoch', description: 'The epoch of the position.' }),
    residualEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description:
        'The position minus the model that was fitted without it, in east, north and up, in mm. Null if the rest of its segment or solution was left out too.',
      resolve: ({ residualEnu }) => residualEnu && toMm(residualEnu),
    }),
  }),
});
