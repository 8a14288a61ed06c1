// The report of a combined week, as plain text.

import { listNetworks } from '../../../db/networks/networks.js';
import type { Solution } from '../../../db/solutions/dataset.js';
import { isSolution } from '../../../db/solutions/dataset.js';
import { datasetsById } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import { type Station, stationsByRecord } from '../../../db/stations/stations.js';
import { MILLIARCSECOND } from '../../../geodesy/coordinates/ellipsoid.js';
import { toIsoDate } from '../../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import type { Vec3 } from '../../../geodesy/numerics/vector.js';
import { warningsFirst } from '../../1-base/notices/notice.js';
import type { CombinationReport } from './report.js';

function inMm(metres: Vec3 | null): string[] {
  return metres?.map((value) => (1000 * value).toFixed(1)) ?? ['-', '-', '-'];
}

function table(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map(
    (row) => `  ${row.map((cell, i) => (i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]))).join('  ')}`,
  );
}

function section(title: string, lines: readonly string[]): string[] {
  return ['', ...(lines.length > 0 ? [title, ...lines] : [`${title}: none`])];
}

export interface ReportedSolution {
  readonly solution: Solution;
  readonly report: CombinationReport;
}

/** The networks, input solutions and stations that reports refer to by id, so that the text can name them. */
interface ReportNames {
  readonly networks: ReadonlyMap<number, string>;
  readonly inputSolutions: ReadonlyMap<number, Solution>;
  readonly byRecord: ReadonlyMap<number, Station>;
}

function recordsNamedIn({ stations, rejections, datum }: CombinationReport): number[] {
  return [...stations, ...rejections]
    .map(({ recordId }) => recordId)
    .concat(datum.rejectedRecordIds, datum.anchorRecordId ?? []);
}

async function namesFor(db: Db, reports: readonly CombinationReport[]): Promise<ReportNames> {
  const ids = reports
    .flatMap(({ inputs, rejections }) => [...inputs, ...rejections])
    .flatMap(({ solutionId }) => solutionId ?? []);
  return {
    networks: new Map((await listNetworks(db)).map(({ id, name }) => [id, name])),
    inputSolutions: new Map((await datasetsById(db, new Set(ids))).filter(isSolution).map((one) => [one.id, one])),
    byRecord: await stationsByRecord(db, new Set(reports.flatMap(recordsNamedIn))),
  };
}

function summaryText(
  { solution, report }: ReportedSolution,
  { networks, inputSolutions, byRecord }: ReportNames,
): string {
  const { inputs, stations, rejections, datum, limits, warnings } = report;
  const codeOf = (recordId: number): string => `${byRecord.get(recordId)?.code}`;
  const nameOf = (id: number): string => {
    const { networkId, span, slot } = inputSolutions.get(id) as Solution;
    return `${networks.get(networkId)}${span === 'DAY' ? ` ${slot}` : ''}`;
  };
  const anchor =
    datum.anchorRecordId === null ? '' : `, and ${codeOf(datum.anchorRecordId)} alone for the translations`;
  const thinByCoverage = groupBy(
    stations.filter(({ isThin }) => isThin),
    ({ centreCount, solutionCount }) => `centres ${centreCount}, solutions ${solutionCount}`,
  );
  const fits = inputs.map((input) => [
    nameOf(input.solutionId),
    `${inputSolutions.get(input.solutionId)?.fileName}`,
    `${input.stationCount}`,
    input.varianceFactor.toPrecision(3),
    ...inMm(input.rmsEnu),
    ...inMm(input.globalRmsEnu),
  ]);
  const parameters = inputs.map(({ solutionId, helmert: { translation, scale, rotation } }) => [
    nameOf(solutionId),
    ...inMm(translation),
    (1e9 * scale).toFixed(2),
    ...rotation.map((angle) => (angle / MILLIARCSECOND).toFixed(3)),
  ]);
  return [
    `${networks.get(solution.networkId)}, GPS week ${solution.gpsWeek} (${toIsoDate(solution.epoch)}), revision ${solution.revision}: ${stations.length} stations`,
    ...warningsFirst(warnings).map(({ message }) => `Warning: ${message}`),
    ...section(
      'Inputs, with their RMS in mm against the combination (E, N, U) and the global solution (gE, gN, gU)',
      table([['', 'file', 'stations', 'variance factor', 'E', 'N', 'U', 'gE', 'gN', 'gU'], ...fits]),
    ),
    ...section(
      'Helmert parameters, from each free input to the combination',
      table([['', 'Tx mm', 'Ty mm', 'Tz mm', 'D ppb', 'Rx mas', 'Ry mas', 'Rz mas'], ...parameters]),
    ),
    ...section('Datum', [
      `  Minimum constraints to ${datum.name} on ${datum.recordIds.length} stations${anchor}. RMS ${inMm(datum.rmsEnu).join(' ')} mm.`,
      ...(datum.rejectedRecordIds.length > 0 ? [`  Not used: ${datum.rejectedRecordIds.map(codeOf).join(' ')}`] : []),
    ]),
    ...section(
      'Rejections',
      rejections.map(
        ({ recordId, solutionId, enu, reason }) =>
          `  ${codeOf(recordId)}${solutionId === null ? '' : ` in ${nameOf(solutionId)}`}${enu ? `, ${inMm(enu).join(' ')} mm` : ''}: ${reason}`,
      ),
    ),
    ...section(
      `Inputs that count differ by over ${+(1000 * limits.horizontal).toFixed(3)} mm horizontally or ${+(1000 * limits.vertical).toFixed(3)} mm up`,
      stations
        .filter(({ isOverLimits }) => isOverLimits)
        .map(
          ({ recordId, spread }) =>
            `  ${codeOf(recordId)}: ${(1000 * spread.horizontal).toFixed(1)} and ${(1000 * spread.vertical).toFixed(1)} mm`,
        ),
    ),
    ...section(
      'Thinly covered',
      [...thinByCoverage].map(
        ([coverage, group]) => `  ${coverage}: ${group.map(({ recordId }) => codeOf(recordId)).join(' ')}`,
      ),
    ),
  ].join('\n');
}

export async function summarize(db: Db, solution: Solution, report: CombinationReport): Promise<string> {
  return summaryText({ solution, report }, await namesFor(db, [report]));
}

/**
 * Summarises many weeks with as few SQL statements as one week needs. If a week's summary cannot be written, its error
 * takes the place of its text.
 */
export async function summarizeEach(db: Db, weeks: readonly ReportedSolution[]): Promise<(string | Error)[]> {
  const names = await namesFor(
    db,
    weeks.map(({ report }) => report),
  );
  return weeks.map((week) => {
    try {
      return summaryText(week, names);
    } catch (error) {
      return error as Error;
    }
  });
}
