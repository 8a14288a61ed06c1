import type { Entry } from '../../db/curation/entries.js';
import { describeEvidence } from '../../jobs/2-archive/tables/describe.js';
import { builder, describedEnum } from '../core/builder.js';
import { networkById } from '../core/loaders.js';
import { NetworkType } from '../core/refs.js';
import { EnuType, toMm } from '../core/shapes.js';

const DetectionTest = describedEnum(
  'DetectionTest',
  'The statistical test with which the detector found a jump or an outlier period.',
  {
    STEP: 'The likelihood-ratio test for a step in the three components, under white plus power-law noise.',
    VELOCITY:
      'The likelihood-ratio test for a change of velocity in the three components, under white plus power-law noise.',
    SEVEN_WEEKS: 'The comparison of each point with the median of seven successive weeks.',
    EXCURSION: 'Two steps within 13 weeks that cancel each other. They are proposed as one outlier period.',
  },
);

export const EvidenceType = builder.objectRef<NonNullable<Entry['evidence']>>('Evidence').implement({
  description:
    'Why the detector proposed a jump or an outlier period. Later edits of the entry do not change its evidence.',
  fields: (t) => ({
    summary: t.string({ description: 'The whole evidence in words.', resolve: describeEvidence }),
    test: t.expose('test', { type: DetectionTest, description: 'The test that found the jump or outlier period.' }),
    network: t.field({
      type: NetworkType,
      description: 'The network in whose station history the entry was found.',
      resolve: ({ networkId }, _, context) => networkById(context, networkId),
    }),
    sizeEnuMm: t.field({
      type: EnuType,
      description:
        "The size of the step, or the offset of an outlier period's worst point, in east, north and up, in mm.",
      resolve: ({ size }) => toMm(size.enu),
    }),
    sigmaEnuMm: t.field({
      type: EnuType,
      description: 'The standard deviations of `sizeEnuMm`, in mm.',
      resolve: ({ size }) => toMm(size.sigmaEnu),
    }),
    velocityChangeEnuMmPerYr: t.field({
      type: EnuType,
      nullable: true,
      description:
        'The change of velocity in east, north and up, in mm per year. Null unless a VELOCITY jump was proposed.',
      resolve: ({ velocityChange }) => velocityChange && toMm(velocityChange.enu),
    }),
    velocityChangeSigmaEnuMmPerYr: t.field({
      type: EnuType,
      nullable: true,
      description:
        'The standard deviations of `velocityChangeEnuMmPerYr`, in mm per year. Null unless a VELOCITY jump was proposed.',
      resolve: ({ velocityChange }) => velocityChange && toMm(velocityChange.sigmaEnu),
    }),
    significance: t.exposeFloat('significance', {
      description:
        'The significance of the finding, in sigmas. It is the square root of a chi-square statistic with three degrees of freedom.',
    }),
    threshold: t.exposeFloat('threshold', {
      description:
        'The value, in sigmas, that `significance` had to exceed. It is lower at a known equipment change or earthquake.',
    }),
    from: t.field({
      type: 'Epoch',
      description: 'The epoch of the last point before a jump, or of the first point of an outlier period.',
      resolve: ({ between }) => between[0],
    }),
    to: t.field({
      type: 'Epoch',
      description: 'The epoch of the first point after a jump, or of the last point of an outlier period.',
      resolve: ({ between }) => between[1],
    }),
    events: t.exposeStringList('events', {
      description:
        'Descriptions of the equipment changes and earthquakes between the points on either side of a jump, the likeliest cause first. Empty for an outlier period.',
    }),
    hasPostSeismic: t.exposeBoolean('hasRelaxation', {
      description: 'True if the jump is followed by motion that looks like post-seismic deformation.',
    }),
    isAtEnd: t.exposeBoolean('isAtEnd', {
      description:
        'True if the station history ends with this outlier period, so that the period may turn out to be the start of a jump.',
    }),
  }),
});
