import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Command } from 'commander';
import type { Dataset } from '../../db/solutions/dataset.js';
import { requireSolution } from '../../db/solutions/dataset.js';
import { datasetByKey, listDatasets } from '../../db/solutions/solutions.js';
import type { Db } from '../../db/sql/connect.js';
import { DensifyError } from '../../errors/densify-error.js';
import { listed } from '../../errors/listed.js';
import { printable, quoted } from '../../formats/input/text.js';
import { writeOut } from '../../jobs/1-base/files/write-file.js';
import { DEFAULT_TABLE, requireNetwork } from '../../jobs/1-base/lookup/lookup.js';
import { MOST_SUBJECTS_NAMED } from '../../jobs/1-base/notices/summarise.js';
import { type AlignmentFlags, alignmentFromFlags } from '../../jobs/3-analysis/align/flags.js';
import {
  PRODUCT_FORMATS,
  type ProductFormat,
  type ProductRequest,
  productFiles,
} from '../../jobs/4-output/products/files.js';
import { withAlignmentFlags } from './alignment-flags.js';
import { withArchive } from './archive.js';
import { choices, week } from './flags.js';
import { summingUp } from './notices.js';
import { note, print } from './output.js';

interface ExportFlags extends Pick<ProductRequest, 'table' | 'agency' | 'datum' | 'inFrame'>, AlignmentFlags {
  readonly network?: string;
  readonly week?: number;
  readonly format?: readonly ProductFormat[];
  readonly folder?: string;
}

function badInput(message: string): DensifyError {
  return new DensifyError('BAD_USER_INPUT', message);
}

async function solutionsOf(
  db: Db,
  id: string | undefined,
  { network, week: gpsWeek }: ExportFlags,
): Promise<Dataset[]> {
  if (id !== undefined && network === undefined && gpsWeek === undefined) {
    const solution = await datasetByKey(db, printable(id));
    if (solution) return [solution];
    throw new DensifyError('NOT_FOUND', `There is no solution with the id ${quoted(id)}.`);
  }
  if (id !== undefined || network === undefined)
    throw badInput("Give either a solution's id or --network. --week can be used only with --network.");
  const found = await listDatasets(db, {
    networkIds: [(await requireNetwork(db, network)).id],
    gpsWeeks: gpsWeek === undefined ? undefined : [gpsWeek],
  });
  if (found.length > 0) return found;
  throw new DensifyError('NOT_FOUND', `${network} has no solution${gpsWeek ? ` in GPS week ${gpsWeek}` : ''}.`);
}

function noteReplaced(paths: readonly string[]): void {
  const sum = `${paths.length} files (${listed(paths, MOST_SUBJECTS_NAMED)}) are`;
  for (const which of paths.length > MOST_SUBJECTS_NAMED ? [sum] : paths.map((path) => `${path} is`))
    note(`warning: ${which} replaced. Use --agency to give the new files other names.`);
}

function exportCommand(id: string | undefined, flags: ExportFlags): Promise<void> {
  const { format: formats = ['sinex'], folder, table, agency, datum, inFrame } = flags;
  const alignment = alignmentFromFlags(flags);
  return withArchive(async ({ workspace: { db, threads } }) => {
    threads.loadBackend();
    const solutions = await solutionsOf(db, id, flags);
    if (folder === undefined && solutions.length * formats.length > 1)
      throw badInput(`That is ${solutions.length * formats.length} files. Give --folder for them.`);
    if (folder !== undefined) await mkdir(folder, { recursive: true });
    const written = new Set<string>();
    const replaced: string[] = [];
    await summingUp('solution', solutions.length, async (report) => {
      for (const solution of solutions) {
        try {
          const { files, warnings } = await productFiles(
            db,
            { solution: requireSolution(solution), alignment, table, agency, datum, inFrame },
            formats,
          );
          report(warnings, solution.slot);
          for (const { name, pieces } of files) {
            const path = folder === undefined ? undefined : join(folder, name);
            if (written.has(name))
              throw badInput(
                `${solution.slot} would overwrite another solution's ${name}. Export it by its id, ${solution.key}.`,
              );
            written.add(name);
            if (path && existsSync(path)) replaced.push(path);
            await writeOut(pieces, path);
            if (path) print(path);
          }
        } catch (error) {
          if (!(error instanceof DensifyError) || !['CANNOT_ALIGN', 'BAD_USER_INPUT'].includes(error.code)) throw error;
          note(`error: ${error.message}`);
          process.exitCode = 1;
        }
      }
    }).finally(() => noteReplaced(replaced));
  });
}

export function addExportCommand(program: Command): void {
  withAlignmentFlags(program.command('export'))
    .description('write solutions as SINEX or Bernese CRD files, either aligned or as they are stored')
    .argument('[solution-id]', 'the id of one solution to export, instead of --network')
    .option('--network <name>', 'export all the current solutions of this network')
    .option('--week <n>', 'with --network, export only the solutions of this GPS week', week)
    .option(
      '--in-frame <name>',
      'after any alignment, transform the coordinates to this published frame, such as ETRF2000',
    )
    .option('--table <name>', 'the curation table whose accepted outlier periods apply to the alignment', DEFAULT_TABLE)
    .option(
      '--format <names>',
      'the formats to write: sinex, crd, or sinex,crd for both (default: sinex)',
      choices(PRODUCT_FORMATS),
    )
    .option('--agency <code>', 'the agency code in the header and the name of an aligned file (default: DFY)')
    .option(
      '--datum <name>',
      "the name of the datum in a CRD file's header (default: the name of the alignment's target)",
    )
    .option(
      '--folder <path>',
      'write the files to this folder, with IGS long file names. Without it, a single file is written to standard output',
    )
    .action(exportCommand);
}
