#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, InvalidArgumentError, Option } from 'commander';
import { faultOf } from '../../db/sql/faults.js';
import { portSchema } from '../settings/config.js';
import { withoutSecrets } from '../settings/log.js';
import { addBackupCommands } from './backup.js';
import { addCombineCommand } from './combine.js';
import { addEarthquakeCommands } from './earthquakes.js';
import { addExportCommand } from './export.js';
import { number } from './flags.js';
import { frameAddCommand } from './frame.js';
import { valueNotes } from './help.js';
import { ingestCommand } from './ingest.js';
import { addJumpsCommands } from './jumps-flags.js';
import { addNetworkCommands } from './network.js';
import { originalCommand } from './original.js';
import { guardOutput, note } from './output.js';
import { addReferencesCommand } from './references.js';
import { addRunCommand } from './run.js';
import { domesCommand, equipmentCommand } from './stations.js';
import { addTokenCommands } from './token.js';
import { addValidateCommand } from './validate.js';
import { listCommand, showCommand, updateCommand, velocitiesCommand } from './velocities.js';
import { withComputeFlags, withOutputFlags } from './velocity-flags.js';

// GraphQL is imported only by the commands that need it, because loading it takes most of the start-up time.
const serving = (): Promise<typeof import('./serve.js')> => import('./serve.js');

const CONFIG_FLAG = [
  '--config <file>',
  'also run the chain of this configuration file on its schedule; see `densify run` (default: DENSIFY_CONFIG)',
] as const;

function parsePort(text: string): number {
  const { data } = portSchema.safeParse(text);
  if (data === undefined) throw new InvalidArgumentError('A port is a number from 0 to 65535.');
  return data;
}

function withAddress(command: Command): Command {
  return command
    .option('--port <n>', 'the port to listen on, or 0 for any free port (default: PORT, or else 4000)', parsePort)
    .option('--host <h>', 'the address to listen on (default: DENSIFY_HOST, or else 127.0.0.1)');
}

const { version, description } = createRequire(import.meta.url)('densify/package.json');
const program = new Command('densify')
  .description(
    `${description}.\n\nThe archive is kept in the PostgreSQL database that the environment variable DATABASE_URL names. Without that variable, an embedded server keeps it in the folder DENSIFY_DATA (default: ~/.densify).`,
  )
  .version(version)
  .showHelpAfterError('(add --help for usage)');

withAddress(program.command('demo'))
  .description('try Densify on simulated solutions, which are served from a separate archive')
  .action(async (options) => (await serving()).demoCommand(options));
withAddress(program.command('serve'))
  .description('serve the GraphQL API and the explorer, and run queued jobs')
  .option(...CONFIG_FLAG)
  .option('--no-worker', 'do not run queued jobs, but leave them to `densify worker`')
  .action(async (options) => (await serving()).serveCommand(options));
program
  .command('worker')
  .description('run queued jobs, without serving the API')
  .option(
    '--port <n>',
    'serve the health probes and the Prometheus metrics on this port (default: they are not served)',
    parsePort,
  )
  .option('--host <h>', 'with --port, the address to listen on (default: DENSIFY_HOST, or else 127.0.0.1)')
  .option(...CONFIG_FLAG)
  .action(async (options) => (await serving()).workerCommand(options));
addRunCommand(program);
program
  .command('ingest')
  .description('add solutions (SINEX, STACOV) or station series (txyz2, tenv3, pos, xyz) to the archive')
  .argument(
    '[paths...]',
    'the files to read, or folders or glob patterns that hold them. Files may be compressed (gzip or .Z)',
  )
  .option(
    '--network <name>',
    'the network that receives the files, which is created if it is new (default: named after the agency in a SINEX header, or the producer of a series)',
  )
  .addOption(
    new Option(
      '--scope <scope>',
      'whether the network is global or regional. Without this flag, it is global if its stations surround the Earth',
    ).choices(['global', 'regional']),
  )
  .option(
    '--stated-frame <name>',
    "declare that the coordinates are already in this frame, so that they need no Helmert parameters. With --network and no files, this applies to all of the network's solutions, and the name none withdraws it",
  )
  .option(
    '--make-current',
    'make each file the current revision of its week, day or series, even if it is older than the current one or has been replaced',
  )
  .action(ingestCommand);
program
  .command('frame')
  .description('manage reference frames')
  .command('add')
  .description('load the station positions and velocities of a reference frame')
  .argument('<name>', 'the name to give the frame, such as ITRF2020')
  .argument('<file>', 'a cumulative SINEX file, an ITRF SSC table or a Bernese CRD file')
  .option('--psd <file>', "the frame's post-seismic deformation models, as a SINEX file or an ITRF .dat table")
  .option(
    '--vel <file>',
    "the Bernese VEL file with a CRD file's velocities (default: the .VEL file beside the CRD file)",
  )
  .option(
    '--realizes <name>',
    "the published frame that this frame realizes, such as ITRF2020, or none. Results can then be transformed to other published frames (default: recognised from the file or the frame's name)",
  )
  .action(frameAddCommand);
addNetworkCommands(program);
addCombineCommand(program);
addExportCommand(program);
addValidateCommand(program);
addReferencesCommand(program);
addJumpsCommands(program);
program
  .command('equipment')
  .description("manage the stations' equipment histories")
  .command('import')
  .description('load equipment histories from IGS site logs, Bernese STA files, or SINEX files such as igs.snx')
  .argument('<paths...>', 'the files to read, or folders or glob patterns that hold them')
  .action(equipmentCommand);
program
  .command('domes')
  .description('manage the catalogue of DOMES numbers, against which station names are checked')
  .command('import')
  .description('load the catalogue of DOMES numbers, replacing any earlier one')
  .argument('<file>', "the IGN's file codomes.snx")
  .action(domesCommand);
addEarthquakeCommands(program);
const velocities = program
  .command('velocities')
  .description('compute, save, update and export cumulative solutions (station positions and velocities)');
withComputeFlags(velocities.command('compute', { isDefault: true }))
  .description('compute a cumulative solution. This is the default command, so the word compute can be left out')
  .action(velocitiesCommand);
withOutputFlags(velocities.command('update'))
  .description('bring a saved solution up to date with the archive, and write it out')
  .argument('<name>', 'the name of the saved solution')
  .action(updateCommand);
withOutputFlags(velocities.command('show'))
  .description('write out a saved solution, without computing it again')
  .argument('<name>', 'the name of the saved solution')
  .argument('[version]', 'the version to write (default: the current version)', number)
  .action(showCommand);
velocities
  .command('list')
  .description('list the saved solutions, and say which are stale because their inputs have changed')
  .action(listCommand);
const [compute] = velocities.commands;
velocities.addHelpText('after', () => `\n${compute.helpInformation()}${valueNotes(compute)}`);

addTokenCommands(program);
program
  .command('query')
  .description('run a GraphQL query on the archive, without a server. A mutation needs a token in DENSIFY_TOKEN')
  .argument('<file>', 'the file that holds the query, or - for standard input')
  .option('--variables <json>', "the query's variables, as a JSON object")
  .option('--operation <name>', 'the name of the operation to run, if the file holds several')
  .action(async (file, options) => (await import('./query.js')).queryCommand(file, options));
program
  .command('original')
  .description('write the file that a solution came from to standard output, byte for byte')
  .argument('<solution-id>', "the solution's id, as the API gives it")
  .action(originalCommand);
addBackupCommands(program);
program.addHelpText('afterAll', ({ command }) => valueNotes(command));

guardOutput();

try {
  await program.parseAsync();
} catch (error) {
  note(`error: ${withoutSecrets((faultOf(error) ?? (error as Error)).message)}`);
  process.exitCode = 1;
}
