import { equivalentZOffset, type ScaleTrend } from '../../geodesy/coordinates/scale.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import { type HelmertPoint, type HelmertSeries, helmertSeries } from '../../jobs/3-analysis/series/helmert-series.js';
import { SolutionSpan, solutionSortKey } from '../archive/solution.js';
import { builder, given } from '../core/builder.js';
import { addNoticeFields } from '../core/notice.js';
import { addPagedField } from '../core/paged-list.js';
import { NetworkType, SolutionType } from '../core/refs.js';
import { EnuType, MM_PER_M, toMm } from '../core/shapes.js';
import { HelmertType } from './alignment.js';
import { AlignmentInput, TABLE_ARG, toAlignmentRequest } from './input.js';
import { SkippedSolutionType } from './series.js';

const PPB = 1e9;

const HelmertPointType = builder.objectRef<HelmertPoint>('HelmertPoint').implement({
  description: 'The Helmert fit of one solution to the target.',
  fields: (t) => ({
    solution: t.expose('solution', {
      type: SolutionType,
      description: 'The solution that was fitted. Its `epoch` and `gpsWeek` place this point in time.',
    }),
    helmert: t.expose('helmert', {
      type: HelmertType,
      description: 'The Helmert transformation from the solution to the target.',
    }),
    rmsEnuMm: t.field({
      type: EnuType,
      description: 'The RMS of the residuals at the reference stations that were kept, in east, north and up, in mm.',
      resolve: ({ rmsEnu }) => toMm(rmsEnu),
    }),
    keptCount: t.exposeInt('keptCount', { description: 'The number of reference stations that were kept in the fit.' }),
    rejectedCount: t.exposeInt('rejectedCount', {
      description:
        'The number of reference stations that were dropped, because they misfit or lie in an outlier period.',
    }),
  }),
});

const ScaleTrendType = builder.objectRef<ScaleTrend>('ScaleTrend').implement({
  description:
    "An unweighted straight line through the scale parameters of a network's solutions, each from the solution to the target.",
  fields: (t) => ({
    epoch: t.expose('epoch', {
      type: 'Epoch',
      description: "The epoch at which `scalePpb` holds: the mean of the points' epochs.",
    }),
    scalePpb: t.float({
      description: 'The scale of the line at `epoch`, in parts per billion.',
      resolve: ({ scale }) => scale * PPB,
    }),
    ratePpbPerYr: t.float({
      description: 'The slope of the line, in parts per billion per year.',
      resolve: ({ rate }) => rate * PPB,
    }),
    rateSigmaPpbPerYr: t.float({
      description:
        'The standard deviation of `ratePpbPerYr`, in parts per billion per year. It treats the scatter as white noise, so seasonal signals and drifts make the true uncertainty larger.',
      resolve: ({ rateSigma }) => rateSigma * PPB,
    }),
    zOffsetMm: t.float({
      description:
        "The size of the error in the GPS satellites' antenna z-offsets that would cause `scalePpb`, in mm, at 7.8 ppb per metre.",
      resolve: ({ scale }) => equivalentZOffset(scale) * MM_PER_M,
    }),
    zOffsetMmPerYr: t.float({
      description:
        "The size of the drift in the GPS satellites' antenna z-offsets that would cause `ratePpbPerYr`, in mm per year.",
      resolve: ({ rate }) => equivalentZOffset(rate) * MM_PER_M,
    }),
  }),
});

const HelmertSeriesType = builder.objectRef<HelmertSeries>('HelmertSeries').implement({
  description: "The Helmert parameters of a network's solutions over time, against a frame or another network.",
  fields: (t) => ({
    points: t.expose('points', {
      type: [HelmertPointType],
      description: 'The fit of each solution that could be aligned, oldest first.',
    }),
    skipped: t.expose('skipped', {
      type: [SkippedSolutionType],
      description: 'The solutions that could not be aligned, each with the reason.',
    }),
    scaleTrend: t.expose('trend', {
      type: ScaleTrendType,
      nullable: true,
      description:
        "The linear trend of the scale parameter. Null if there are fewer than three epochs, or if SCALE is not among the alignment's parameters.",
    }),
  }),
});
addNoticeFields(
  HelmertSeriesType,
  'Warnings about some of the fits. Each names the files that it applies to.',
  ({ warnings }) => warnings,
);

addPagedField(HelmertSeriesType, 'pointsPage', {
  node: HelmertPointType,
  description:
    'One page of `points`, oldest first. Every solution is aligned for every page, so narrow `from` and `to` to make a request cheaper.',
  itemsOf: ({ points }) => points,
  keyOf: ({ solution }) => solutionSortKey(solution),
});

addPagedField(HelmertSeriesType, 'skippedPage', {
  node: SkippedSolutionType,
  description: 'One page of `skipped`, oldest first.',
  itemsOf: ({ skipped }) => skipped,
  keyOf: ({ solution }) => solutionSortKey(solution),
});

builder.objectField(NetworkType, 'helmertSeries', (t) =>
  t.field({
    type: HelmertSeriesType,
    description:
      "The Helmert parameters from each of the network's solutions to a target, as `Solution.aligned` gives them.",
    args: {
      alignment: t.arg({
        type: AlignmentInput,
        required: true,
        description: 'The target and the reference stations of the fits. The method must be HELMERT.',
      }),
      from: t.arg({
        type: 'Epoch',
        description: 'Only solutions whose epoch is this or later. By default, there is no limit.',
      }),
      to: t.arg({
        type: 'Epoch',
        description: 'Only solutions whose epoch is this or earlier. By default, there is no limit.',
      }),
      span: t.arg({ type: SolutionSpan, description: 'Only solutions of this span. By default, those of every span.' }),
      ...TABLE_ARG,
    },
    resolve: (network, args, { workspace }) =>
      helmertSeries(workspace, network, {
        table: DEFAULT_TABLE,
        ...given(args),
        alignment: toAlignmentRequest(args.alignment),
      }),
  }),
);
