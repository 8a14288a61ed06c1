import { DAY } from '../../geodesy/coordinates/epoch.js';
import type { Series } from '../../jobs/3-analysis/series/load.js';
import { type MidasVelocity, midasOf, trajectoryOf } from '../../jobs/3-analysis/series/trajectory.js';
import type { Fitted } from '../../jobs/3-analysis/velocities/field.js';
import { MODEL_DEFAULTS } from '../../jobs/3-analysis/velocities/options.js';
import type { Result } from '../../jobs/3-analysis/velocities/result.js';
import { SeriesType } from '../alignment/series.js';
import { builder, given } from '../core/builder.js';
import type { Context } from '../core/context.js';
import { addNoticeFields } from '../core/notice.js';
import { EnuType, toMm } from '../core/shapes.js';
import { NEEDS_SIGMAS } from '../core/sigmas.js';
import { modelFields } from './input.js';
import { resultStationAt, StationVelocityType } from './refs.js';
import { RejectedPointType } from './station.js';

const TrajectoryInput = builder.inputType('TrajectoryInput', {
  description: "The model for one station's series. Its jumps and outlier periods come from the series' table.",
  fields: (t) => ({
    ...modelFields(t),
    frame: t.string({
      description: "Whose post-seismic models count. By default, the frame of the series' alignment.",
    }),
  }),
});

const TrajectoryType = builder.objectRef<Result<Fitted>>('Trajectory').implement({
  description: "The model of a cumulative solution, fitted to one station's series alone.",
  fields: (t) => ({
    fit: t.field({
      type: StationVelocityType,
      description: 'Its segments, jumps, other terms and residuals.',
      resolve: (result) => resultStationAt(result, 0),
    }),
    referenceEpoch: t.field({
      type: 'Epoch',
      description: "When the segments' positions hold.",
      resolve: ({ field }) => field.referenceEpoch,
    }),
    varianceFactor: t.float({
      nullable: true,
      description: "Of the series' sigmas. Null without degrees of freedom.",
      resolve: ({ field }) => field.varianceFactor,
    }),
    rejected: t.field({
      type: [RejectedPointType],
      description: 'The points left out as outliers.',
      resolve: ({ field }) => field.rejected,
    }),
  }),
});
addNoticeFields(TrajectoryType, 'Reasons to doubt it.', ({ field }) => field.warnings);

const MidasType = builder.objectRef<MidasVelocity>('Midas').implement({
  description:
    'The median of the slopes between points a year apart (Blewitt et al. 2016). Seasons, outliers and unlisted jumps hardly move it.',
  fields: (t) => ({
    velocityEnuMmPerYr: t.field({
      type: EnuType,
      description: 'In years of 365.25 days.',
      resolve: ({ velocity }) => toMm(velocity),
    }),
    sigmaEnuMmPerYr: t.field({
      type: EnuType,
      description: "Three times the median's standard error, as in the paper.",
      resolve: ({ sigma }) => toMm(sigma),
    }),
    pairCount: t.exposeInt('pairCount', { description: 'Forwards and backwards in time.' }),
    toleranceDays: t.float({
      description: 'How far from a year a pair may be: 0.365 for daily data, and 3.5 for weekly.',
      resolve: ({ tolerance }) => tolerance / DAY,
    }),
    trimmedShareEnu: t.expose('trimmed', {
      type: EnuType,
      description: 'Of the slopes, those beyond two sigmas. Over 0.1 hints at a jump.',
    }),
  }),
});
addNoticeFields(MidasType, 'Reasons to doubt it.', ({ warnings }) => warnings);

/** Preparing a point for a fit takes the thread that answers as long as so many fields do. */
const FIELDS_PER_POINT = 5;

function chargeForFit({ allowance, workspace }: Context, { points }: Series): Context['workspace'] {
  allowance.spendFields(FIELDS_PER_POINT * points.length);
  return workspace;
}

builder.objectFields(SeriesType, (t) => ({
  trajectory: t.field({
    type: TrajectoryType,
    description: 'Fitted to the points outside the outlier periods, by their sigmas in east, north and up.',
    args: { input: t.arg({ type: TrajectoryInput, description: 'By default, lines between the jumps.' }) },
    // The fit is weighted by the sigmas.
    extensions: NEEDS_SIGMAS,
    resolve: (series, { input }, context) =>
      trajectoryOf(chargeForFit(context, series), series, { ...MODEL_DEFAULTS, ...given(input ?? {}) }),
  }),
  midas: t.field({
    type: MidasType,
    nullable: true,
    description: 'From the points outside the outlier periods. Null with under ten pairs a year apart.',
    args: { useJumps: t.arg.boolean({ defaultValue: true, description: "No pair spans one of the table's jumps." }) },
    resolve: (series, { useJumps }, context) => midasOf(chargeForFit(context, series).db, series, useJumps ?? true),
  }),
}));
