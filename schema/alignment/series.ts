import type { Station } from '../../db/stations/stations.js';
import { DEGREE, toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { toDecimalYear } from '../../geodesy/coordinates/epoch.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import type { HistoryPoint, PositionHistory, SkippedSolution } from '../../jobs/3-analysis/series/load.js';
import { type HistoryOptions, positionHistories } from '../../jobs/3-analysis/series/series.js';
import { SolutionSpan, solutionSortKey } from '../archive/solution.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { defineLoader } from '../core/context.js';
import { byId } from '../core/loaders.js';
import { isNeeded } from '../core/look-ahead.js';
import { addNoticeFields } from '../core/notice.js';
import { addPagedField } from '../core/paged-list.js';
import { addPlaceFields } from '../core/placed.js';
import { SolutionType, StationType } from '../core/refs.js';
import { EnuType, MM_PER_M, toMm, XyzType } from '../core/shapes.js';
import { NEEDS_SIGMAS, withoutSigmas } from '../core/sigmas.js';
import { AlignmentInput, TABLE_ARG, toAlignmentRequest } from './input.js';

const SeriesPointType = builder.objectRef<HistoryPoint>('SeriesPoint').implement({
  description: "One point of a station history: the station's position at one epoch, or a mean of several positions.",
  fields: (t) => ({
    epoch: t.expose('epoch', { type: 'Epoch', description: 'The epoch at which the coordinates hold.' }),
    gpsWeek: t.exposeInt('gpsWeek', {
      description:
        "The GPS week of the point's solution. For a point of a station series, or a mean, it is the week of the point's own epoch.",
    }),
    xyz: t.expose('xyz', { type: XyzType, description: 'The geocentric X, Y and Z, in metres.' }),
    enuMm: t.field({
      type: EnuType,
      description: "The position relative to the history's `origin`, in east, north and up, in mm.",
      resolve: ({ enu }) => toMm(enu),
    }),
    sigmaEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description:
        "The position's standard deviations in east, north and up, in mm and in the same datum as `xyz`. Null if the file gives none.",
      extensions: NEEDS_SIGMAS,
      resolve: ({ sigmaEnu }) => sigmaEnu && toMm(sigmaEnu),
    }),
    outlier: t.exposeBoolean('outlier', { description: 'True if the point lies in an accepted outlier period.' }),
    solution: t.expose('solution', {
      type: SolutionType,
      description: 'The solution or station series that the point comes from. For a mean, it is the first of them.',
    }),
    count: t.exposeInt('count', {
      description: 'The number of positions that the point is the mean of. It is 1 without `average`.',
    }),
  }),
});
addPlaceFields(SeriesPointType, (point) => point);

const Average = describedEnum('AveragePeriod', 'The calendar period, in UTC, over which positions are averaged.', {
  MONTH: 'One mean for each calendar month.',
  YEAR: 'One mean for each calendar year.',
});

const AXIS_NAMES = ['east', 'north', 'up'];

const SeriesColumnsType = builder.objectRef<readonly HistoryPoint[]>('SeriesColumns').implement({
  description:
    'The points of a station history as one array for each quantity. All the arrays have the same length and order.',
  fields: (t) => {
    const numbers = (description: string, value: (point: HistoryPoint) => number) =>
      t.floatList({ description, resolve: (points) => points.map(value) });
    const sigmas = (axis: number) =>
      t.floatList({
        nullable: { list: false, items: true },
        description: `Each point's standard deviation in ${AXIS_NAMES[axis]}, in mm. An item is null if its file gives none.`,
        extensions: NEEDS_SIGMAS,
        resolve: (points) => points.map(({ sigmaEnu }) => sigmaEnu && sigmaEnu[axis] * MM_PER_M),
      });
    return {
      epoch: t.field({
        type: ['Epoch'],
        description: "The epoch at which each point's coordinates hold.",
        resolve: (points) => points.map(({ epoch }) => epoch),
      }),
      decimalYear: numbers(
        "Each point's epoch as a decimal year: the year plus the elapsed fraction of that calendar year.",
        ({ epoch }) => toDecimalYear(epoch),
      ),
      gpsWeek: t.intList({
        description: "Each point's GPS week, as in `SeriesPoint.gpsWeek`.",
        resolve: (points) => points.map(({ gpsWeek }) => gpsWeek),
      }),
      x: numbers("Each point's geocentric X, in metres.", ({ xyz }) => xyz[0]),
      y: numbers("Each point's geocentric Y, in metres.", ({ xyz }) => xyz[1]),
      z: numbers("Each point's geocentric Z, in metres.", ({ xyz }) => xyz[2]),
      latitudeDeg: numbers(
        "Each point's geodetic latitude on GRS80, in degrees north.",
        ({ xyz }) => toGeodetic(xyz).latitude / DEGREE,
      ),
      longitudeDeg: numbers(
        "Each point's longitude, in degrees east from -180 to 180.",
        ({ xyz }) => toGeodetic(xyz).longitude / DEGREE,
      ),
      heightM: numbers(
        "Each point's height above the GRS80 ellipsoid, in metres.",
        ({ xyz }) => toGeodetic(xyz).height,
      ),
      eastMm: numbers("Each point's distance east of the history's `origin`, in mm.", ({ enu }) => enu[0] * MM_PER_M),
      northMm: numbers("Each point's distance north of the history's `origin`, in mm.", ({ enu }) => enu[1] * MM_PER_M),
      upMm: numbers("Each point's height above the history's `origin`, in mm.", ({ enu }) => enu[2] * MM_PER_M),
      sigmaEastMm: sigmas(0),
      sigmaNorthMm: sigmas(1),
      sigmaUpMm: sigmas(2),
      outlier: t.booleanList({
        description: 'For each point, true if it lies in an accepted outlier period.',
        resolve: (points) => points.map(({ outlier }) => outlier),
      }),
    };
  },
});

export const SkippedSolutionType = builder.objectRef<SkippedSolution>('SkippedSolution').implement({
  description: 'A solution that was left out because it could not be aligned.',
  fields: (t) => ({
    solution: t.expose('solution', { type: SolutionType, description: 'The solution that was left out.' }),
    reason: t.exposeString('reason', { description: 'Why the solution could not be aligned, and what to change.' }),
  }),
});

export const SeriesType = builder.objectRef<PositionHistory>('Series').implement({
  description: "A station history: one station's positions over time, in one network.",
  fields: (t) => ({
    frame: t.exposeString('frame', {
      nullable: true,
      description:
        "The name of the frame that the coordinates are in: `inFrame`, or else the alignment's target, or else the stated frame. Null for published coordinates that stand in no single stated frame.",
    }),
    framePath: t.exposeStringList('framePath', {
      description:
        'The published frames through which the positions were transformed to `inFrame`. Empty without `inFrame`.',
    }),
    origin: t.expose('origin', {
      type: XyzType,
      description:
        "The position from which `enuMm` is measured, in metres. It is the station's first published position in this network. It does not change with `from`, `to` or `alignment`, but `inFrame` transforms it.",
    }),
    points: t.expose('points', { type: [SeriesPointType], description: "The station's positions, oldest first." }),
    columns: t.expose('points', {
      type: SeriesColumnsType,
      description: 'The same data as `points`, as one array for each quantity. This form is cheaper, and suits plots.',
    }),
    skipped: t.expose('skipped', {
      type: [SkippedSolutionType],
      description:
        'The solutions that have the station but gave no point, such as a week with too few reference stations.',
    }),
  }),
});
addNoticeFields(
  SeriesType,
  'Warnings about the station history. A warning about some aligned points names the files that it applies to.',
  ({ warnings }) => warnings,
);

addPagedField(SeriesType, 'pointsPage', {
  node: SeriesPointType,
  description:
    'One page of `points`, oldest first. The whole station history is computed for every page, so narrow `from` and `to` to make a request cheaper.',
  itemsOf: ({ points }) => points,
  keyOf: ({ epoch, dataEpoch }) => [epoch, dataEpoch],
});

addPagedField(SeriesType, 'skippedPage', {
  node: SkippedSolutionType,
  description: 'One page of `skipped`, oldest first.',
  itemsOf: ({ skipped }) => skipped,
  keyOf: ({ solution }) => solutionSortKey(solution),
});

const seriesOf = defineLoader<Station, PositionHistory, HistoryOptions>(async (workspace, stations, options) => {
  const all = await positionHistories(workspace, stations, options);
  return options.withSigmas ? all : all.map((series) => ({ ...series, points: series.points.map(withoutSigmas) }));
}, byId);

builder.objectField(StationType, 'series', (t) =>
  t.field({
    type: SeriesType,
    description:
      "The station's history in one network. The coordinates are as published, unless an alignment is asked for, which is then computed on demand.",
    args: {
      network: t.arg.string({
        required: true,
        description: 'The name of the network whose current solutions or station series give the points.',
      }),
      from: t.arg({
        type: 'Epoch',
        description: 'Only positions at this epoch or later. By default, there is no limit.',
      }),
      to: t.arg({
        type: 'Epoch',
        description: 'Only positions at this epoch or earlier. By default, there is no limit.',
      }),
      alignment: t.arg({
        type: AlignmentInput,
        description:
          'An alignment, which is applied to each solution separately. By default, the coordinates are as published.',
      }),
      aligned: t.arg.boolean({
        description:
          "If true, and `alignment` is not given, the network's default alignment is applied. A network with a stated frame needs none, and stays as published.",
      }),
      inFrame: t.arg.string({
        description:
          "A published frame to transform the positions to, such as ETRF2000. The positions must stand in a stated frame, or be aligned to a frame that realizes a published one. Without `alignment`, the network's default alignment is used for that.",
      }),
      detrend: t.arg.boolean({
        description:
          'If true, the fitted velocity is subtracted, starting at the first point. The fit includes annual and semi-annual terms, which are not subtracted.',
      }),
      removeJumps: t.arg.boolean({
        description: "If true, the fitted step at each of the curation table's accepted jumps is subtracted.",
      }),
      withoutOutliers: t.arg.boolean({ description: 'If true, the points in accepted outlier periods are left out.' }),
      average: t.arg({
        type: Average,
        description:
          'Replaces the points by their unweighted mean over each calendar period, without the outliers. A mean never spans a jump, unless `removeJumps` has taken that jump out.',
      }),
      span: t.arg({
        type: SolutionSpan,
        description:
          'Only points from solutions of this span, for a network that has both daily and weekly solutions. By default, every span.',
      }),
      ...TABLE_ARG,
    },
    resolve: (station, args, context, info) => {
      const { alignment, ...options } = given(args);
      return seriesOf(context, station, {
        table: DEFAULT_TABLE,
        ...options,
        network: args.network,
        alignment: alignment && toAlignmentRequest(alignment),
        withSigmas: isNeeded(info, 'sigmas'),
      });
    },
  }),
);
