import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import { type Advice, adviseReferences } from '../../jobs/3-analysis/references/advise.js';
import { BoxInput } from '../archive/station.js';
import { builder, given } from '../core/builder.js';
import { addNoticeFields } from '../core/notice.js';
import { StationType } from '../core/refs.js';
import { EnuType, toMm } from '../core/shapes.js';
import { TABLE_ARG } from './input.js';

const M_PER_KM = 1000;

const AdvisedStationType = builder.objectRef<Advice['stations'][number]>('AdvisedStation').implement({
  description: 'A reference station, and its record.',
  fields: (t) => ({
    station: t.expose('station', { type: StationType, description: "Its id can go into an alignment's `stations`." }),
    usedShare: t.exposeFloat('usedShare', {
      description: 'Of the solutions, from 0 to 1: those that hold it, and whose fit does not reject it.',
    }),
    rmsEnuMm: t.field({
      type: EnuType,
      description: 'From the target, in those.',
      resolve: ({ rmsEnu }) => toMm(rmsEnu),
    }),
    jumpCount: t.exposeInt('jumpCount', { description: 'Accepted ones, in that time.' }),
    spacingKm: t.float({ description: 'To the nearest other one.', resolve: ({ spacing }) => spacing / M_PER_KM }),
  }),
});

const AdviceType = builder.objectRef<Advice>('ReferenceAdvice').implement({
  description: 'A well-spread, well-behaved set of reference stations.',
  fields: (t) => ({
    stations: t.expose('stations', {
      type: [AdvisedStationType],
      description: 'In the order of choice, so the first few are spread too.',
    }),
    meanSpacingKm: t.float({
      description: 'The mean of their `spacingKm`.',
      resolve: ({ meanSpacing }) => meanSpacing / M_PER_KM,
    }),
    amplification: t.exposeFloat('amplification', {
      nullable: true,
      description:
        "The datum's sigma at the worst-served station of the region, over a reference station's. Null if the datum is undetermined.",
    }),
    candidateCount: t.exposeInt('candidateCount', { description: 'The stations of the region that fit the target.' }),
    solutionCount: t.exposeInt('solutionCount', { description: 'That the records come from.' }),
  }),
});
addNoticeFields(AdviceType, 'Weak geometry, and too few good stations.', ({ warnings }) => warnings);

builder.queryField('referenceAdvice', (t) =>
  t.field({
    type: AdviceType,
    description: 'Chooses reference stations for a network. Give exactly one of `frame` and `alignTo`.',
    args: {
      network: t.arg.string({ required: true, description: 'The network to be aligned.' }),
      frame: t.arg.string({ description: 'The target, if it is a frame.' }),
      alignTo: t.arg.string({ description: 'The target, if it is another network.' }),
      count: t.arg.int({ required: true, description: 'How many, from 3 to 1,000.' }),
      box: t.arg({ type: BoxInput, description: 'The region. By default, the whole network.' }),
      from: t.arg({ type: 'Epoch', description: 'By default, two years before the last solution.' }),
      to: t.arg({ type: 'Epoch', description: 'The latest epoch, included.' }),
      ...TABLE_ARG,
    },
    resolve: (_, args, { workspace }) =>
      adviseReferences(workspace, { table: DEFAULT_TABLE, ...given(args), network: args.network, count: args.count }),
  }),
);
