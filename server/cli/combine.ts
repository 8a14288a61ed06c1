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
    .description(
      "combine several analysis centres' solutions of each week into one, or daily solutions into weekly ones",
    )
    .requiredOption(
      '--networks <names>',
      'the networks to combine, separated by commas. Each contributes its weekly solution, or its daily solutions if it has no weekly one',
      list,
    )
    .requiredOption('--into <name>', 'the network that receives the combined solutions')
    .option('--global <name>', 'the global network whose solution of the same week defines the datum')
    .option(
      '--frame <name>',
      "the frame that defines the datum in weeks without a global solution. With neither, the week's largest input defines it",
    )
    .option(
      '--datum-stations <refs>',
      'the stations on which the datum is defined: at least three, or one to define only the translations (default: all that the global solution or the frame has)',
      list,
    )
    .option('--from <epoch>', 'start with the week that contains this epoch (default: the first week)', epoch)
    .option('--to <epoch>', 'end with the week that contains this epoch (default: the last week)', epoch)
    .option(
      '--horizontal-limit-mm <mm>',
      "a centre's position of a station can be rejected if it differs horizontally from the mean of the other centres by more than this, in mm",
      number,
      horizontalLimitMm,
    )
    .option(
      '--vertical-limit-mm <mm>',
      "a centre's position of a station can be rejected if it differs vertically from the mean of the other centres by more than this, in mm",
      number,
      verticalLimitMm,
    )
    .option('--table <name>', 'the curation table whose accepted outlier periods are left out', table)
    .option('--report', 'print the full report of each week, instead of one line')
    .action(combineCommand);
}
