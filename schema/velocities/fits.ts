// How the solutions, the networks and the frame fit a cumulative solution.

import type { HelmertWithRates } from '../../geodesy/stack/frame-fit.js';
import type { SolutionFit } from '../../geodesy/stack/residuals.js';
import type { FittedMotion, StationVelocity, VelocityField } from '../../jobs/3-analysis/velocities/field.js';
import { HelmertType } from '../alignment/alignment.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { networkById, solutionById, stationOfRecord } from '../core/loaders.js';
import { addPagedField, pageOfList, withinEpochs } from '../core/paged-list.js';
import { connectionOf, PAGE_ARGS } from '../core/paging.js';
import { NetworkType, SolutionType, StationType } from '../core/refs.js';
import { EnuType, toMm } from '../core/shapes.js';
import { stationSortKey, VelocityFieldType } from './refs.js';

const HelmertWithRatesType = builder.objectRef<HelmertWithRates>('FourteenParameters').implement({
  description: 'A 14-parameter transformation: a Helmert transformation that changes linearly with time.',
  fields: (t) => ({
    atReferenceEpoch: t.expose('offset', {
      type: HelmertType,
      description: "The seven Helmert parameters at the cumulative solution's reference epoch.",
    }),
    ratesPerYr: t.expose('rate', {
      type: HelmertType,
      description: 'The rates of the seven Helmert parameters: the change of each in a year of 365.25 days.',
    }),
  }),
});

const SolutionFitType = builder.objectRef<SolutionFit>('SolutionFit').implement({
  description: 'How one solution or station series fits the cumulative solution that it was stacked into.',
  fields: (t) => ({
    solution: t.field({
      type: SolutionType,
      description: 'The revision of the solution or station series that was stacked.',
      resolve: ({ solution }, _, context) => solutionById(context, solution),
    }),
    epoch: t.expose('epoch', {
      type: 'Epoch',
      description: "The mean epoch of the solution's positions that were used.",
    }),
    helmert: t.expose('helmert', {
      type: HelmertType,
      nullable: true,
      description:
        'The Helmert transformation from the free solution to the cumulative solution, with each station weighted by its own covariance. Null for a station series, and for a solution that is taken to stand in the frame.',
    }),
    wrmsEnuMm: t.field({
      type: EnuType,
      description: "The weighted RMS of the solution's residuals in east, north and up, in mm.",
      resolve: ({ wrmsEnu }) => toMm(wrmsEnu),
    }),
    pointCount: t.exposeInt('observationCount', {
      description: "The number of the solution's positions that were used in the stack.",
    }),
  }),
});

const NetworkFitType = builder.objectRef<VelocityField['networks'][number]>('NetworkFit').implement({
  description: 'How one network fits the cumulative solution that it was stacked into.',
  fields: (t) => ({
    network: t.field({
      type: NetworkType,
      description: 'The network that was stacked.',
      resolve: ({ networkId }, _, context) => networkById(context, networkId),
    }),
    varianceFactor: t.exposeFloat('varianceFactor', {
      nullable: true,
      description:
        "The factor by which the network's stated covariances must be multiplied to agree with its residuals. Null if the network has too little redundancy to estimate it.",
    }),
    redundancy: t.exposeFloat('redundancy', {
      description: "The network's share of the adjustment's degrees of freedom, as a number of degrees of freedom.",
    }),
    toCumulative: t.expose('trend', {
      type: HelmertWithRatesType,
      nullable: true,
      description:
        "The straight line through the Helmert parameters of the network's solutions. It transforms the network's own datum to that of the cumulative solution, and so to the frame. Null unless solutions at two or more epochs have Helmert parameters; station series have none.",
    }),
  }),
});

const DatumRole = describedEnum(
  'DatumRole',
  'The part that a station of the frame plays in the datum of a cumulative solution.',
  {
    DATUM: 'The station is a datum station.',
    MISFIT: 'The station was dropped from the datum stations, because it misfits the frame.',
    WEAK: 'The station was dropped from the datum stations, because its velocity is weakly determined in the stack or in the frame.',
    NOT_CHOSEN: 'The station was not chosen as a datum station.',
  },
);

type StationFrameResidual = Omit<FittedMotion['frameFit']['residuals'][number], 'station'> & {
  readonly station: StationVelocity;
};

function frameResidualsOf({ frameFit, stations }: FittedMotion): StationFrameResidual[] {
  return frameFit.residuals.map((residual) => ({ ...residual, station: stations[residual.station] }));
}

const FrameResidualType = builder.objectRef<StationFrameResidual>('FrameResidual').implement({
  description: 'The cumulative solution minus the frame, for one position segment of a station.',
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station that is compared with the frame.',
      resolve: ({ station }, _, context) => stationOfRecord(context, station.recordId),
    }),
    role: t.expose('role', {
      type: DatumRole,
      description: 'Whether the station is a datum station, and if not, why.',
    }),
    epoch: t.expose('epoch', {
      type: 'Epoch',
      description: "The epoch at which the positions are compared: the middle of the segment's data.",
    }),
    positionEnuMm: t.field({
      type: EnuType,
      description:
        "The cumulative solution's position minus the frame's at `epoch`, in east, north and up, in mm. Only the linear parts of the two models are compared.",
      resolve: ({ positionEnu }) => toMm(positionEnu),
    }),
    velocityEnuMmPerYr: t.field({
      type: EnuType,
      description:
        "The cumulative solution's velocity minus the frame's, in east, north and up, in mm per year of 365.25 days.",
      resolve: ({ velocityEnu }) => toMm(velocityEnu),
    }),
  }),
});

const FrameFitType = builder.objectRef<FittedMotion>('FrameFit').implement({
  description: 'How well a cumulative solution agrees with its frame.',
  fields: (t) => ({
    parameters: t.field({
      type: HelmertWithRatesType,
      nullable: true,
      description:
        'The 14 parameters from the cumulative solution to the frame, fitted at the datum stations. They are zero, unless `datumParameters` leaves some out or station series keep their own frame. `VelocityField.networks` has the transformations that were applied. Null if there are too few datum stations.',
      resolve: ({ frameFit }) => frameFit.parameters,
    }),
    residuals: t.field({
      type: [FrameResidualType],
      description: 'The differences from the frame, for every station of the adjustment that the frame has.',
      resolve: frameResidualsOf,
    }),
    rmsPositionEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description:
        "The RMS of the datum stations' position differences from the frame, in east, north and up, in mm. Null if there are no datum stations.",
      resolve: ({ frameFit: { rms } }) => rms && toMm(rms.positionEnu),
    }),
    rmsVelocityEnuMmPerYr: t.field({
      type: EnuType,
      nullable: true,
      description:
        "The RMS of the datum stations' velocity differences from the frame, in east, north and up, in mm per year. Null if there are no datum stations.",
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
    description: 'The fit of each solution or station series that was stacked, oldest first.',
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
    description: "The fit of each network that was stacked, in the order of the input's `networks`.",
    resolve: ({ field }) => field.networks,
  }),
  frameFit: t.field({
    type: FrameFitType,
    description:
      "How well the cumulative solution agrees with its frame: the 14 parameters between the two, and the stations' differences.",
    resolve: ({ field }) => field,
  }),
}));
