import type { Command } from 'commander';
import { DensifyError } from '../../errors/densify-error.js';
import { changeDefault } from '../../jobs/3-analysis/align/default-alignment.js';
import { type AlignmentFlags, alignmentFromFlags } from '../../jobs/3-analysis/align/flags.js';
import { withAlignmentFlags } from './alignment-flags.js';
import { withArchive } from './archive.js';
import { print } from './output.js';

function alignCommand(name: string, flags: AlignmentFlags & { none?: boolean }): Promise<void> {
  const alignment = alignmentFromFlags(flags);
  if (Boolean(alignment) === Boolean(flags.none))
    throw new DensifyError('BAD_USER_INPUT', 'Give exactly one of --frame, --align-to and --none.');
  return withArchive(async ({ workspace }) => {
    const network = await changeDefault(workspace.db, name, alignment);
    const how = alignment && `is aligned to ${alignment.frame ?? alignment.network} by ${alignment.method} by default`;
    print(`${network.name} ${how ?? 'has no default alignment'}`);
  });
}

export function addNetworkCommands(program: Command): void {
  withAlignmentFlags(program.command('network').description('manage networks').command('align'))
    .description("set a network's default alignment, which downloads and coordinate queries use when they name none")
    .argument('<name>', "the network's name")
    .option('--none', 'remove the default alignment')
    .action(alignCommand);
}
