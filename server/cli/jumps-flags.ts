// The `jumps` commands, and their flags.
import type { Command } from 'commander';
import { LIST_FORMATS } from '../../formats/tables/read.js';
import { JUMP_CAUSES, JUMP_KINDS, REVIEW_STATUSES } from '../../geodesy/stations/jump.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import { DEFAULT_TOLERANCE_DAYS } from '../../jobs/2-archive/tables/compare.js';
import { choice, choices, epoch, list, number, withSheetFlags } from './flags.js';
import {
  compareCommand,
  copyCommand,
  detectCommand,
  entriesCommand,
  exportCommand,
  historyCommand,
  importCommand,
  reviseCommand,
} from './jumps.js';

const REVISIONS = {
  accept: { change: { status: 'ACCEPTED' }, does: 'put entries in force' },
  reject: { change: { status: 'REJECTED' }, does: 'mark entries as wrong, so that they are not proposed again' },
  remove: { change: { removed: true }, does: 'take entries out of their table' },
  restore: { change: { removed: false }, does: 'bring removed entries back' },
} as const;

function withTable(command: Command): Command {
  return command.option('--table <name>', 'the table', DEFAULT_TABLE);
}

function withRange(command: Command): Command {
  return command
    .option('--stations <refs>', 'only these, with commas between', list)
    .option('--from <epoch>', 'the earliest epoch', epoch)
    .option('--to <epoch>', 'the latest epoch', epoch);
}

function withFilter(command: Command, usualStatus: string): Command {
  return withRange(command)
    .option('--network <name>', 'only its stations')
    .option('--status <list>', `of proposed, accepted and rejected (default: ${usualStatus})`, choices(REVIEW_STATUSES))
    .option(
      '--causes <list>',
      `only jumps with these, of ${JUMP_CAUSES.join(', ').toLowerCase()}`,
      choices(JUMP_CAUSES),
    )
    .option('--kinds <list>', 'only jumps with these, of position and velocity', choices(JUMP_KINDS))
    .option('--as-of <epoch>', 'the table as it stood then', epoch);
}

export function addJumpsCommands(program: Command): void {
  const jumps = program.command('jumps').description('manage the tables of jumps and outlier periods');
  withSheetFlags(withTable(jumps.command('import')))
    .description('add a SINEX discontinuity list, NGL steps, GLOBK renames or a CSV file to a table')
    .argument('<file>')
    .option('--dry-run', 'show the difference, and change nothing')
    .option('--network <name>', 'whose station is meant where several share a code')
    .option(
      '--status <status>',
      'of entries for which the file gives none (default: accepted)',
      choice(REVIEW_STATUSES),
    )
    .option('--format <format>', 'sinex, ngl, globk or csv (default: by the content)', choice(LIST_FORMATS))
    .option('--reason <text>', "why, for the entries' history")
    .action(importCommand);
  withFilter(withTable(jumps.command('export')), 'accepted for SINEX, and all for CSV')
    .description('write a table as a SINEX discontinuity list or as CSV')
    .option(
      '--format <format>',
      'sinex or csv (default: csv for an output named .csv, and else sinex)',
      choice(['SINEX', 'CSV']),
    )
    .option('--output <file>', 'where to write it (default: standard output)')
    .action(exportCommand);
  withRange(withTable(jumps.command('detect')))
    .description('propose jumps, velocity changes and outlier periods')
    .option('--network <names>', 'where to look, with commas between (default: all)', list)
    .option('--frame <name>', 'whose post-seismic models are taken out (default: the frame that has most)')
    .option('--no-candidates', 'look blind, without equipment changes and earthquakes')
    .option('--dry-run', 'show the proposals, and store none')
    .action(detectCommand);
  withFilter(withTable(jumps.command('list')), 'all')
    .description("list a table's entries, with their ids and evidence")
    .option('--removed', 'the removed ones instead')
    .action(entriesCommand);
  for (const [name, { change, does }] of Object.entries(REVISIONS))
    jumps
      .command(name)
      .description(`${does}: all or none`)
      .argument('<ids...>', 'each as ID, or as ID@VERSION to fail if it has changed since')
      .option('--reason <text>', "why, for the entries' history")
      .action(reviseCommand(change));
  jumps
    .command('history')
    .description('show who did what to an entry, when and why')
    .argument('<id>')
    .action(historyCommand);
  jumps
    .command('copy')
    .description('start a table as a copy of another')
    .argument('<from>')
    .argument('<to>')
    .option('--as-of <epoch>', 'copy it as it stood then', epoch)
    .action(copyCommand);
  withFilter(jumps.command('compare'), 'accepted')
    .description('list the entries that are only in one of two tables, or differ')
    .argument('<table>')
    .argument('<other>')
    .option('--tolerance <days>', 'entries further apart are not one event', number, DEFAULT_TOLERANCE_DAYS)
    .option('--other-as-of <epoch>', 'the other table as it stood then', epoch)
    .action(compareCommand);
}
