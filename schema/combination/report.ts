import { combinationReports } from '../../db/solutions/combinations.js';
import type { Dataset } from '../../db/solutions/dataset.js';
import { requireSolution } from '../../db/solutions/dataset.js';
import type { Station } from '../../db/stations/stations.js';
import {
  type CombinationReport,
  type DatumReport,
  type InputReport,
  STORED_REPORT,
  type StationRejection,
  type StationReport,
} from '../../jobs/3-analysis/combine/report.js';
import { type ReportedSolution, summarizeEach } from '../../jobs/3-analysis/combine/summary.js';
import { HelmertType } from '../alignment/alignment.js';
import { builder, describedEnum } from '../core/builder.js';
import { type Context, defineLoader, valueOrError } from '../core/context.js';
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
  description: 'One input solution of a combination, and how well it fits.',
  fields: (t) => ({
    solution: t.field({
      type: SolutionType,
      description: 'The revision of the input solution that was combined.',
      resolve: ({ solutionId }, _, context) => solutionById(context, solutionId),
    }),
    stationCount: t.exposeInt('stationCount', {
      description: "The number of the input's stations that were used in the combination.",
    }),
    helmert: t.expose('helmert', {
      type: HelmertType,
      description: "The unweighted Helmert transformation from the input's free coordinates to the combination.",
    }),
    varianceFactor: t.exposeFloat('varianceFactor', {
      description: "The factor by which the input's covariance was multiplied in the combination.",
    }),
    degreesOfFreedom: t.exposeFloat('degreesOfFreedom', {
      description: 'The degrees of freedom from which `varianceFactor` was estimated.',
    }),
    rmsEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description:
        "The RMS of the input's differences from the combination after a Helmert fit, in east, north and up, in mm. It covers the stations that another input has too. Null if there are too few such stations.",
      resolve: ({ rmsEnu }) => rmsEnu && toMm(rmsEnu),
    }),
    globalRmsEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description:
        "The RMS of the input's differences from the global solution after a Helmert fit, in east, north and up, in mm. Null if there is no global solution, or the input has too few of its stations.",
      resolve: ({ globalRmsEnu }) => globalRmsEnu && toMm(globalRmsEnu),
    }),
  }),
});

const DatumSourceType = describedEnum(
  'CombinationDatumSource',
  'The kind of target that gave a combination its datum.',
  {
    GLOBAL: 'The datum comes from the global solution of the same week.',
    FRAME: 'The datum comes from a frame.',
    INPUT: 'The datum comes from the largest input solution, as it was published.',
  },
);

const DatumType = builder.objectRef<DatumReport>('CombinationDatum').implement({
  description: "How a combination's datum was defined, by minimum constraints to a target.",
  fields: (t) => ({
    source: t.expose('source', {
      type: DatumSourceType,
      description: 'Whether the target was the global solution, a frame or the largest input.',
    }),
    name: t.exposeString('name', { description: 'The name of the network or the frame that was the target.' }),
    solution: t.field({
      type: SolutionType,
      nullable: true,
      description: 'The solution that was the target. Null if the target was a frame.',
      resolve: solutionOf,
    }),
    stations: t.field({
      type: [StationType],
      description: 'The datum stations, on which the minimum constraints were applied.',
      resolve: ({ recordIds }, _, context) => stationsOf(context, recordIds),
    }),
    anchor: t.field({
      type: StationType,
      nullable: true,
      description:
        'The single station that defines the translations. Null unless `datumStations` named exactly one station.',
      resolve: ({ anchorRecordId }, _, context) =>
        anchorRecordId === null ? null : stationOfRecord(context, anchorRecordId),
    }),
    rejectedStations: t.field({
      type: [StationType],
      description:
        'The stations that were dropped from the datum stations, because they misfit the target or are in doubt. They stay in the combination.',
      resolve: ({ rejectedRecordIds }, _, context) => stationsOf(context, rejectedRecordIds),
    }),
    rmsEnuMm: t.field({
      type: EnuType,
      description:
        'The RMS of the residuals of a Helmert fit of the combination to the target, in east, north and up, in mm.',
      resolve: ({ rmsEnu }) => toMm(rmsEnu),
    }),
  }),
});

const CoverageType = builder.objectRef<StationReport>('CombinedStation').implement({
  description: 'How many inputs one station of a combination is based on, and how well they agree.',
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'A station of the combination.',
      resolve: ({ recordId }, _, context) => stationOfRecord(context, recordId),
    }),
    solutionCount: t.exposeInt('solutionCount', {
      description: 'The number of input solutions that were used for this station.',
    }),
    centreCount: t.exposeInt('centreCount', {
      description: 'The number of different networks (analysis centres) whose solutions were used for this station.',
    }),
    horizontalSpreadMm: t.float({
      description:
        'The largest horizontal difference between two of the inputs that were used for this station, in mm.',
      resolve: ({ spread }) => spread.horizontal * MM_PER_M,
    }),
    verticalSpreadMm: t.float({
      description: 'The largest height difference between two of the inputs that were used for this station, in mm.',
      resolve: ({ spread }) => spread.vertical * MM_PER_M,
    }),
    isOverLimits: t.exposeBoolean('isOverLimits', {
      description:
        'True if the horizontal or the vertical spread exceeds its limit, `horizontalLimitMm` or `verticalLimitMm`.',
    }),
    isThin: t.exposeBoolean('isThin', {
      description:
        'True if the station is thinly covered. That means fewer than three centres (or not all of them, if fewer than three were combined), or only daily solutions that cover fewer than five days.',
    }),
  }),
});

const RejectionType = builder.objectRef<StationRejection>('CombinationRejection').implement({
  description: 'A station that was left out of one input of a combination, or on which two inputs disagree.',
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station that was left out, or on which the inputs disagree.',
      resolve: ({ recordId }, _, context) => stationOfRecord(context, recordId),
    }),
    solution: t.field({
      type: SolutionType,
      nullable: true,
      description:
        'The input solution from which the station was left out. Null if two inputs disagree and neither can be blamed.',
      resolve: solutionOf,
    }),
    enuMm: t.field({
      type: EnuType,
      nullable: true,
      description:
        "The station's position in this input minus the mean of the other inputs, in east, north and up, in mm. Null if the station was left out for another reason than a misfit.",
      resolve: ({ enu }) => enu && toMm(enu),
    }),
    reason: t.exposeString('reason', { description: 'Why the station was left out, or how the inputs disagree.' }),
  }),
});

const summaryOf = defineLoader<ReportedSolution, string>(
  ({ db }, weeks) => summarizeEach(db, weeks),
  ({ solution }) => solution.id,
);

const ReportType = builder.objectRef<CombinationReport & { solution: Dataset }>('CombinationReport').implement({
  description: "The report on how one week's solutions were combined.",
  fields: (t) => ({
    inputs: t.expose('inputs', {
      type: [InputType],
      description: 'The solutions that were combined, each with its fit to the combination.',
    }),
    missingNetworks: t.field({
      type: [NetworkType],
      description: 'The networks that were to be combined but contributed no solution to this week.',
      resolve: ({ missingNetworkIds }, _, context) => missingNetworkIds.map((id) => networkById(context, id)),
    }),
    datum: t.expose('datum', {
      type: DatumType,
      description: "How the combination's datum was defined: the target, the datum stations and their fit.",
    }),
    stations: t.expose('stations', {
      type: [CoverageType],
      description: 'Every station of the combination, with the number of inputs that it is based on and their spread.',
    }),
    rejections: t.expose('rejections', {
      type: [RejectionType],
      description:
        'The stations that were left out of an input, or on which two inputs disagree, each with the reason.',
    }),
    summary: t.string({
      description: 'The whole report as plain text, for people to read. Its layout may change between releases.',
      resolve: (report, _, context) => summaryOf(context, { solution: requireSolution(report.solution), report }),
    }),
  }),
});
addNoticeFields(
  ReportType,
  'Warnings about the combination, such as reasons to doubt its result.',
  ({ warnings }) => warnings,
);

addPagedField(ReportType, 'stationsPage', {
  node: CoverageType,
  description: 'One page of `stations`, in the same order.',
  itemsOf: ({ stations }) => stations,
  keyOf: STORED_ORDER,
});

const reportOf = defineLoader<number, CombinationReport | undefined>(async ({ db }, ids) => {
  const stored = await combinationReports(db, ids);
  return ids.map((id) => (stored.has(id) ? valueOrError(() => STORED_REPORT.read(stored.get(id))) : undefined));
}, itself);

builder.objectField(SolutionType, 'combination', (t) =>
  t.field({
    type: ReportType,
    nullable: true,
    description: 'The report on how this solution was combined. Null if the solution was ingested from a file.',
    resolve: async (solution, _, context) => {
      const report = await reportOf(context, solution.id);
      return report && { ...report, solution };
    },
  }),
);
