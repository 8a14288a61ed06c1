import { extname } from 'node:path';
import type { Command } from 'commander';
import { OFFSET_WRITERS } from '../../formats/lists/offsets.js';
import { toIso } from '../../geodesy/coordinates/epoch.js';
import { sum } from '../../geodesy/numerics/statistics.js';
import type { Earthquake } from '../../geodesy/stations/earthquake.js';
import { checkWritable, writeOut } from '../../jobs/1-base/files/write-file.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import {
  type Application,
  type Applied,
  applyEarthquakes,
  retractEarthquakes,
} from '../../jobs/2-archive/earthquakes/apply.js';
import { type EarthquakeFilter, reachesOf } from '../../jobs/2-archive/earthquakes/catalogue.js';
import { displacementField } from '../../jobs/3-analysis/offsets/offsets.js';
import { withArchive } from './archive.js';
import { choice, list, number, withSheetFlags } from './flags.js';
import { printNotices } from './notices.js';
import { AUTHOR, count, note, print } from './output.js';
import { earthquakesCommand } from './stations.js';

type Format = keyof typeof OFFSET_WRITERS;
type EditFlags = Omit<Application, 'ids' | 'author'>;

interface OffsetsFlags {
  readonly network: string;
  readonly stations?: readonly string[];
  readonly table: string;
  readonly format?: Format;
  readonly output?: string;
}

const EXTENSIONS: Record<string, Format> = { '.csv': 'csv', '.vel': 'psvelo', '.gmt': 'psvelo', '.geojson': 'geojson' };
const NONE_IN_REACH = 'No earthquake of the catalogue reaches these stations. `densify earthquakes import` adds some.';

function describe({ id, epoch, magnitude, place }: Earthquake): string {
  return `${id} ${toIso(epoch)} M${magnitude.toFixed(1)}${place ? ` ${place}` : ''}`;
}

function printApplied(all: readonly Applied[], deed: string, { table, dryRun }: EditFlags): void {
  for (const { earthquake, jumps, keptCount } of all)
    print(
      `${describe(earthquake)}: ${count(jumps.length, 'jump')} ${deed}${keptCount > 0 ? `, ${keptCount} already settled` : ''}`,
    );
  const total = count(sum(all.map(({ jumps }) => jumps.length)), 'jump');
  print(`Table ${table}: ${total} ${dryRun ? `would be ${deed}, and nothing is changed` : deed}`);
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
    .option('--network <name>', 'only its stations (default: those of every network)')
    .option('--min-magnitude <m>', 'only earthquakes of at least this magnitude', number);
}

function withEditFlags(command: Command): Command {
  return command
    .option('--table <name>', 'the table of jumps', DEFAULT_TABLE)
    .option('--reason <text>', "why, for the entries' history")
    .option('--dry-run', 'say what would change, and change nothing');
}

export function addEarthquakeCommands(program: Command): void {
  const earthquakes = program
    .command('earthquakes')
    .description('manage the earthquake catalogue, and estimate offsets');
  withSheetFlags(earthquakes.command('import'))
    .description("read catalogues in the USGS's CSV format")
    .argument('<paths...>', 'files, folders or globs')
    .action(earthquakesCommand);
  withFilterFlags(earthquakes.command('list')).description('list those that reach a station').action(listCommand);
  withEditFlags(withFilterFlags(earthquakes.command('apply')))
    .description("give each station in an earthquake's reach an accepted jump")
    .argument('[ids...]', "the catalogue's ids (default: all)")
    .action(applyCommand);
  withEditFlags(earthquakes.command('retract'))
    .description('take back the jumps that apply has made for these earthquakes')
    .argument('<ids...>', "the catalogue's ids")
    .action(retractCommand);
  earthquakes
    .command('offsets')
    .description("estimate an earthquake's displacement field from the data near it")
    .argument('<id>', "the catalogue's id")
    .requiredOption('--network <name>', 'whose solutions give it')
    .option('--stations <refs>', 'the stations to report on (default: those within twice its reach)', list)
    .option('--table <name>', 'the table of other jumps, and of outlier periods', DEFAULT_TABLE)
    .option(
      '--format <format>',
      "text, csv, psvelo or geojson (default: by the output's extension, or text)",
      choice(Object.keys(OFFSET_WRITERS)),
    )
    .option('--output <file>', 'where to write it (default: standard output)')
    .action(offsetsCommand);
}
