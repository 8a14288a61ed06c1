import { type Command, InvalidArgumentError } from 'commander';
import type { Box } from '../../db/stations/stations.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import { adviseReferences, type ReferenceAdviceRequest } from '../../jobs/3-analysis/references/advise.js';
import { withArchive } from './archive.js';
import { epoch, list, number } from './flags.js';
import { printNotices } from './notices.js';
import { count, note, print } from './output.js';

function box(text: string): Box {
  const [west, south, east, north, extra] = list(text).map(number);
  if (north === undefined || extra !== undefined)
    throw new InvalidArgumentError('Give four numbers in degrees, as west,south,east,north.');
  return { west, south, east, north };
}

function referencesCommand(request: ReferenceAdviceRequest): Promise<void> {
  return withArchive(async ({ workspace }) => {
    const { stations, meanSpacing, candidateCount, solutionCount, warnings } = await adviseReferences(
      workspace,
      request,
    );
    printNotices(warnings);
    note(
      `${stations.length} of ${count(candidateCount, 'station')}, by ${count(solutionCount, 'solution')}; mean spacing ${(meanSpacing / 1000).toFixed(0)} km`,
    );
    // The id of a station without a DOMES number contains a comma, which would split it in a flag's list, so its code
    // is printed instead.
    print(stations.map(({ station: { id, code } }) => (id.includes(',') ? code : id)).join());
  });
}

export function addReferencesCommand(program: Command): void {
  program
    .command('references')
    .description(
      'choose reference stations that are well spread and fit the target well, and print them as a list for --stations or --datum-stations',
    )
    .requiredOption('--network <name>', 'the network to be aligned')
    .requiredOption('--count <n>', 'the number of stations to choose, from 3 to 1000', number)
    .option('--frame <name>', 'the frame that the network will be aligned to')
    .option('--align-to <network>', 'the network that it will be aligned to, instead of a frame')
    .option(
      '--box <w,s,e,n>',
      'choose only within this region: its west, south, east and north edges, in degrees (default: the whole network)',
      box,
    )
    .option(
      '--from <epoch>',
      'judge the stations by the solutions from this epoch on (default: two years before the last solution)',
      epoch,
    )
    .option('--to <epoch>', 'judge the stations by the solutions up to this epoch (default: the last solution)', epoch)
    .option(
      '--table <name>',
      'the curation table whose accepted jumps and outlier periods count against a station',
      DEFAULT_TABLE,
    )
    .action(referencesCommand);
}
