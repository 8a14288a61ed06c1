import { extname } from 'node:path';
import type { Command } from 'commander';
import { OFFSET_WRITERS } from '../../formats/lists/offsets.js';
import { toIso } from '../../geodesy/coordinates/epoch.js';
import { sum } from '../../geodesy/numerics/statistics.js';
import type { Earthquake } from '../../geodesy/stations/earthquake.js';
import { checkWritable, writeOut } from '../../jobs/1-base/files/write-file.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import {
  type ApplyEarthquakesRequest,
  applyEarthquakes,
  type EarthquakeJumps,
  retractEarthquakes,
} from '../../jobs/2-archive/earthquakes/apply.js';
import { type EarthquakeFilter, reachesOf } from '../../jobs/2-archive/earthquakes/catalogue.js';
import { displacementField } from '../../jobs/3-analysis/offsets/offsets.js';
import { withArchive } from './archive.js';
import { choice, list, number, withSheetFlags } from './flags.js';
import { printNotices } from './notices.js';
import { AUTHOR, count, note, print } from './output.js';
import { earthquakesCommand } from './stations.js';

type OffsetFormat = keyof typeof OFFSET_WRITERS;
type EditFlags = Omit<ApplyEarthquakesRequest, 'ids' | 'author'>;

interface OffsetsFlags {
  readonly network: string;
  readonly stations?: readonly string[];
  readonly table: string;
  readonly format?: OffsetFormat;
  readonly output?: string;
}

const EXTENSIONS: Record<string, OffsetFormat> = {
  '.csv': 'csv',
  '.vel': 'psvelo',
  '.gmt': 'psvelo',
  '.geojson': 'geojson',
};
const NONE_IN_REACH =
  'No earthquake in the catalogue is within reach of these stations. Add earthquakes with `densify earthquakes import`.';

function describe({ id, epoch, magnitude, place }: Earthquake): string {
  return `${id} ${toIso(epoch)} M${magnitude.toFixed(1)}${place ? ` ${place}` : ''}`;
}

function printApplied(all: readonly EarthquakeJumps[], verb: string, { table, dryRun }: EditFlags): void {
  for (const { earthquake, jumps, keptCount } of all)
    print(
      `${describe(earthquake)}: ${count(jumps.length, 'jump')} ${verb}${keptCount > 0 ? `, ${keptCount} already settled` : ''}`,
    );
  const total = count(sum(all.map(({ jumps }) => jumps.length)), 'jump');
  print(`Table ${table}: ${total} ${dryRun ? `would be ${verb}, and nothing is changed` : verb}`);
}

function listCommand(filter: EarthquakeFilter): Promise<void> {
  return withArchive(async ({ workspace: { db } }) => {
    const reaches = await reachesOf(db, filter);
    if (reaches.length === 0) note(NONE_IN_REACH);
    for (const { earthquake, stations } of reaches)
      print(`${describe(earthquake)}: ${count(stations.length, 'station')} in reach`);
  });
}

function applyCommand(ids: string[], flags: EditFlags): Promise<void> {
  return withArchive(async ({ workspace: { db } }) => {
    const applied = await applyEarthquakes(db, { ...flags, ids: ids.length > 0 ? ids : undefined, author: AUTHOR });
    if (applied.length === 0) note(NONE_IN_REACH);
    printApplied(applied, 'added', flags);
  });
}

function retractCommand(ids: string[], flags: EditFlags): Promise<void> {
  return withArchive(async ({ workspace: { db } }) =>
    printApplied(await retractEarthquakes(db, { ...flags, ids, author: AUTHOR }), 'taken back', flags),
  );
}

async function offsetsCommand(id: string, { format, output, ...request }: OffsetsFlags): Promise<void> {
  if (output !== undefined) await checkWritable(output);
  await withArchive(async ({ workspace }) => {
    const field = await workspace.threads.run(displacementField, { ...request, id });
    note(`${describe(field.earthquake)}: offsets at ${count(field.stations.length, 'station')} of ${field.network}.`);
    printNotices(field.warnings);
    await writeOut(
      [OFFSET_WRITERS[format ?? EXTENSIONS[extname(output ?? '').toLowerCase()] ?? 'text'](field)],
      output,
    );
  });
}

function withFilterFlags(command: Command): Command {
  return command
    .option('--network <name>', "consider only this network's stations (default: those of every network)")
    .option('--min-magnitude <m>', 'consider only earthquakes of at least this magnitude (default: all)', number);
}

function withEditFlags(command: Command): Command {
  return command
    .option('--table <name>', 'the curation table to change', DEFAULT_TABLE)
    .option('--reason <text>', "the reason for the change, which is recorded in each entry's history")
    .option('--dry-run', 'show what would change, without changing anything');
}

export function addEarthquakeCommands(program: Command): void {
  const earthquakes = program
    .command('earthquakes')
    .description('manage the earthquake catalogue, and estimate offsets');
  withSheetFlags(earthquakes.command('import'))
    .description("add earthquakes to the catalogue from files in the USGS's CSV format")
    .argument('<paths...>', 'the files to read, or folders or glob patterns that hold them')
    .action(earthquakesCommand);
  withFilterFlags(earthquakes.command('list'))
    .description('list the earthquakes that are near and large enough to have moved a station')
    .action(listCommand);
  withEditFlags(withFilterFlags(earthquakes.command('apply')))
    .description('add an accepted jump to a curation table for each station that an earthquake may have moved')
    .argument('[ids...]', "the earthquakes' ids in the catalogue (default: all earthquakes)")
    .action(applyCommand);
  withEditFlags(earthquakes.command('retract'))
    .description('remove the jumps that `earthquakes apply` has added for these earthquakes')
    .argument('<ids...>', "the earthquakes' ids in the catalogue")
    .action(retractCommand);
  earthquakes
    .command('offsets')
    .description("estimate the stations' coseismic offsets from their positions before and after an earthquake")
    .argument('<id>', "the earthquake's id in the catalogue")
    .requiredOption('--network <name>', 'the network from whose positions the offsets are estimated')
    .option(
      '--stations <refs>',
      "the stations to report on (default: those within twice the earthquake's reach, which is the distance at which it may move a station)",
      list,
    )
    .option(
      '--table <name>',
      "the curation table that supplies the stations' other jumps and their outlier periods",
      DEFAULT_TABLE,
    )
    .option(
      '--format <format>',
      'the output format: text, csv, psvelo or geojson (default: chosen by the extension of --output, or else text)',
      choice(Object.keys(OFFSET_WRITERS)),
    )
    .option('--output <file>', 'the file to write (default: standard output)')
    .action(offsetsCommand);
}
