// The `jumps` commands, and their flags.
import type { Command } from 'commander';
import { LIST_FORMATS } from '../../formats/registry/jump-lists.js';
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
  accept: { change: { status: 'ACCEPTED' }, description: 'accept entries, so that computations use them' },
  reject: {
    change: { status: 'REJECTED' },
    description: 'reject entries as wrong, so that they are not proposed again',
  },
  remove: { change: { removed: true }, description: 'remove entries from their table, keeping their history' },
  restore: { change: { removed: false }, description: 'return removed entries to their table' },
} as const;

function withTable(command: Command): Command {
  return command.option('--table <name>', 'the curation table', DEFAULT_TABLE);
}

function withRange(command: Command): Command {
  return command
    .option('--stations <refs>', 'include only these stations (default: all)', list)
    .option('--from <epoch>', 'the earliest epoch to include (default: no limit)', epoch)
    .option('--to <epoch>', 'the latest epoch to include (default: no limit)', epoch);
}

function withFilter(command: Command, usualStatus: string): Command {
  return withRange(command)
    .option('--network <name>', "include only this network's stations (default: all)")
    .option(
      '--status <list>',
      `include only entries with these statuses: any of proposed, accepted and rejected (default: ${usualStatus})`,
      choices(REVIEW_STATUSES),
    )
    .option(
      '--causes <list>',
      `include only jumps with these causes: any of ${JUMP_CAUSES.join(', ').toLowerCase()}`,
      choices(JUMP_CAUSES),
    )
    .option('--kinds <list>', 'include only jumps of these kinds: position, velocity or both', choices(JUMP_KINDS))
    .option('--as-of <epoch>', 'use the table as it was at this time (default: now)', epoch);
}

export function addJumpsCommands(program: Command): void {
  const jumps = program
    .command('jumps')
    .description('manage the curation tables, which hold jumps (discontinuities) and outlier periods');
  withSheetFlags(withTable(jumps.command('import')))
    .description('add the entries of a file to a curation table')
    .argument('<file>', "a SINEX discontinuity list, NGL's list of steps, a GLOBK rename file or a CSV file")
    .option('--dry-run', 'show what would be added or changed, without changing anything')
    .option('--network <name>', 'where several stations share a code, choose the station of this network')
    .option(
      '--status <status>',
      'the status of entries that have none in the file: proposed, accepted or rejected (default: accepted)',
      choice(REVIEW_STATUSES),
    )
    .option(
      '--format <format>',
      "the file's format: sinex, ngl, globk or csv (default: recognised from the content)",
      choice(LIST_FORMATS),
    )
    .option('--reason <text>', "the reason for the change, which is recorded in each entry's history")
    .action(importCommand);
  withFilter(withTable(jumps.command('export')), 'accepted for SINEX, and all for CSV')
    .description('write a curation table as a SINEX discontinuity list or as CSV')
    .option(
      '--format <format>',
      'the output format: sinex or csv (default: csv if --output ends in .csv, or else sinex)',
      choice(['SINEX', 'CSV']),
    )
    .option('--output <file>', 'the file to write (default: standard output)')
    .action(exportCommand);
  withRange(withTable(jumps.command('detect')))
    .description(
      "search the stations' histories for jumps, velocity changes and outlier periods, and propose them for review",
    )
    .option('--network <names>', 'the networks to search, separated by commas (default: all)', list)
    .option(
      '--frame <name>',
      'the frame whose post-seismic models are subtracted before the search (default: the frame with models for the most stations of the network)',
    )
    .option('--no-candidates', 'search without the help of known equipment changes and earthquakes')
    .option('--dry-run', 'show the proposals, without storing them')
    .action(detectCommand);
  withFilter(withTable(jumps.command('list')), 'all')
    .description("list a table's entries, with their ids and evidence")
    .option('--removed', 'list the entries that have been removed, instead of the current ones')
    .action(entriesCommand);
  for (const [name, { change, description }] of Object.entries(REVISIONS))
    jumps
      .command(name)
      .description(`${description}; if one fails, none is changed`)
      .argument(
        '<ids...>',
        "the entries' ids, from `jumps list`. With ID@VERSION, the command fails if the entry has changed since that version",
      )
      .option('--reason <text>', "the reason for the change, which is recorded in each entry's history")
      .action(reviseCommand(change));
  jumps
    .command('history')
    .description('show each change to an entry, with its author, time and reason')
    .argument('<id>', "the entry's id, from `jumps list`")
    .action(historyCommand);
  jumps
    .command('copy')
    .description('create a curation table as a copy of another')
    .argument('<from>', 'the table to copy')
    .argument('<to>', 'the name of the new table')
    .option('--as-of <epoch>', 'copy the table as it was at this time (default: now)', epoch)
    .action(copyCommand);
  withFilter(jumps.command('compare'), 'accepted')
    .description('list the entries that are in only one of two tables, or that differ between them')
    .argument('<table>', 'the first table; entries that only it has are marked <')
    .argument('<other>', 'the second table; entries that only it has are marked >')
    .option(
      '--tolerance <days>',
      'entries of the two tables count as the same event if they are at most this many days apart',
      number,
      DEFAULT_TOLERANCE_DAYS,
    )
    .option('--other-as-of <epoch>', 'use the second table as it was at this time (default: now)', epoch)
    .action(compareCommand);
}
