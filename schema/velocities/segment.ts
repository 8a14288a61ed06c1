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
  "Under white plus power-law noise, fitted to the station's residuals: 1.96 of it holds 95%. Computed only when asked for. Null with too few points.";

async function realistic(
  { resultStation, index }: StationItem<unknown>,
  context: Context,
  list: Exclude<keyof Uncertainty, 'noise'>,
): Promise<Vec3 | null> {
  const uncertainty = await uncertaintyOf(context, resultStation);
  return uncertainty && toMm(uncertainty[list][index]);
}

export const SegmentType = builder.objectRef<StationItem<StackedSegment>>('Segment').implement({
  description: 'A stretch between jumps. Those that only POSITION jumps separate share one velocity.',
  fields: (t) => ({
    from: t.field({
      type: 'Epoch',
      description: 'The epoch of its first position.',
      resolve: ({ value }) => value.from,
    }),
    to: t.field({ type: 'Epoch', description: 'The epoch of its last position.', resolve: ({ value }) => value.to }),
    xyz: t.field({
      type: XyzType,
      description: 'At the reference epoch, without seasonal or post-seismic motion.',
      resolve: ({ value }) => value.xyz,
    }),
    formalPositionSigmaEnuMm: t.field({
      type: EnuType,
      description: 'Of `xyz`, from the adjustment alone.',
      resolve: ({ value }) => toMm(value.sigmaEnu),
    }),
    velocityXyzMmPerYr: t.field({
      type: XyzType,
      description: 'In years of 365.25 days.',
      resolve: ({ value }) => toMm(value.velocity),
    }),
    velocityEnuMmPerYr: t.field({
      type: EnuType,
      description: 'In years of 365.25 days.',
      resolve: ({ value }) => toMm(value.velocityEnu),
    }),
    formalSigmaEnuMmPerYr: t.field({
      type: EnuType,
      description:
        'From the adjustment alone, which assumes white noise; scaled by the variance factor. Real errors are several times larger.',
      resolve: ({ value }) => toMm(value.velocitySigmaEnu),
    }),
    realisticSigmaEnuMmPerYr: t.field({
      type: EnuType,
      nullable: true,
      description: REALISTIC,
      resolve: (item, _, context) => realistic(item, context, 'velocities'),
    }),
    velocityCovarianceXyzMm2PerYr2: t.field({
      type: XyzCovarianceType,
      nullable: true,
      description: 'From the adjustment alone. Null in a result that was stored without it.',
      resolve: ({ value }) => value.velocityBlock,
    }),
    eastNorthCorrelation: t.float({
      description: 'Of the velocity, from the adjustment.',
      resolve: ({ value }) => value.eastNorthCorrelation,
    }),
  }),
});

addPlaceFields(SegmentType, ({ value }) => value);

export const JumpEstimateType = builder.objectRef<StationItem<StackedJump>>('JumpEstimate').implement({
  description: 'What happens between two segments.',
  fields: (t) => ({
    epoch: t.field({
      type: 'Epoch',
      description: 'When the step is measured: that of the first of its jumps.',
      resolve: ({ value }) => value.epoch,
    }),
    epochs: t.field({
      type: ['Epoch'],
      description:
        "Of each of the table's jumps that it stands for. Several with no data between them show only as their sum.",
      resolve: ({ value }) => value.epochs,
    }),
    kind: t.field({
      type: JumpKindType,
      description: 'Whether the velocity changes too.',
      resolve: ({ value }) => value.kind,
    }),
    sizeEnuMm: t.field({
      type: EnuType,
      description: 'After less before.',
      resolve: ({ value }) => toMm(value.step.enu),
    }),
    formalSigmaEnuMm: t.field({
      type: EnuType,
      description: 'Of the size, from the adjustment alone.',
      resolve: ({ value }) => toMm(value.step.sigmaEnu),
    }),
    realisticSigmaEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description: REALISTIC,
      resolve: (item, _, context) => realistic(item, context, 'steps'),
    }),
    velocityChangeEnuMmPerYr: t.field({
      type: EnuType,
      nullable: true,
      description: 'After less before. Null for a POSITION jump, as are its sigmas.',
      resolve: ({ value }) => value.velocityChange && toMm(value.velocityChange.enu),
    }),
    velocityChangeFormalSigmaEnuMmPerYr: t.field({
      type: EnuType,
      nullable: true,
      description: 'From the adjustment alone.',
      resolve: ({ value }) => value.velocityChange && toMm(value.velocityChange.sigmaEnu),
    }),
    velocityChangeRealisticSigmaEnuMmPerYr: t.field({
      type: EnuType,
      nullable: true,
      description: REALISTIC,
      resolve: (item, _, context) => item.value.velocityChange && realistic(item, context, 'velocityChanges'),
    }),
  }),
});
