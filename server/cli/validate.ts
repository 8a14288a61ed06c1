import { basename } from 'node:path';
import type { Command } from 'commander';
import { DensifyError } from '../../errors/densify-error.js';
import { readDomesCatalogue } from '../../formats/lists/domes.js';
import { readEquipment } from '../../formats/registry/equipment.js';
import { useBackend } from '../../geodesy/linalg/backend.js';
import { inUserFile } from '../../jobs/1-base/files/advice.js';
import { readUserFile } from '../../jobs/1-base/files/read-file.js';
import { readerNotices } from '../../jobs/1-base/notices/builders.js';
import type { NamedHistory } from '../../jobs/2-archive/equipment/histories.js';
import { readFrameFiles } from '../../jobs/2-archive/frames/read-frame.js';
import { findFiles } from '../../jobs/2-archive/ingest/paths.js';
import { FAR_MM, type KnownFrame } from '../../jobs/2-archive/validation/place-checks.js';
import { LEAST_DAYS } from '../../jobs/2-archive/validation/self-checks.js';
import {
  type Validation,
  type ValidationLimits,
  type ValidationReferences,
  validateFile,
} from '../../jobs/2-archive/validation/validate.js';
import { readConfig } from '../settings/config.js';
import { number } from './flags.js';
import { type NoticeReporter, printNotices, summingUp } from './notices.js';
import { count, note, print } from './output.js';

interface ValidateFlags extends ValidationLimits {
  readonly catalogue?: string;
  readonly frame?: string;
  readonly psd?: string;
  readonly logs?: readonly string[];
  readonly json?: boolean;
  readonly strict?: boolean;
}

async function read<T extends object>(
  path: string,
  reader: (bytes: Uint8Array) => T,
  report: NoticeReporter = printNotices,
): Promise<T> {
  const { bytes } = await readUserFile(path);
  const content = inUserFile(path, () => reader(bytes));
  if ('warnings' in content) report(readerNotices(content.warnings as string[]), path);
  return content;
}

async function filesAt(paths: readonly string[]): Promise<readonly string[]> {
  const { files, problems } = await findFiles(paths);
  if (problems.length > 0) throw new DensifyError('BAD_FILE', problems.join(' '));
  return files;
}

async function framesOf({ frame, psd }: ValidateFlags): Promise<KnownFrame[]> {
  if (frame === undefined) {
    if (psd !== undefined) throw new DensifyError('BAD_USER_INPUT', '--psd needs --frame.');
    return [];
  }
  const { stations, warnings } = await readFrameFiles(frame, psd);
  printNotices(readerNotices(warnings), frame);
  return [{ name: basename(frame), stations }];
}

async function loadValidationReferences(flags: ValidateFlags): Promise<ValidationReferences> {
  const histories: NamedHistory[] = [];
  const logs = await filesAt(flags.logs ?? []);
  await summingUp('file', logs.length, async (report) => {
    for (const path of logs) {
      const { source, preparedAt, stations } = await read(path, readEquipment, report);
      for (const station of stations) histories.push({ ...station, source, preparedAt, fileName: basename(path) });
    }
  });
  const catalogue = flags.catalogue === undefined ? undefined : await read(flags.catalogue, readDomesCatalogue);
  return { catalogue: catalogue?.entries, frames: await framesOf(flags), histories };
}

function describe(path: string, { findings, notChecked }: Validation): string {
  const lines = findings.map(
    ({ severity, check, line, message }) =>
      `${path}${line === null ? '' : `:${line}`}: ${severity.toLowerCase()}: [${check.toLowerCase()}] ${message}`,
  );
  const verdict = findings[0]?.severity === 'ERROR' ? 'cannot be ingested' : count(findings.length, 'warning');
  const unchecked = notChecked.length > 0 ? `; not checked: ${notChecked.join(', ').toLowerCase()}` : '';
  return [...lines, `${path}: ${verdict}${unchecked}`].join('\n');
}

async function validateCommand(paths: string[], flags: ValidateFlags): Promise<void> {
  useBackend(readConfig().backend);
  const known = await loadValidationReferences(flags);
  for (const path of await filesAt(paths)) {
    const result = await validateFile(path, known, flags).catch((error) =>
      error.code === 'BAD_FILE' ? note(`error: ${error.message}`) : Promise.reject(error),
    );
    if (result) print(flags.json ? JSON.stringify({ path, ...result }) : describe(path, result));
    if (!result || result.findings.some(({ severity }) => flags.strict || severity === 'ERROR')) process.exitCode = 1;
  }
}

export function addValidateCommand(program: Command): void {
  program
    .command('validate')
    .description('check SINEX solution files for errors, without storing them or using a database')
    .argument('<paths...>', 'the files to check, or folders or glob patterns that hold them')
    .option('--catalogue <file>', "check station codes and DOMES numbers against this copy of the IGN's codomes.snx")
    .option(
      '--frame <file>',
      'check station positions against this frame, a cumulative SINEX file or an ITRF SSC table',
    )
    .option('--psd <file>', 'the post-seismic deformation models of the frame given by --frame')
    .option(
      '--logs <path>',
      'check equipment and positions against these site logs, STA files or igs.snx. Give a file, a folder or a glob pattern; the flag can be repeated',
      (path, before: string[] = []) => [...before, path],
    )
    .option(
      '--far-mm <mm>',
      'warn if a station is further than this from its position in the frame, in mm',
      number,
      FAR_MM,
    )
    .option(
      '--least-days <n>',
      'warn if a station has fewer days of data than this in a weekly solution',
      number,
      LEAST_DAYS,
    )
    .option('--json', 'print one line of JSON for each file, instead of text')
    .option('--strict', 'exit with status 1 for a warning, as well as for an error')
    .action(validateCommand);
}
