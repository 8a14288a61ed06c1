import type { Vec3 } from '../../geodesy/numerics/vector.js';
import type { StackedJump, StackedSegment } from '../../geodesy/stack/estimates.js';
import type { Uncertainty } from '../../geodesy/stack/uncertainty.js';
import { builder } from '../core/builder.js';
import type { Context } from '../core/context.js';
import { addPlaceFields, XyzCovarianceType } from '../core/placed.js';
import { EnuType, toMm, XyzType } from '../core/shapes.js';
import { JumpKindType } from '../tables/jump.js';
import { type StationItem, uncertaintyOf } from './refs.js';

const REALISTIC =
  "It allows for white plus power-law noise, fitted to the station's residuals, so that 1.96 sigmas hold 95% of the errors. It is computed only when asked for. Null if the station has too few points.";

async function realistic(
  { resultStation, index }: StationItem<unknown>,
  context: Context,
  list: Exclude<keyof Uncertainty, 'noise'>,
): Promise<Vec3 | null> {
  const uncertainty = await uncertaintyOf(context, resultStation);
  return uncertainty && toMm(uncertainty[list][index]);
}

export const SegmentType = builder.objectRef<StationItem<StackedSegment>>('Segment').implement({
  description:
    "A position segment: a station's linear motion in the time between two jumps. Segments that are separated only by POSITION jumps share one velocity.",
  fields: (t) => ({
    from: t.field({
      type: 'Epoch',
      description: "The epoch of the segment's first position.",
      resolve: ({ value }) => value.from,
    }),
    to: t.field({
      type: 'Epoch',
      description: "The epoch of the segment's last position.",
      resolve: ({ value }) => value.to,
    }),
    xyz: t.field({
      type: XyzType,
      description:
        "The segment's X, Y and Z at the result's reference epoch, in metres, without seasonal or post-seismic motion.",
      resolve: ({ value }) => value.xyz,
    }),
    formalPositionSigmaEnuMm: t.field({
      type: EnuType,
      description:
        'The formal sigma of the position `xyz`, in east, north and up, in mm. It comes from the adjustment alone.',
      resolve: ({ value }) => toMm(value.sigmaEnu),
    }),
    velocityXyzMmPerYr: t.field({
      type: XyzType,
      description: "The segment's velocity in X, Y and Z, in mm per year of 365.25 days.",
      resolve: ({ value }) => toMm(value.velocity),
    }),
    velocityEnuMmPerYr: t.field({
      type: EnuType,
      description: "The segment's velocity in east, north and up, in mm per year of 365.25 days.",
      resolve: ({ value }) => toMm(value.velocityEnu),
    }),
    formalSigmaEnuMmPerYr: t.field({
      type: EnuType,
      description:
        'The formal sigma of the velocity, in east, north and up, in mm per year. It comes from the adjustment alone, which assumes white noise, and is scaled by the variance factor. Real errors are several times larger.',
      resolve: ({ value }) => toMm(value.velocitySigmaEnu),
    }),
    realisticSigmaEnuMmPerYr: t.field({
      type: EnuType,
      nullable: true,
      description: `The realistic sigma of the velocity, in east, north and up, in mm per year. ${REALISTIC}`,
      resolve: (item, _, context) => realistic(item, context, 'velocities'),
    }),
    velocityCovarianceXyzMm2PerYr2: t.field({
      type: XyzCovarianceType,
      nullable: true,
      description:
        'The formal covariance of the velocity in X, Y and Z, in mm² per year². Null in a result that was stored without it.',
      resolve: ({ value }) => value.velocityBlock,
    }),
    eastNorthCorrelation: t.float({
      description: 'The formal correlation coefficient between the east and north velocities, from -1 to 1.',
      resolve: ({ value }) => value.eastNorthCorrelation,
    }),
  }),
});

addPlaceFields(SegmentType, ({ value }) => value);

export const JumpEstimateType = builder.objectRef<StationItem<StackedJump>>('JumpEstimate').implement({
  description: 'The estimated discontinuity between two successive position segments of a station.',
  fields: (t) => ({
    epoch: t.field({
      type: 'Epoch',
      description:
        'The epoch at which the step is measured. If the estimate stands for several jumps, it is the epoch of the first.',
      resolve: ({ value }) => value.epoch,
    }),
    epochs: t.field({
      type: ['Epoch'],
      description:
        "The epochs of the curation table's jumps that this estimate stands for. If several jumps have no data between them, only their sum can be estimated.",
      resolve: ({ value }) => value.epochs,
    }),
    kind: t.field({
      type: JumpKindType,
      description: 'Whether the position alone is discontinuous, or the velocity too.',
      resolve: ({ value }) => value.kind,
    }),
    sizeEnuMm: t.field({
      type: EnuType,
      description:
        'The size of the step: the position after the jump minus the position before it, in east, north and up, in mm.',
      resolve: ({ value }) => toMm(value.step.enu),
    }),
    formalSigmaEnuMm: t.field({
      type: EnuType,
      description: 'The formal sigma of `sizeEnuMm`, in mm. It comes from the adjustment alone.',
      resolve: ({ value }) => toMm(value.step.sigmaEnu),
    }),
    realisticSigmaEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description: `The realistic sigma of \`sizeEnuMm\`, in mm. ${REALISTIC}`,
      resolve: (item, _, context) => realistic(item, context, 'steps'),
    }),
    velocityChangeEnuMmPerYr: t.field({
      type: EnuType,
      nullable: true,
      description:
        'The velocity after the jump minus the velocity before it, in east, north and up, in mm per year. Null for a POSITION jump.',
      resolve: ({ value }) => value.velocityChange && toMm(value.velocityChange.enu),
    }),
    velocityChangeFormalSigmaEnuMmPerYr: t.field({
      type: EnuType,
      nullable: true,
      description:
        'The formal sigma of `velocityChangeEnuMmPerYr`, in mm per year. It comes from the adjustment alone. Null for a POSITION jump.',
      resolve: ({ value }) => value.velocityChange && toMm(value.velocityChange.sigmaEnu),
    }),
    velocityChangeRealisticSigmaEnuMmPerYr: t.field({
      type: EnuType,
      nullable: true,
      description: `The realistic sigma of \`velocityChangeEnuMmPerYr\`, in mm per year. ${REALISTIC} Also null for a POSITION jump.`,
      resolve: (item, _, context) => item.value.velocityChange && realistic(item, context, 'velocityChanges'),
    }),
  }),
});
