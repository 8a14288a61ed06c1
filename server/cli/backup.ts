import type { Command } from 'commander';
import { sum } from '../../geodesy/numerics/statistics.js';
import { withDatabase, withExistingArchive } from '../../jobs/1-base/workspace/database.js';
import { backUp } from '../../jobs/4-output/backup/backup.js';
import { type BackupSummary, verifyBackup, withBackup } from '../../jobs/4-output/backup/file.js';
import { restore } from '../../jobs/4-output/backup/restore.js';
import { checkArchive } from '../../jobs/4-output/check/check.js';
import { readConfig } from '../settings/config.js';
import { count, note, print, showShare } from './output.js';

function describe({ manifest, bytes, rowCounts }: BackupSummary): string {
  const size = [count(rowCounts.get('solution') ?? 0, 'solution'), count(sum([...rowCounts.values()]), 'row')];
  return `${size.join(', ')}, ${(bytes / 1e6).toFixed(1)} MB, written by ${manifest.software} at ${manifest.createdAt}`;
}

async function backupCommand(file: string): Promise<void> {
  const summary = await withExistingArchive(readConfig(), (db) => backUp(db, file));
  print(`Backed up to ${file}: ${describe(summary)}`);
}

async function restoreCommand(file: string): Promise<void> {
  const config = readConfig();
  const restored = await restore(file, (use) => withDatabase(config, use), showShare());
  for (const added of restored.leftOut) note(`warning: the ${added} is not Densify's, and was left out.`);
  print(`Restored ${file}: ${describe(restored)}. The positions are in a ${restored.storage}.`);
}

async function checkCommand(file: string | undefined): Promise<void> {
  if (file !== undefined) return print(`${file} is whole: ${describe(await withBackup(file, verifyBackup))}`);
  await withExistingArchive(readConfig(), async (db) => {
    let total = 0;
    for await (const { check, problemCount, problems } of checkArchive(db)) {
      print(`${check}: ${problemCount === 0 ? 'ok' : count(problemCount, 'problem')}`);
      for (const problem of problems) print(`  ${problem}`);
      if (problemCount > problems.length) print(`  And ${problemCount - problems.length} more.`);
      total += problemCount;
    }
    print(total === 0 ? 'The archive is sound.' : `The archive has ${count(total, 'problem')}.`);
    if (total > 0) process.exitCode = 1;
  });
}

export function addBackupCommands(program: Command): void {
  program
    .command('backup')
    .description('write the whole archive and its history to one file, even while the archive is in use')
    .argument('<file>', 'the backup file to write')
    .action(backupCommand);
  program
    .command('restore')
    .description('load a backup into an empty database or a new data folder')
    .argument('<file>', 'a file that `densify backup` has written')
    .action(restoreCommand);
  program
    .command('check')
    .description('check the archive, or a backup file, for damage and inconsistencies')
    .argument('[file]', 'a backup file to check instead of the archive, which needs no database')
    .action(checkCommand);
}
