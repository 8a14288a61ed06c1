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
  description: "One solution's fit to the target.",
  fields: (t) => ({
    solution: t.expose('solution', { type: SolutionType, description: 'It has the epoch and the week.' }),
    helmert: t.expose('helmert', { type: HelmertType, description: 'From the solution to the target.' }),
    rmsEnuMm: t.field({
      type: EnuType,
      description: 'Over the kept reference stations.',
      resolve: ({ rmsEnu }) => toMm(rmsEnu),
    }),
    keptCount: t.exposeInt('keptCount', { description: 'The reference stations in the fit.' }),
    rejectedCount: t.exposeInt('rejectedCount', { description: 'Those that misfit, or lie in an outlier period.' }),
  }),
});

const ScaleTrendType = builder.objectRef<ScaleTrend>('ScaleTrend').implement({
  description: 'An unweighted line through the scales, from the network to the target.',
  fields: (t) => ({
    epoch: t.expose('epoch', { type: 'Epoch', description: "The mean of the points' epochs." }),
    scalePpb: t.float({ description: 'At that epoch.', resolve: ({ scale }) => scale * PPB }),
    ratePpbPerYr: t.float({ description: 'Its rate.', resolve: ({ rate }) => rate * PPB }),
    rateSigmaPpbPerYr: t.float({
      description: 'From the scatter, taken as white noise. Seasons and drifts make the true one larger.',
      resolve: ({ rateSigma }) => rateSigma * PPB,
    }),
    zOffsetMm: t.float({
      description:
        "The size of the error in the GPS satellites' antenna z-offsets that would give this scale, at 7.8 ppb a metre.",
      resolve: ({ scale }) => equivalentZOffset(scale) * MM_PER_M,
    }),
    zOffsetMmPerYr: t.float({
      description: 'The same for the rate.',
      resolve: ({ rate }) => equivalentZOffset(rate) * MM_PER_M,
    }),
  }),
});

const HelmertSeriesType = builder.objectRef<HelmertSeries>('HelmertSeries').implement({
  description: "A network's datum against a frame or another network.",
  fields: (t) => ({
    points: t.expose('points', { type: [HelmertPointType], description: 'Oldest first.' }),
    skipped: t.expose('skipped', { type: [SkippedSolutionType], description: 'Solutions that gave no point.' }),
    scaleTrend: t.expose('trend', {
      type: ScaleTrendType,
      nullable: true,
      description: 'Null with under three epochs, or without SCALE.',
    }),
  }),
});
addNoticeFields(HelmertSeriesType, 'Reasons to doubt some points, each with its files.', ({ warnings }) => warnings);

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
    description: 'The Helmert parameters of each solution, as `Solution.aligned` gives them.',
    args: {
      alignment: t.arg({
        type: AlignmentInput,
        required: true,
        description: 'The target. Its method must be HELMERT.',
      }),
      from: t.arg({ type: 'Epoch', description: 'The earliest epoch, included.' }),
      to: t.arg({ type: 'Epoch', description: 'The latest epoch, included.' }),
      span: t.arg({ type: SolutionSpan, description: 'Only solutions of this span. By default, all.' }),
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
