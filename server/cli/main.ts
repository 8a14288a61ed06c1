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

// The commands that need GraphQL load it themselves: it is most of the start-up time.
const serving = (): Promise<typeof import('./serve.js')> => import('./serve.js');

const CONFIG_FLAG = [
  '--config <file>',
  'run the chain of this file on its schedule (default: DENSIFY_CONFIG)',
] as const;

function parsePort(text: string): number {
  const { data } = portSchema.safeParse(text);
  if (data === undefined) throw new InvalidArgumentError('A port is a number from 0 to 65535.');
  return data;
}

function withAddress(command: Command): Command {
  return command
    .option('--port <n>', 'the port, or 0 for any free one (default: 4000)', parsePort)
    .option('--host <h>', 'the address to listen on (default: 127.0.0.1)');
}

const { version, description } = createRequire(import.meta.url)('densify/package.json');
const program = new Command('densify')
  .description(
    `${description}.\nDATABASE_URL selects an external server; otherwise the archive is embedded, in DENSIFY_DATA (default: ~/.densify).`,
  )
  .version(version)
  .showHelpAfterError('(add --help for usage)');

withAddress(program.command('demo'))
  .description('serve a separate archive of simulated solutions')
  .action(async (options) => (await serving()).demoCommand(options));
withAddress(program.command('serve'))
  .description('serve the archive over GraphQL, and run its queued jobs')
  .option(...CONFIG_FLAG)
  .option('--no-worker', 'leave queued jobs to `densify worker`')
  .action(async (options) => (await serving()).serveCommand(options));
program
  .command('worker')
  .description('run queued jobs')
  .option('--port <n>', 'serve the probes and the metrics there', parsePort)
  .option('--host <h>', 'the address for that (default: 127.0.0.1)')
  .option(...CONFIG_FLAG)
  .action(async (options) => (await serving()).workerCommand(options));
addRunCommand(program);
program
  .command('ingest')
  .description('add SINEX or STACOV solutions, or station series (txyz2, tenv3, pos, xyz): plain, gzip or .Z')
  .argument('[paths...]', 'files, folders or globs')
  .option('--network <name>', "the network (default: the agency in each file's header, or the series' producer)")
  .addOption(
    new Option('--scope <scope>', "the network's scope (default: from the spread of its stations)").choices([
      'global',
      'regional',
    ]),
  )
  .option(
    '--stated-frame <name>',
    'the frame that the solutions already stand in; with --network and no files, that of all its solutions, or none',
  )
  .option('--make-current', 'make each file the current revision, even if it is older or was replaced')
  .action(ingestCommand);
program
  .command('frame')
  .description('manage reference frames')
  .command('add')
  .description('load a frame from a cumulative SINEX, an ITRF SSC table, or a Bernese CRD and VEL pair')
  .argument('<name>')
  .argument('<file>')
  .option('--psd <file>', 'post-seismic models, in SINEX or as an ITRF .dat table')
  .option('--vel <file>', "a CRD file's velocities (default: the .VEL file beside it)")
  .option('--realizes <name>', 'the published frame that it realizes, or none (default: from the file or the name)')
  .action(frameAddCommand);
addNetworkCommands(program);
addCombineCommand(program);
addExportCommand(program);
addValidateCommand(program);
addReferencesCommand(program);
addJumpsCommands(program);
program
  .command('equipment')
  .description("manage the stations' histories")
  .command('import')
  .description('read IGS site logs, Bernese STA files, and SINEX files of histories such as igs.snx')
  .argument('<paths...>', 'files, folders or globs')
  .action(equipmentCommand);
program
  .command('domes')
  .description('manage the catalogue that names are checked against')
  .command('import')
  .description("read the IGN's codomes.snx, in the place of an earlier one")
  .argument('<file>')
  .action(domesCommand);
addEarthquakeCommands(program);
const velocities = program.command('velocities').description('compute, save, update and export cumulative solutions');
withComputeFlags(velocities.command('compute', { isDefault: true }))
  .description('compute one; the word compute can be left out')
  .action(velocitiesCommand);
withOutputFlags(velocities.command('update'))
  .description('bring a saved one up to date')
  .argument('<name>')
  .action(updateCommand);
withOutputFlags(velocities.command('show'))
  .description('write a saved one out')
  .argument('<name>')
  .argument('[version]', 'by default, the current one', number)
  .action(showCommand);
velocities.command('list').description('list the saved ones, and say which are stale').action(listCommand);
velocities.addHelpText('after', () => `\n${velocities.commands[0].helpInformation()}`);

addTokenCommands(program);
program
  .command('query')
  .description('run a GraphQL query without a server; a mutation takes its token from DENSIFY_TOKEN')
  .argument('<file>', 'the query, or - for standard input')
  .option('--variables <json>', "the query's variables")
  .option('--operation <name>', 'which to run, if the file has several')
  .action(async (file, options) => (await import('./query.js')).queryCommand(file, options));
program
  .command('original')
  .description("write a solution's file to standard output, byte for byte")
  .argument('<solution-id>')
  .action(originalCommand);
addBackupCommands(program);

guardOutput();

try {
  await program.parseAsync();
} catch (error) {
  note(`error: ${withoutSecrets((faultOf(error) ?? (error as Error)).message)}`);
  process.exitCode = 1;
}
