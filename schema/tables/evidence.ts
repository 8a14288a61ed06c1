import type { Entry } from '../../db/curation/entries.js';
import { describeEvidence } from '../../jobs/2-archive/tables/describe.js';
import { builder, describedEnum } from '../core/builder.js';
import { networkById } from '../core/loaders.js';
import { NetworkType } from '../core/refs.js';
import { EnuType, toMm } from '../core/shapes.js';

const DetectionTest = describedEnum('DetectionTest', 'What found an entry.', {
  STEP: 'The likelihood ratio for a step, in the three components, under white plus power-law noise.',
  VELOCITY: 'The same for a change of velocity.',
  SEVEN_WEEKS: 'The check of each point against the median of seven successive weeks.',
  EXCURSION: 'Two steps within 13 weeks that cancel.',
});

export const EvidenceType = builder.objectRef<NonNullable<Entry['evidence']>>('Evidence').implement({
  description: 'Why the detector proposed an entry. Later edits leave it as it is.',
  fields: (t) => ({
    summary: t.string({ description: 'All of it in words.', resolve: describeEvidence }),
    test: t.expose('test', { type: DetectionTest, description: 'What found it.' }),
    network: t.field({
      type: NetworkType,
      description: 'In whose series.',
      resolve: ({ networkId }, _, context) => networkById(context, networkId),
    }),
    sizeEnuMm: t.field({
      type: EnuType,
      description: "The step, or how far a period's worst point lies off.",
      resolve: ({ size }) => toMm(size.enu),
    }),
    sigmaEnuMm: t.field({ type: EnuType, description: 'Of the size.', resolve: ({ size }) => toMm(size.sigmaEnu) }),
    velocityChangeEnuMmPerYr: t.field({
      type: EnuType,
      nullable: true,
      description: 'For a VELOCITY jump.',
      resolve: ({ velocityChange }) => velocityChange && toMm(velocityChange.enu),
    }),
    velocityChangeSigmaEnuMmPerYr: t.field({
      type: EnuType,
      nullable: true,
      description: 'Of that change.',
      resolve: ({ velocityChange }) => velocityChange && toMm(velocityChange.sigmaEnu),
    }),
    significance: t.exposeFloat('significance', {
      description: 'In sigmas: the root of a chi-square with three degrees of freedom.',
    }),
    threshold: t.exposeFloat('threshold', {
      description: 'What the significance had to pass. It is lower at an event.',
    }),
    from: t.field({
      type: 'Epoch',
      description: "The last point before a jump, or a period's first.",
      resolve: ({ between }) => between[0],
    }),
    to: t.field({
      type: 'Epoch',
      description: "The first point after a jump, or a period's last.",
      resolve: ({ between }) => between[1],
    }),
    events: t.exposeStringList('events', {
      description:
        'The equipment changes and earthquakes between the points on either side of a jump, the likeliest cause first.',
    }),
    hasPostSeismic: t.exposeBoolean('hasRelaxation', {
      description: 'Motion like that after an earthquake follows the jump.',
    }),
    isAtEnd: t.exposeBoolean('isAtEnd', {
      description: 'The series ends with the period, so it may be the start of a jump.',
    }),
  }),
});
