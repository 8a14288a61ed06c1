import type { Command } from 'commander';
import { requireSolution } from '../../db/solutions/dataset.js';
import { datasetsById } from '../../db/solutions/solutions.js';
import { combineWeeks } from '../../jobs/3-analysis/combine/combine.js';
import { reportsOf } from '../../jobs/3-analysis/combine/report.js';
import { COMBINATION_DEFAULTS, type CombinationRequest } from '../../jobs/3-analysis/combine/request.js';
import { summarize } from '../../jobs/3-analysis/combine/summary.js';
import { withArchive } from './archive.js';
import { epoch, list, number } from './flags.js';
import { summingUp } from './notices.js';
import { count, note, print, printTally, withProgress } from './output.js';

async function combineCommand({
  report: inFull,
  ...request
}: CombinationRequest & { report?: boolean }): Promise<void> {
  await withArchive(async ({ workspace: { db, threads } }) => {
    const weeks = await withProgress((control) => threads.run(combineWeeks, { request, control }));
    await summingUp('week', weeks.length, async (warn) => {
      for (const { gpsWeek, outcome, solutionId, error } of weeks) {
        if (solutionId === null) note(`error: week ${gpsWeek}: ${error}`);
        if (solutionId === null || (outcome === 'unchanged' && !inFull)) continue;
        const [[solution], [report]] = [await datasetsById(db, [solutionId]), await reportsOf(db, [solutionId])];
        if (!report) continue;
        if (inFull) {
          print(`${await summarize(db, requireSolution(solution), report)}\n`);
          continue;
        }
        warn(report.warnings, `week ${gpsWeek}`);
        const counts = [
          count(report.inputs.length, 'input'),
          count(report.stations.length, 'station'),
          count(report.rejections.length, 'rejection'),
        ];
        print(`Week ${gpsWeek}: ${counts.join(', ')}; solution ${solution.key}`);
      }
    });
    printTally(weeks.map(({ outcome }) => outcome));
  });
}

export function addCombineCommand(program: Command): void {
  const { horizontalLimitMm, verticalLimitMm, table } = COMBINATION_DEFAULTS;
  program
    .command('combine')
    .description("combine several centres' solutions of each week, or days into weeks")
    .requiredOption('--networks <names>', "each gives its weekly solution, or else that week's days", list)
    .requiredOption('--into <name>', 'the network of the results')
    .option('--global <name>', 'the network whose solution of the same week gives the datum')
    .option('--frame <name>', 'gives the datum where there is no global solution')
    .option('--datum-stations <refs>', 'three or more, or one (default: all that the target has)', list)
    .option('--from <epoch>', 'an epoch in the first week', epoch)
    .option('--to <epoch>', 'an epoch in the last week', epoch)
    .option('--horizontal-limit-mm <mm>', 'of the check between centres', number, horizontalLimitMm)
    .option('--vertical-limit-mm <mm>', 'of the check between centres', number, verticalLimitMm)
    .option('--table <name>', 'whose accepted outlier periods count', table)
    .option('--report', "print each week's report")
    .action(combineCommand);
}
