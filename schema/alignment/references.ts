import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import { adviseReferences, type ReferenceAdvice } from '../../jobs/3-analysis/references/advise.js';
import { BoxInput } from '../archive/station.js';
import { builder, given } from '../core/builder.js';
import { addNoticeFields } from '../core/notice.js';
import { StationType } from '../core/refs.js';
import { EnuType, toMm } from '../core/shapes.js';
import { TABLE_ARG } from './input.js';

const M_PER_KM = 1000;

const AdvisedStationType = builder.objectRef<ReferenceAdvice['stations'][number]>('AdvisedStation').implement({
  description: 'A station that is recommended as a reference station, and how well it has fitted the target.',
  fields: (t) => ({
    station: t.expose('station', {
      type: StationType,
      description: "The recommended station. Its id can be used in an alignment's `stations`.",
    }),
    usedShare: t.exposeFloat('usedShare', {
      description:
        'The share of the examined solutions, from 0 to 1, that have the station and whose fit does not reject it.',
    }),
    rmsEnuMm: t.field({
      type: EnuType,
      description:
        "The RMS of the station's residuals against the target, in east, north and up, in mm, over the solutions whose fit keeps it.",
      resolve: ({ rmsEnu }) => toMm(rmsEnu),
    }),
    jumpCount: t.exposeInt('jumpCount', {
      description: "The number of the station's accepted jumps in the examined time.",
    }),
    spacingKm: t.float({
      description: 'The distance to the nearest other recommended station, in km.',
      resolve: ({ spacing }) => spacing / M_PER_KM,
    }),
  }),
});

const AdviceType = builder.objectRef<ReferenceAdvice>('ReferenceAdvice').implement({
  description: 'A recommended set of reference stations, which are well spread and fit the target well.',
  fields: (t) => ({
    stations: t.expose('stations', {
      type: [AdvisedStationType],
      description:
        'The recommended stations, in the order in which they were chosen, so that the first few are also well spread.',
    }),
    meanSpacingKm: t.float({
      description: "The mean of the stations' `spacingKm`, in km.",
      resolve: ({ meanSpacing }) => meanSpacing / M_PER_KM,
    }),
    amplification: t.exposeFloat('amplification', {
      nullable: true,
      description:
        "How much the geometry amplifies errors: the datum's sigma at the region's worst-served station, divided by the sigma of one reference station. Null if the stations do not determine the datum.",
    }),
    candidateCount: t.exposeInt('candidateCount', {
      description:
        "The number of the region's stations that fit the target, from which the recommended ones were chosen.",
    }),
    solutionCount: t.exposeInt('solutionCount', {
      description: 'The number of solutions that were aligned to judge the stations.',
    }),
  }),
});
addNoticeFields(
  AdviceType,
  'Warnings about the advice, such as weak geometry or too few good stations.',
  ({ warnings }) => warnings,
);

builder.queryField('referenceAdvice', (t) =>
  t.field({
    type: AdviceType,
    description:
      'Recommends reference stations for aligning a network. Name the target with exactly one of `frame` and `alignTo`.',
    args: {
      network: t.arg.string({ required: true, description: 'The name of the network that is to be aligned.' }),
      frame: t.arg.string({ description: 'The name of the target, if the target is a frame.' }),
      alignTo: t.arg.string({ description: 'The name of the target, if the target is another network.' }),
      count: t.arg.int({ required: true, description: 'The number of reference stations to choose, from 3 to 1,000.' }),
      box: t.arg({
        type: BoxInput,
        description: 'The region in which to choose the stations. By default, the whole network.',
      }),
      from: t.arg({
        type: 'Epoch',
        description: 'The earliest epoch of the solutions to examine. By default, two years before the last solution.',
      }),
      to: t.arg({
        type: 'Epoch',
        description: 'The latest epoch of the solutions to examine. By default, there is no limit.',
      }),
      ...TABLE_ARG,
    },
    resolve: (_, args, { workspace }) =>
      adviseReferences(workspace, { table: DEFAULT_TABLE, ...given(args), network: args.network, count: args.count }),
  }),
);
