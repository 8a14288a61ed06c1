import { type Command, InvalidArgumentError } from 'commander';
import type { Box } from '../../db/stations/stations.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import { type AdviceRequest, adviseReferences } from '../../jobs/3-analysis/references/advise.js';
import { withArchive } from './archive.js';
import { epoch, list, number } from './flags.js';
import { printNotices } from './notices.js';
import { count, note, print } from './output.js';

function box(text: string): Box {
  const [west, south, east, north, extra] = list(text).map(number);
  if (north === undefined || extra !== undefined)
    throw new InvalidArgumentError('Give west,south,east,north in degrees.');
  return { west, south, east, north };
}

function referencesCommand(request: AdviceRequest): Promise<void> {
  return withArchive(async ({ workspace }) => {
    const { stations, meanSpacing, candidateCount, solutionCount, warnings } = await adviseReferences(
      workspace,
      request,
    );
    printNotices(warnings);
    note(
      `${stations.length} of ${count(candidateCount, 'station')}, by ${count(solutionCount, 'solution')}; mean spacing ${(meanSpacing / 1000).toFixed(0)} km`,
    );
    // An id of a station without a DOMES number holds a comma, which would split it in a flag's list.
    print(stations.map(({ station: { id, code } }) => (id.includes(',') ? code : id)).join());
  });
}

export function addReferencesCommand(program: Command): void {
  program
    .command('references')
    .description('choose well-spread, well-behaved reference stations, and print them as a list for other commands')
    .requiredOption('--network <name>', 'the network to be aligned')
    .requiredOption('--count <n>', 'how many', number)
    .option('--frame <name>', 'the target, if it is a frame')
    .option('--align-to <network>', 'the target, if it is another network')
    .option('--box <w,s,e,n>', 'the region, in degrees (default: the whole network)', box)
    .option('--from <epoch>', '(default: two years before the last solution)', epoch)
    .option('--to <epoch>', 'the latest epoch', epoch)
    .option('--table <name>', 'whose accepted jumps and outlier periods count', DEFAULT_TABLE)
    .action(referencesCommand);
}
