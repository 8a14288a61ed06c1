import type { Dataset } from '../../db/solutions/dataset.js';
import { requireSolution } from '../../db/solutions/dataset.js';
import type { Station } from '../../db/stations/stations.js';
import {
  type CombinationReport,
  type DatumReport,
  type InputReport,
  type Rejection,
  reportsOf,
  type StationReport,
} from '../../jobs/3-analysis/combine/report.js';
import { type ReportedSolution, summarizeEach } from '../../jobs/3-analysis/combine/summary.js';
import { HelmertType } from '../alignment/alignment.js';
import { builder, describedEnum } from '../core/builder.js';
import { type Context, defineLoader } from '../core/context.js';
import { itself, networkById, solutionById, stationOfRecord } from '../core/loaders.js';
import { addNoticeFields } from '../core/notice.js';
import { addPagedField, STORED_ORDER } from '../core/paged-list.js';
import { NetworkType, SolutionType, StationType } from '../core/refs.js';
import { EnuType, MM_PER_M, toMm } from '../core/shapes.js';

function stationsOf(context: Context, recordIds: readonly number[]): Promise<Station[]> {
  return Promise.all(recordIds.map((id) => stationOfRecord(context, id)));
}

function solutionOf(
  { solutionId }: { solutionId: number | null },
  _: object,
  context: Context,
): Promise<Dataset> | null {
  return solutionId === null ? null : solutionById(context, solutionId);
}

const InputType = builder.objectRef<InputReport>('CombinedInput').implement({
  description: 'A solution that went into a combination.',
  fields: (t) => ({
    solution: t.field({
      type: SolutionType,
      description: 'The revision that was used.',
      resolve: ({ solutionId }, _, context) => solutionById(context, solutionId),
    }),
    stationCount: t.exposeInt('stationCount', { description: 'Of its stations that count.' }),
    helmert: t.expose('helmert', {
      type: HelmertType,
      description: 'From its free coordinates to the combination, unweighted.',
    }),
    varianceFactor: t.exposeFloat('varianceFactor', { description: 'By which its covariance was multiplied.' }),
    degreesOfFreedom: t.exposeFloat('degreesOfFreedom', { description: 'What the variance factor rests on.' }),
    rmsEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description: 'Against the combination, at the stations that another input has too. Null with too few.',
      resolve: ({ rmsEnu }) => rmsEnu && toMm(rmsEnu),
    }),
    globalRmsEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description: 'After a Helmert fit to the global solution. Null without one, or with too few of its stations.',
      resolve: ({ globalRmsEnu }) => globalRmsEnu && toMm(globalRmsEnu),
    }),
  }),
});

const DatumSourceType = describedEnum('CombinationDatumSource', "What gave a combination's datum.", {
  GLOBAL: 'The global solution of the week.',
  FRAME: 'A frame.',
  INPUT: 'The largest input, as it was published.',
});

const DatumType = builder.objectRef<DatumReport>('CombinationDatum').implement({
  description: "A combination's minimum constraints.",
  fields: (t) => ({
    source: t.expose('source', { type: DatumSourceType, description: 'The kind of target.' }),
    name: t.exposeString('name', { description: 'Of the network or the frame.' }),
    solution: t.field({
      type: SolutionType,
      nullable: true,
      description: 'The target, unless that is a frame.',
      resolve: solutionOf,
    }),
    stations: t.field({
      type: [StationType],
      description: 'Those that hold the datum.',
      resolve: ({ recordIds }, _, context) => stationsOf(context, recordIds),
    }),
    anchor: t.field({
      type: StationType,
      nullable: true,
      description: 'The one station that gives the translations, if one was asked for.',
      resolve: ({ anchorRecordId }, _, context) =>
        anchorRecordId === null ? null : stationOfRecord(context, anchorRecordId),
    }),
    rejectedStations: t.field({
      type: [StationType],
      description: 'Those that misfit the target, or are in doubt. They stay in the combination.',
      resolve: ({ rejectedRecordIds }, _, context) => stationsOf(context, rejectedRecordIds),
    }),
    rmsEnuMm: t.field({
      type: EnuType,
      description: 'Of a Helmert fit to the target.',
      resolve: ({ rmsEnu }) => toMm(rmsEnu),
    }),
  }),
});

const CoverageType = builder.objectRef<StationReport>('CombinedStation').implement({
  description: 'What a station of a combination rests on.',
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station.',
      resolve: ({ recordId }, _, context) => stationOfRecord(context, recordId),
    }),
    solutionCount: t.exposeInt('solutionCount', { description: 'The inputs that count here.' }),
    centreCount: t.exposeInt('centreCount', { description: 'The networks of those.' }),
    horizontalSpreadMm: t.float({
      description: 'The largest difference between two of those inputs.',
      resolve: ({ spread }) => spread.horizontal * MM_PER_M,
    }),
    verticalSpreadMm: t.float({
      description: 'The same, in height.',
      resolve: ({ spread }) => spread.vertical * MM_PER_M,
    }),
    isOverLimits: t.exposeBoolean('isOverLimits', { description: 'A spread is over its limit.' }),
    isThin: t.exposeBoolean('isThin', {
      description: 'It has under three centres (or under all, of fewer), or only days and under five of them.',
    }),
  }),
});

const RejectionType = builder.objectRef<Rejection>('CombinationRejection').implement({
  description: 'A station that was left out of one input, or on which two disagree.',
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station.',
      resolve: ({ recordId }, _, context) => stationOfRecord(context, recordId),
    }),
    solution: t.field({
      type: SolutionType,
      nullable: true,
      description: 'The input to blame. Null where that is undecidable.',
      resolve: solutionOf,
    }),
    enuMm: t.field({
      type: EnuType,
      nullable: true,
      description: 'From the mean of the other inputs. Null where it was not left out for a misfit.',
      resolve: ({ enu }) => enu && toMm(enu),
    }),
    reason: t.exposeString('reason', { description: 'Why.' }),
  }),
});

const summaryOf = defineLoader<ReportedSolution, string>(
  ({ db }, weeks) => summarizeEach(db, weeks),
  ({ solution }) => solution.id,
);

const ReportType = builder.objectRef<CombinationReport & { solution: Dataset }>('CombinationReport').implement({
  description: 'How a week was combined.',
  fields: (t) => ({
    inputs: t.expose('inputs', { type: [InputType], description: 'What went in.' }),
    missingNetworks: t.field({
      type: [NetworkType],
      description: 'Those that were asked for, and gave nothing.',
      resolve: ({ missingNetworkIds }, _, context) => missingNetworkIds.map((id) => networkById(context, id)),
    }),
    datum: t.expose('datum', { type: DatumType, description: 'Its datum.' }),
    stations: t.expose('stations', { type: [CoverageType], description: 'Every station.' }),
    rejections: t.expose('rejections', { type: [RejectionType], description: 'With their reasons.' }),
    summary: t.string({
      description: 'All of this as plain text, for people. Its layout is no promise.',
      resolve: (report, _, context) => summaryOf(context, { solution: requireSolution(report.solution), report }),
    }),
  }),
});
addNoticeFields(ReportType, 'Reasons to doubt it.', ({ warnings }) => warnings);

addPagedField(ReportType, 'stationsPage', {
  node: CoverageType,
  description: 'One page of `stations`, in the same order.',
  itemsOf: ({ stations }) => stations,
  keyOf: STORED_ORDER,
});

const reportOf = defineLoader<number, CombinationReport | undefined>(({ db }, ids) => reportsOf(db, ids), itself);

builder.objectField(SolutionType, 'combination', (t) =>
  t.field({
    type: ReportType,
    nullable: true,
    description: 'The report of a solution that was combined here. Null for one that was ingested.',
    resolve: async (solution, _, context) => {
      const report = await reportOf(context, solution.id);
      return report && { ...report, solution };
    },
  }),
);
