import type { StackedSegment } from '../geodesy/stack/solve.js';
import type { RejectedPoint, SkippedStation, StationVelocity, VelocityField } from '../jobs/velocities/field.js';
import { builder } from './builder.js';
import { solutionById, stationOfSite } from './loaders.js';
import { SolutionType, StationType } from './refs.js';
import { EnuType, toMm, XyzType } from './shapes.js';

const SegmentType = builder.objectRef<StackedSegment>('Segment').implement({
  description: 'A stretch between jumps. Those that only POSITION jumps separate share one velocity.',
  fields: (t) => ({
    from: t.expose('from', { type: 'Epoch', description: 'The epoch of its first position.' }),
    to: t.expose('to', { type: 'Epoch', description: 'The epoch of its last position.' }),
    xyz: t.expose('xyz', { type: XyzType, description: 'At the reference epoch, without post-seismic motion.' }),
    velocityXyzMmPerYr: t.field({
      type: XyzType,
      description: 'In years of 365.25 days.',
      resolve: ({ velocity }) => toMm(velocity),
    }),
    velocityEnuMmPerYr: t.field({
      type: EnuType,
      description: 'In years of 365.25 days.',
      resolve: ({ velocityEnu }) => toMm(velocityEnu),
    }),
    formalSigmaEnuMmPerYr: t.field({
      type: EnuType,
      description:
        'From the adjustment alone, which assumes white noise; scaled by the variance factor. Real errors are several times larger.',
      resolve: ({ velocitySigmaEnu }) => toMm(velocitySigmaEnu),
    }),
  }),
});

const StationVelocityType = builder.objectRef<StationVelocity>('StationVelocity').implement({
  description: 'A station of a cumulative solution.',
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station.',
      resolve: ({ siteId }, _, context) => stationOfSite(context, siteId),
    }),
    segments: t.expose('segments', {
      type: [SegmentType],
      description: 'One for each stretch between jumps that holds data, oldest first.',
    }),
    wrmsEnuMm: t.field({
      type: EnuType,
      description: "Of its residuals, after each solution's own transformation.",
      resolve: ({ wrmsEnu }) => toMm(wrmsEnu),
    }),
    pointCount: t.exposeInt('observationCount', { description: 'How many of its positions were used.' }),
    hasPostSeismic: t.exposeBoolean('hasPostSeismic', {
      description: "The frame's post-seismic motion was taken out, and the segments are the linear part that is left.",
    }),
  }),
});

const SkippedStationType = builder.objectRef<SkippedStation>('SkippedStation').implement({
  description: 'A station without a velocity.',
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station.',
      resolve: ({ siteId }, _, context) => stationOfSite(context, siteId),
    }),
    reason: t.exposeString('reason', { description: 'Why it has none.' }),
  }),
});

const RejectedPointType = builder.objectRef<RejectedPoint>('RejectedPoint').implement({
  description: 'A position that `rejectOutliers` left out.',
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'Whose it is.',
      resolve: ({ siteId }, _, context) => stationOfSite(context, siteId),
    }),
    solution: t.field({
      type: SolutionType,
      description: 'Where it comes from.',
      resolve: ({ solutionId }, _, context) => solutionById(context, solutionId),
    }),
    epoch: t.expose('epoch', { type: 'Epoch', description: 'Its epoch.' }),
  }),
});

export const VelocityFieldType = builder.objectRef<VelocityField>('VelocityField').implement({
  description: 'A cumulative solution: positions and velocities in the frame.',
  fields: (t) => ({
    referenceEpoch: t.expose('referenceEpoch', { type: 'Epoch', description: "When the segments' positions hold." }),
    solutionCount: t.exposeInt('solutionCount', { description: 'How many solutions were stacked.' }),
    varianceFactor: t.exposeFloat('varianceFactor', {
      nullable: true,
      description:
        'The weighted square sum of the residuals over the degrees of freedom. Null if there are none. UNIT weights count as sigmas of 1 mm.',
    }),
    stations: t.expose('stations', {
      type: [StationVelocityType],
      description: 'The stations that were asked for and have a velocity.',
    }),
    skipped: t.expose('skipped', {
      type: [SkippedStationType],
      description: 'Stations that were asked for and have no velocity.',
    }),
    datumStations: t.field({
      type: [StationType],
      description: 'Those that tie it to the frame.',
      resolve: ({ datumSiteIds }, _, context) => datumSiteIds.map((siteId) => stationOfSite(context, siteId)),
    }),
    rejected: t.expose('rejected', {
      type: [RejectedPointType],
      description: 'The positions left out as outliers, of datum stations too.',
    }),
    warnings: t.exposeStringList('warnings', { description: 'What was left out, and reasons to doubt the result.' }),
  }),
});
