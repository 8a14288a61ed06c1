import { basename } from 'node:path';
import { sha256 } from '../../../db/files/files.js';
import { datasetKey, type NewDataset, type StoreResult } from '../../../db/ingest/store-dataset.js';
import { datasetByKey } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { FileError } from '../../../formats/input/file-error.js';
import { FILE_LIMITS } from '../../../formats/input/limits.js';
import { plainText } from '../../../formats/input/plain-text.js';
import { readSeries } from '../../../formats/registry/series.js';
import { requireSolutionOrSeriesFormat } from '../../../formats/registry/solutions.js';
import type { StationSolution } from '../../../formats/sinex/solution.js';
import type { SolutionFormat } from '../../../formats/sinex/solution-format.js';
import { inUserFile, inUserFileLater } from '../../1-base/files/advice.js';
import { openBytes, openUserFile } from '../../1-base/files/read-file.js';
import { validName } from '../../1-base/lookup/user-input.js';
import { loadSolutionFile } from '../solutions/load-file.js';
import { selfCheckNotices } from '../validation/self-checks.js';
import { seriesRows } from './series-rows.js';
import { solutionRows } from './solution-rows.js';

export interface PrepareTask {
  /** The file to read. If `bytes` or `copy` is given, this only names the file. */
  readonly path: string;
  readonly bytes?: Uint8Array;
  /** A path to read instead of `path`. */
  readonly copy?: string;
  readonly network?: string;
  /** Refuse a file that lacks its closing line. This is for unattended ingests, where nobody would read the warning. */
  readonly mustBeWhole?: boolean;
  /** The week or day that the file must hold. */
  readonly slot?: string;
}

export type PreparedIngest =
  { readonly kind: 'new'; readonly dataset: NewDataset } | ({ readonly kind: 'known' } & StoreResult);

/** What can be known of a file before its costly part is read, and how to read the rest. */
interface OpenedContent {
  readonly network: string;
  /** With the network, this tells whether the archive has the file already. */
  readonly contentSha256: string;
  /** Whether `contentSha256` is the digest of the decompressed bytes alone. */
  readonly hashesContentAlone: boolean;
  rows(): Omit<NewDataset, 'network' | 'file'>;
}

function defaultNetwork(format: SolutionFormat, text: Buffer): string {
  const problem = 'names no agency to take as the network. Give --network NAME.';
  if (!format.agencyOf) throw new FileError(null, `${format.name} ${problem}`);
  const agency = format.agencyOf(text);
  if (!agency) throw new FileError(1, `the header ${problem}`);
  return validName('network', agency);
}

function validatedRows(solution: StationSolution, contentSha256: string): Omit<NewDataset, 'network' | 'file'> {
  const rows = solutionRows(solution, contentSha256);
  return { ...rows, facts: { ...rows.facts, warnings: [...rows.facts.warnings, ...selfCheckNotices(solution)] } };
}

function openContent(content: Buffer, { path, network, mustBeWhole }: PrepareTask): OpenedContent {
  const text = plainText(content, FILE_LIMITS.sinex);
  const format = requireSolutionOrSeriesFormat(text);
  if (format.kind === 'series') {
    const series = readSeries(text, basename(path));
    // Some series name their station and their frame only in the file's name, so those count as content.
    const contentSha256 = sha256([sha256(content), series.code, series.frame].join());
    return {
      network: network ?? series.producer,
      contentSha256,
      hashesContentAlone: false,
      rows: () => seriesRows(series, contentSha256),
    };
  }
  if (mustBeWhole) format.requireEnd?.(text);
  const contentSha256 = sha256(content);
  return {
    network: network ?? defaultNetwork(format, text),
    contentSha256,
    hashesContentAlone: true,
    rows: () =>
      validatedRows(
        inUserFile(path, () => format.read(text)),
        contentSha256,
      ),
  };
}

/**
 * Does all of an ingest but the storing: it reads and validates a file, and removes its constraints. A solution that the
 * archive already has is not parsed.
 */
export async function prepareSolution(db: Db, task: PrepareTask): Promise<PreparedIngest> {
  const { path, copy = path, slot } = task;
  const { content, bytes } = await inUserFileLater(path, async () =>
    loadSolutionFile(task.bytes ? openBytes(task.bytes) : await openUserFile(copy, path)),
  );
  const requireSlot = (own: string): void => {
    if (own !== (slot ?? own)) throw new DensifyError('BAD_FILE', `${path}: it holds ${own}, and not ${slot}.`);
  };
  const opened = inUserFile(path, () => openContent(content, task));
  const { network, contentSha256 } = opened;
  const known = await datasetByKey(db, datasetKey(network, contentSha256));
  if (known) {
    requireSlot(known.slot);
    return { kind: 'known', outcome: 'unchanged', dataset: known };
  }
  const rows = opened.rows();
  requireSlot(rows.facts.slot);
  // An uncompressed solution can be large, and need not be hashed a second time.
  const digest = opened.hashesContentAlone && content.equals(bytes) ? contentSha256 : sha256(bytes);
  return { kind: 'new', dataset: { network, file: { name: basename(path), bytes, digest }, ...rows } };
}
