// How the solutions, the networks and the frame fit a cumulative solution.

import type { Fourteen } from '../../geodesy/stack/frame-fit.js';
import type { SolutionFit } from '../../geodesy/stack/residuals.js';
import type { Fitted, StationVelocity, VelocityField } from '../../jobs/3-analysis/velocities/field.js';
import { HelmertType } from '../alignment/alignment.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { networkById, solutionById, stationOfRecord } from '../core/loaders.js';
import { addPagedField, pageOfList, withinEpochs } from '../core/paged-list.js';
import { connectionOf, PAGE_ARGS } from '../core/paging.js';
import { NetworkType, SolutionType, StationType } from '../core/refs.js';
import { EnuType, toMm } from '../core/shapes.js';
import { stationSortKey, VelocityFieldType } from './refs.js';

const HelmertWithRatesType = builder.objectRef<Fourteen>('FourteenParameters').implement({
  description: 'A Helmert transformation that changes linearly with time.',
  fields: (t) => ({
    atReferenceEpoch: t.expose('offset', { type: HelmertType, description: 'The seven parameters.' }),
    ratesPerYr: t.expose('rate', { type: HelmertType, description: 'Their change in 365.25 days.' }),
  }),
});

const SolutionFitType = builder.objectRef<SolutionFit>('SolutionFit').implement({
  description: 'One solution in a cumulative one.',
  fields: (t) => ({
    solution: t.field({
      type: SolutionType,
      description: 'The revision that was used.',
      resolve: ({ solution }, _, context) => solutionById(context, solution),
    }),
    epoch: t.expose('epoch', { type: 'Epoch', description: 'The mean epoch of its positions in use.' }),
    helmert: t.expose('helmert', {
      type: HelmertType,
      nullable: true,
      description: "From the free solution to the cumulative one, weighted by station. Null for a station's series.",
    }),
    wrmsEnuMm: t.field({ type: EnuType, description: 'Of its residuals.', resolve: ({ wrmsEnu }) => toMm(wrmsEnu) }),
    pointCount: t.exposeInt('observationCount', { description: 'How many of its positions were used.' }),
  }),
});

const NetworkFitType = builder.objectRef<VelocityField['networks'][number]>('NetworkFit').implement({
  description: 'One network in a cumulative solution.',
  fields: (t) => ({
    network: t.field({
      type: NetworkType,
      description: 'The network.',
      resolve: ({ networkId }, _, context) => networkById(context, networkId),
    }),
    varianceFactor: t.exposeFloat('varianceFactor', {
      nullable: true,
      description: 'What its stated covariances should be multiplied by. Null with too little redundancy to say.',
    }),
    redundancy: t.exposeFloat('redundancy', { description: 'Its share of the degrees of freedom.' }),
    toCumulative: t.expose('trend', {
      type: HelmertWithRatesType,
      nullable: true,
      description:
        "The line through its solutions' Helmert parameters: from its own datum to the result's, and so to the frame. Null for series.",
    }),
  }),
});

const DatumRole = describedEnum('DatumRole', 'What a station that the frame holds is to the datum.', {
  DATUM: 'It is in the datum.',
  MISFIT: 'It left the datum, for misfitting the frame.',
  WEAK: 'It left the datum, for a weak velocity here or in the frame.',
  NOT_CHOSEN: 'It was not among the datum stations.',
});

type StationFrameResidual = Omit<Fitted['frameFit']['residuals'][number], 'station'> & {
  readonly station: StationVelocity;
};

function frameResidualsOf({ frameFit, stations }: Fitted): StationFrameResidual[] {
  return frameFit.residuals.map((residual) => ({ ...residual, station: stations[residual.station] }));
}

const FrameResidualType = builder.objectRef<StationFrameResidual>('FrameResidual').implement({
  description: 'The cumulative solution less the frame, for one segment of a station.',
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station.',
      resolve: ({ station }, _, context) => stationOfRecord(context, station.recordId),
    }),
    role: t.expose('role', { type: DatumRole, description: 'Whether it is in the datum.' }),
    epoch: t.expose('epoch', {
      type: 'Epoch',
      description: "The middle of the segment's data, where the position is compared.",
    }),
    positionEnuMm: t.field({
      type: EnuType,
      description: 'Of the linear parts.',
      resolve: ({ positionEnu }) => toMm(positionEnu),
    }),
    velocityEnuMmPerYr: t.field({
      type: EnuType,
      description: 'In years of 365.25 days.',
      resolve: ({ velocityEnu }) => toMm(velocityEnu),
    }),
  }),
});

const FrameFitType = builder.objectRef<Fitted>('FrameFit').implement({
  description: 'A cumulative solution against its frame.',
  fields: (t) => ({
    parameters: t.field({
      type: HelmertWithRatesType,
      nullable: true,
      description:
        'From the result to the frame, over the datum stations: zero, unless `datumParameters` leaves some out or series stay in their own frame. `networks` has those that were applied. Null with too few stations.',
      resolve: ({ frameFit }) => frameFit.parameters,
    }),
    residuals: t.field({
      type: [FrameResidualType],
      description: 'For every station of the adjustment that the frame holds.',
      resolve: frameResidualsOf,
    }),
    rmsPositionEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description: 'Over the datum stations.',
      resolve: ({ frameFit: { rms } }) => rms && toMm(rms.positionEnu),
    }),
    rmsVelocityEnuMmPerYr: t.field({
      type: EnuType,
      nullable: true,
      description: 'Over the datum stations.',
      resolve: ({ frameFit: { rms } }) => rms && toMm(rms.velocityEnu),
    }),
  }),
});

addPagedField(FrameFitType, 'residualsPage', {
  node: FrameResidualType,
  description: 'One page of `residuals`, ordered by station code and then oldest first.',
  itemsOf: frameResidualsOf,
  keyOf: ({ station, epoch }) => [...stationSortKey(station), epoch],
});

builder.objectFields(VelocityFieldType, (t) => ({
  solutions: t.field({
    type: [SolutionFitType],
    description: 'Those that were stacked, oldest first.',
    resolve: ({ field }) => field.solutions,
  }),
  solutionsPage: t.field({
    type: connectionOf(SolutionFitType),
    description: 'One page of `solutions`, oldest first.',
    args: {
      from: t.arg({
        type: 'Epoch',
        description: 'Only fits whose `epoch` is this or later. By default, there is no limit.',
      }),
      to: t.arg({
        type: 'Epoch',
        description: 'Only fits whose `epoch` is this or earlier. By default, there is no limit.',
      }),
      ...PAGE_ARGS,
    },
    resolve: ({ field }, args, context, info) =>
      pageOfList(
        withinEpochs(field.solutions, given(args)),
        ({ epoch, solution }) => [epoch, solution],
        args,
        context,
        info,
      ),
  }),
  networks: t.field({
    type: [NetworkFitType],
    description: 'In the order of the input.',
    resolve: ({ field }) => field.networks,
  }),
  frameFit: t.field({
    type: FrameFitType,
    description: 'The 14 parameters and the residuals against the frame.',
    resolve: ({ field }) => field,
  }),
}));
