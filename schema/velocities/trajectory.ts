import { DAY } from '../../geodesy/coordinates/epoch.js';
import type { PositionHistory } from '../../jobs/3-analysis/series/load.js';
import { type MidasVelocity, midasOf, trajectoryOf } from '../../jobs/3-analysis/series/trajectory.js';
import type { FittedMotion } from '../../jobs/3-analysis/velocities/field.js';
import { MODEL_DEFAULTS } from '../../jobs/3-analysis/velocities/options.js';
import type { VelocityResult } from '../../jobs/3-analysis/velocities/result.js';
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
  description:
    'The trajectory model to fit to one station history. The jumps and outlier periods come from the curation table that `Station.series` was given.',
  fields: (t) => ({
    ...modelFields(t),
    frame: t.string({
      description:
        'The name of the frame whose post-seismic models apply. By default, the frame that the station history is aligned to.',
    }),
  }),
});

const TrajectoryType = builder.objectRef<VelocityResult<FittedMotion>>('Trajectory').implement({
  description: 'The same model that a cumulative solution has for each station, fitted to one station history alone.',
  fields: (t) => ({
    fit: t.field({
      type: StationVelocityType,
      description: 'The fitted model: its segments, jumps, seasonal and post-seismic terms, and residuals.',
      resolve: (result) => resultStationAt(result, 0),
    }),
    referenceEpoch: t.field({
      type: 'Epoch',
      description: "The epoch at which the segments' positions hold.",
      resolve: ({ field }) => field.referenceEpoch,
    }),
    varianceFactor: t.float({
      nullable: true,
      description:
        "The variance factor: by how much the points' variances must be multiplied to agree with the residuals. Null if the fit has no degrees of freedom.",
      resolve: ({ field }) => field.varianceFactor,
    }),
    rejected: t.field({
      type: [RejectedPointType],
      description: 'The points that the fit left out as outliers.',
      resolve: ({ field }) => field.rejected,
    }),
  }),
});
addNoticeFields(
  TrajectoryType,
  'Warnings about the fit, such as reasons to doubt its result.',
  ({ field }) => field.warnings,
);

const MidasType = builder.objectRef<MidasVelocity>('Midas').implement({
  description:
    'A MIDAS velocity: the median of the slopes between points that are a year apart (Blewitt et al. 2016). Seasonal motion, outliers and unlisted jumps hardly affect it.',
  fields: (t) => ({
    velocityEnuMmPerYr: t.field({
      type: EnuType,
      description: 'The MIDAS velocity in east, north and up, in mm per year of 365.25 days.',
      resolve: ({ velocity }) => toMm(velocity),
    }),
    sigmaEnuMmPerYr: t.field({
      type: EnuType,
      description:
        'The uncertainty of the velocity, in mm per year. As in the MIDAS paper, it is three times the standard error of the median.',
      resolve: ({ sigma }) => toMm(sigma),
    }),
    pairCount: t.exposeInt('pairCount', {
      description:
        'The number of pairs of points that were used, counting those chosen forwards and those chosen backwards in time.',
    }),
    toleranceDays: t.float({
      description:
        'By how many days the interval of a pair may differ from a year: 0.365 for daily data, and 3.5 for weekly data.',
      resolve: ({ tolerance }) => tolerance / DAY,
    }),
    trimmedShareEnu: t.expose('trimmed', {
      type: EnuType,
      description:
        'The share of the slopes, from 0 to 1, that lay beyond two sigmas and were trimmed, in each component. A share above 0.1 hints at a jump.',
    }),
  }),
});
addNoticeFields(
  MidasType,
  'Warnings about the MIDAS velocity, such as reasons to doubt it.',
  ({ warnings }) => warnings,
);

/** Preparing one point for a fit costs the main thread as much time as resolving this many fields. */
const FIELDS_PER_POINT = 5;

function chargeForFit({ allowance, workspace }: Context, { points }: PositionHistory): Context['workspace'] {
  allowance.spendFields(FIELDS_PER_POINT * points.length);
  return workspace;
}

builder.objectFields(SeriesType, (t) => ({
  trajectory: t.field({
    type: TrajectoryType,
    description:
      'A trajectory model, fitted to the points outside the outlier periods. The points are weighted by their sigmas in east, north and up.',
    args: {
      input: t.arg({
        type: TrajectoryInput,
        description: 'The model to fit. By default, straight lines between the jumps.',
      }),
    },
    // The fit is weighted by the sigmas.
    extensions: NEEDS_SIGMAS,
    resolve: (series, { input }, context) =>
      trajectoryOf(chargeForFit(context, series), series, { ...MODEL_DEFAULTS, ...given(input ?? {}) }),
  }),
  midas: t.field({
    type: MidasType,
    nullable: true,
    description:
      'The robust MIDAS velocity, from the points outside the outlier periods. Null if there are fewer than ten pairs of points a year apart.',
    args: {
      useJumps: t.arg.boolean({
        defaultValue: true,
        description: "If true, no pair of points may span one of the curation table's accepted jumps.",
      }),
    },
    resolve: (series, { useJumps }, context) => midasOf(chargeForFit(context, series).db, series, useJumps ?? true),
  }),
}));
