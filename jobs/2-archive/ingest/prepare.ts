import { basename } from 'node:path';
import { sha256 } from '../../../db/files/files.js';
import { type NewSolution, type Stored, solutionKey } from '../../../db/ingest/store-solution.js';
import { datasetByKey } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { FileError, inFile, inFileLater } from '../../../formats/input/file-error.js';
import { KINDS } from '../../../formats/input/limits.js';
import { plainText } from '../../../formats/input/plain-text.js';
import { readSeries, seriesLayout } from '../../../formats/series/read.js';
import { headerLine } from '../../../formats/sinex/blocks.js';
import { readHeader } from '../../../formats/sinex/header.js';
import { readSolution, type StationSolution } from '../../../formats/sinex/solution.js';
import { isStacov } from '../../../formats/stacov/read.js';
import { readStacov } from '../../../formats/stacov/solution.js';
import { openBytes, openUserFile } from '../../1-base/files/read-file.js';
import { validName } from '../../1-base/lookup/user-text.js';
import { holdSolution } from '../solutions/hold.js';
import { ownNotices } from '../validation/own.js';
import { seriesRows } from './series-rows.js';
import { solutionRows } from './solution-rows.js';

export interface PrepareTask {
  /** With `bytes` or `copy`, only its name. */
  readonly path: string;
  readonly bytes?: Uint8Array;
  /** Where it is read from, in the place of `path`. */
  readonly copy?: string;
  readonly network?: string;
  /** Where nobody reads the warnings, a file without its last line is refused. */
  readonly mustBeWhole?: boolean;
  /** The week or day that it must be of. */
  readonly slot?: string;
}

export type Prepared = { readonly kind: 'new'; readonly solution: NewSolution } | ({ readonly kind: 'known' } & Stored);

function requireSinex(text: Buffer): void {
  try {
    headerLine(text, false);
  } catch (error) {
    if (!(error instanceof FileError) || error.line === null) throw error;
    throw new FileError(
      error.line,
      `${error.reason} Nor has it a row of a txyz2, tenv3, pos or xyz series, with blanks between the columns, or the first line of a STACOV file.`,
    );
  }
}

function requireWhole(text: Buffer): void {
  if (text.lastIndexOf('%ENDSNX') < 0)
    throw new FileError(null, 'it has no %ENDSNX line, so it was cut short or is still being written.');
}

function networkOf(text: Buffer): string {
  if (isStacov(text))
    throw new FileError(null, 'a STACOV file names no agency to take as the network. Give --network NAME.');
  const { agency } = readHeader(headerLine(text, false));
  if (!agency) throw new FileError(1, 'the header names no agency to take as the network. Give --network NAME.');
  return validName('network', agency);
}

function validatedRows(solution: StationSolution, contentSha256: string): Omit<NewSolution, 'network' | 'file'> {
  const rows = solutionRows(solution, contentSha256);
  return { ...rows, facts: { ...rows.facts, warnings: [...rows.facts.warnings, ...ownNotices(solution)] } };
}

/** All of an ingest but the storing: read, validate and remove constraints. A SINEX file that is already there is not even parsed. */
export async function prepareSolution(
  db: Db,
  { path, bytes, copy = path, network, mustBeWhole, slot }: PrepareTask,
): Promise<Prepared> {
  const { content, ...held } = await inFileLater(path, async () =>
    holdSolution(bytes ? openBytes(bytes) : await openUserFile(copy, path)),
  );
  const file = { name: basename(path), ...held };
  const requireSlot = (own: string): void => {
    if (own !== (slot ?? own)) throw new DensifyError('BAD_FILE', `${path}: it holds ${own}, and not ${slot}.`);
  };
  const text = inFile(path, () => plainText(content, KINDS.sinex));
  const format = isStacov(text) ? 'stacov' : seriesLayout(text) ? 'series' : 'sinex';
  const series = format === 'series' ? inFile(path, () => readSeries(text, file.name)) : undefined;
  if (format === 'sinex') inFile(path, () => requireSinex(text));
  if (format === 'sinex' && mustBeWhole) inFile(path, () => requireWhole(text));
  const name = network ?? series?.producer ?? inFile(path, () => networkOf(text));
  // Some series say whose they are, and in which frame, only in the file's name.
  const contentSha256 = sha256(series ? [sha256(content), series.code, series.frame].join() : content);
  const known = await datasetByKey(db, solutionKey(name, contentSha256));
  if (known) {
    requireSlot(known.slot);
    return { kind: 'known', outcome: 'unchanged', solution: known };
  }
  const rows = series
    ? seriesRows(series, contentSha256)
    : validatedRows(
        inFile(path, () => (format === 'stacov' ? readStacov(text) : readSolution(text))),
        contentSha256,
      );
  requireSlot(rows.facts.slot);
  const digest =
    !series && content.length === file.bytes.length && content.equals(file.bytes) ? contentSha256 : sha256(file.bytes);
  return { kind: 'new', solution: { network: name, file: { ...file, digest }, ...rows } };
}
