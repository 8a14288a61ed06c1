import type { Station } from '../../db/stations/stations.js';
import { DEGREE, toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { toDecimalYear } from '../../geodesy/coordinates/epoch.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import type { Series, SeriesPoint, SkippedSolution } from '../../jobs/3-analysis/series/load.js';
import { type SeriesOptions, stationSeries } from '../../jobs/3-analysis/series/series.js';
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

const SeriesPointType = builder.objectRef<SeriesPoint>('SeriesPoint').implement({
  description: 'A station in one solution.',
  fields: (t) => ({
    epoch: t.expose('epoch', { type: 'Epoch', description: 'When the coordinates hold.' }),
    gpsWeek: t.exposeInt('gpsWeek', { description: "That of its solution; in a station's series, its own." }),
    xyz: t.expose('xyz', { type: XyzType, description: 'In metres.' }),
    enuMm: t.field({ type: EnuType, description: "From the series' origin.", resolve: ({ enu }) => toMm(enu) }),
    sigmaEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description: 'In the same datum as `xyz`. Null where the file gives none.',
      extensions: NEEDS_SIGMAS,
      resolve: ({ sigmaEnu }) => sigmaEnu && toMm(sigmaEnu),
    }),
    outlier: t.exposeBoolean('outlier', { description: 'True inside an accepted outlier period.' }),
    solution: t.expose('solution', { type: SolutionType, description: 'Where it comes from. For a mean, the first.' }),
    count: t.exposeInt('count', { description: 'The positions that it is the mean of. 1 without `average`.' }),
  }),
});
addPlaceFields(SeriesPointType, (point) => point);

const Average = describedEnum('AveragePeriod', 'Calendar periods, in UTC.', {
  MONTH: 'Each month.',
  YEAR: 'Each year.',
});

const SeriesColumnsType = builder.objectRef<readonly SeriesPoint[]>('SeriesColumns').implement({
  description: 'The points as one array for each quantity, all of the same length and order.',
  fields: (t) => {
    const numbers = (description: string, value: (point: SeriesPoint) => number) =>
      t.floatList({ description, resolve: (points) => points.map(value) });
    const sigmas = (axis: number) =>
      t.floatList({
        nullable: { list: false, items: true },
        description: 'Null where the file gives none.',
        extensions: NEEDS_SIGMAS,
        resolve: (points) => points.map(({ sigmaEnu }) => sigmaEnu && sigmaEnu[axis] * MM_PER_M),
      });
    return {
      epoch: t.field({
        type: ['Epoch'],
        description: 'When the coordinates hold.',
        resolve: (points) => points.map(({ epoch }) => epoch),
      }),
      decimalYear: numbers('The same, as a fraction of the calendar year.', ({ epoch }) => toDecimalYear(epoch)),
      gpsWeek: t.intList({
        description: 'That of each point.',
        resolve: (points) => points.map(({ gpsWeek }) => gpsWeek),
      }),
      x: numbers('In metres.', ({ xyz }) => xyz[0]),
      y: numbers('In metres.', ({ xyz }) => xyz[1]),
      z: numbers('In metres.', ({ xyz }) => xyz[2]),
      latitudeDeg: numbers('On GRS80.', ({ xyz }) => toGeodetic(xyz).latitude / DEGREE),
      longitudeDeg: numbers('From -180 to 180.', ({ xyz }) => toGeodetic(xyz).longitude / DEGREE),
      heightM: numbers('Above GRS80.', ({ xyz }) => toGeodetic(xyz).height),
      eastMm: numbers("From the series' origin.", ({ enu }) => enu[0] * MM_PER_M),
      northMm: numbers("From the series' origin.", ({ enu }) => enu[1] * MM_PER_M),
      upMm: numbers("From the series' origin.", ({ enu }) => enu[2] * MM_PER_M),
      sigmaEastMm: sigmas(0),
      sigmaNorthMm: sigmas(1),
      sigmaUpMm: sigmas(2),
      outlier: t.booleanList({
        description: 'True inside an accepted outlier period.',
        resolve: (points) => points.map(({ outlier }) => outlier),
      }),
    };
  },
});

export const SkippedSolutionType = builder.objectRef<SkippedSolution>('SkippedSolution').implement({
  description: 'A solution that could not be aligned.',
  fields: (t) => ({
    solution: t.expose('solution', { type: SolutionType, description: 'The solution.' }),
    reason: t.exposeString('reason', { description: 'Why, and what to change.' }),
  }),
});

export const SeriesType = builder.objectRef<Series>('Series').implement({
  description: "A station's history in one network.",
  fields: (t) => ({
    frame: t.exposeString('frame', {
      nullable: true,
      description:
        "What it is in: `inFrame`, the alignment's target, or what a series file states. Null for solutions as published.",
    }),
    framePath: t.exposeStringList('framePath', {
      description: 'The published frames on the way to `inFrame`. Else empty.',
    }),
    origin: t.expose('origin', {
      type: XyzType,
      description:
        "The position from which `enuMm` is measured: the station's first published one in this network. It does not change with `from`, `to` or `alignment`; `inFrame` transforms it.",
    }),
    points: t.expose('points', { type: [SeriesPointType], description: 'Oldest first.' }),
    columns: t.expose('points', { type: SeriesColumnsType, description: 'The same points in column form, for plots.' }),
    skipped: t.expose('skipped', {
      type: [SkippedSolutionType],
      description: 'Solutions that hold the station but gave no point, such as a week with too few reference stations.',
    }),
  }),
});
addNoticeFields(SeriesType, 'Reasons to doubt some aligned points, each with its files.', ({ warnings }) => warnings);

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

const seriesOf = defineLoader<Station, Series, SeriesOptions>(async (workspace, stations, options) => {
  const all = await stationSeries(workspace, stations, options);
  return options.withSigmas ? all : all.map((series) => ({ ...series, points: series.points.map(withoutSigmas) }));
}, byId);

builder.objectField(StationType, 'series', (t) =>
  t.field({
    type: SeriesType,
    description: 'Coordinates as published, or aligned on demand when `alignment` is given.',
    args: {
      network: t.arg.string({ required: true, description: 'Whose current solutions give the points.' }),
      from: t.arg({ type: 'Epoch', description: 'The earliest epoch, included.' }),
      to: t.arg({ type: 'Epoch', description: 'The latest epoch, included.' }),
      alignment: t.arg({ type: AlignmentInput, description: 'Applied to each solution on its own.' }),
      aligned: t.arg.boolean({
        description: "True takes the network's default alignment in the place of `alignment`.",
      }),
      inFrame: t.arg.string({
        description:
          "A published frame to transform it to, such as ETRF2000. It needs an alignment to a frame that realizes one, the network's default if none is given; or a series file that names its frame.",
      }),
      detrend: t.arg.boolean({
        description:
          'Takes the fitted velocity out, from the first point on. The fit has annual and semi-annual terms, which stay in.',
      }),
      removeJumps: t.arg.boolean({ description: "Takes the fitted steps at the table's accepted jumps out." }),
      withoutOutliers: t.arg.boolean({ description: 'Leaves the points of accepted outlier periods out.' }),
      average: t.arg({
        type: Average,
        description: 'Unweighted means without the outliers. None spans a jump that is still in the series.',
      }),
      span: t.arg({
        type: SolutionSpan,
        description: 'For a network with both days and weeks: only these. By default, all.',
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
