// Writes a solution as SINEX or as Bernese CRD, either aligned or as it is stored.

import { readOriginal } from '../../../db/files/files.js';
import type { Solution } from '../../../db/solutions/dataset.js';
import { type Position, positionsIn } from '../../../db/solutions/positions.js';
import type { Db } from '../../../db/sql/connect.js';
import { now } from '../../../db/sql/expressions.js';
import { type Station, stationsByRecord } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { plainText } from '../../../formats/input/plain-text.js';
import { decodeText, quoted } from '../../../formats/input/text.js';
import { writeCrd } from '../../../formats/products/crd.js';
import { isAgency, longName } from '../../../formats/products/long-name.js';
import type { Product } from '../../../formats/products/product.js';
import { productSinex } from '../../../formats/products/sinex.js';
import { OWN_AGENCY, sinexPieces } from '../../../formats/sinex/write.js';
import { ifDefinite } from '../../../geodesy/linalg/invert.js';
import type { Vec3 } from '../../../geodesy/numerics/vector.js';
import { targetFrameOf } from '../../../geodesy/published/transformation.js';
import type { Notice } from '../../1-base/notices/notice.js';
import { SOFTWARE } from '../../1-base/workspace/version.js';
import { inputHistoryOf, loadSolutionMetadata } from '../../2-archive/solutions/solution-metadata.js';
import { transformationFromTarget } from '../../3-analysis/align/in-frame.js';
import type { AlignmentRequest } from '../../3-analysis/align/request.js';
import { cannotAlignError } from '../../3-analysis/align/whole.js';
import { reportsOf } from '../../3-analysis/combine/report.js';
import { alignForProduct, type ProductAlignment } from './aligned.js';

export const PRODUCT_FORMATS = ['sinex', 'crd'] as const;
export type ProductFormat = (typeof PRODUCT_FORMATS)[number];

export interface ProductRequest {
  readonly solution: Solution;
  /** Without an alignment, the solution is given as it is stored. */
  readonly alignment?: AlignmentRequest;
  /** A published frame to which the solution is transformed after the alignment. */
  readonly inFrame?: string;
  readonly table: string;
  /** The agency code for the header and the file's name. */
  readonly agency?: string;
  /** The datum's name in a CRD file's header. By default, the name of the alignment's target. */
  readonly datum?: string;
}

export interface ProductFile {
  readonly name: string;
  readonly pieces: Iterable<string | Uint8Array>;
}

/** A response is built as one string, and the SINEX file of this many stations is about 120 MB. */
const MOST_STATIONS_IN_RESPONSE = 1000;
const MOST_BYTES_IN_RESPONSE = 2 ** 28;

export function agencyOf({ agency = OWN_AGENCY }: Pick<ProductRequest, 'agency'>): string {
  if (!isAgency(agency))
    throw new DensifyError('BAD_USER_INPUT', `${quoted(agency)} is not an agency code. Give three letters or digits.`);
  return agency.toUpperCase();
}

export function fileNameOf(request: ProductRequest, format: ProductFormat): string {
  const { solution, alignment } = request;
  if (alignment) return longName(agencyOf(request), 'FIN', solution, format);
  const own = `${solution.fileName}`.replace(/(\.(gz|z))+$/i, '');
  return format === 'sinex' ? own : `${own.replace(/_SOL\.SNX$/i, '_CRD').replace(/\.(snx|ssc)$/i, '')}.CRD`;
}

async function productOf(
  db: Db,
  request: ProductRequest,
  positions: readonly Position[],
  productAlignment: ProductAlignment | undefined,
): Promise<Product> {
  const { solution } = request;
  const [[metadata], [report]] = [await loadSolutionMetadata(db, [solution]), await reportsOf(db, [solution.id])];
  const byRecord = await stationsByRecord(
    db,
    positions.map(({ recordId }) => recordId),
  );
  const datumStations = new Set(report?.datum.recordIds.map((id) => byRecord.get(id)?.id));
  const target = productAlignment?.alignment.target.name;
  return {
    agency: agencyOf(request),
    title: `${solution.slot}${target ? `, aligned to ${target}` : ''}: ${solution.fileName}`,
    software: SOFTWARE,
    datum: request.datum ?? target ?? report?.datum.name ?? 'UNKNOWN',
    created: await now(db),
    start: solution.dataStart,
    end: solution.dataEnd,
    comments: productAlignment
      ? [...productAlignment.comments, ...productAlignment.warnings.map(({ message }) => `Warning: ${message}`)]
      : [],
    inputs: inputHistoryOf([solution]),
    stations: positions.map((position, i) => {
      const { code, domes, description } = byRecord.get(position.recordId) as Station;
      const { point, solution: number, ...use } = metadata.of(position);
      return {
        ...use,
        code,
        point,
        solution: number,
        domes,
        description,
        epoch: position.epoch,
        mean: position.dataEpoch,
        xyz: productAlignment?.aligned.xyz[i] ?? position.xyz,
        isReference: productAlignment?.references.has(i) ?? datumStations.has(position.stationId),
      };
    }),
    models: metadata.models,
  };
}

/** A file for each format. */
export async function productFiles(
  db: Db,
  request: ProductRequest,
  formats: readonly ProductFormat[],
): Promise<{ files: ProductFile[]; warnings: readonly Notice[] }> {
  const { solution, alignment, table } = request;
  const names = formats.map((format) => fileNameOf(request, format));
  const positions = await positionsIn(db, [solution], 'published');
  const productAlignment =
    alignment &&
    (await alignForProduct(db, solution, positions, { alignment, table, withSigmas: formats.includes('sinex') }));
  const toRequestedFrame =
    request.inFrame === undefined ? undefined : await transformationFromTarget(db, alignment, request.inFrame);
  const transformed = (xyz: Vec3, i: number): Vec3 => toRequestedFrame?.apply({ xyz }, positions[i].epoch).xyz ?? xyz;
  const own = await productOf(db, request, positions, productAlignment);
  const product = toRequestedFrame
    ? {
        ...own,
        title: `In ${targetFrameOf(toRequestedFrame)}: ${own.title}`,
        datum: request.datum ?? targetFrameOf(toRequestedFrame),
        comments: [`Transformed, a priori values too: ${toRequestedFrame.path.join(' > ')}.`, ...own.comments],
        stations: own.stations.map((station, i) => ({ ...station, xyz: transformed(station.xyz, i) })),
      }
    : own;
  const piecesOf = async (format: ProductFormat): Promise<ProductFile['pieces']> => {
    if (format === 'crd') return [writeCrd(product)];
    if (!productAlignment) return [plainText(await readOriginal(db, solution.fileId as number))];
    const matrices = ifDefinite(productAlignment.aligned.constrained);
    if (!matrices)
      throw cannotAlignError(
        solution,
        'Its covariance is singular, so a SINEX file cannot state the constraints of this method. Use HELMERT.',
      );
    return sinexPieces(productSinex(product, { ...matrices, apriori: matrices.apriori.map(transformed) }));
  };
  const files: ProductFile[] = [];
  for (const [i, format] of formats.entries()) files.push({ name: names[i], pieces: await piecesOf(format) });
  return { files, warnings: productAlignment?.warnings ?? [] };
}

/** One file as a string, for a GraphQL response. */
export async function productText(
  db: Db,
  { format, ...request }: ProductRequest & { format: ProductFormat },
): Promise<string> {
  const tooLarge = new DensifyError(
    'TOO_LARGE',
    'This SINEX file is too large for a response. Write it with `densify export`.',
  );
  if (format === 'sinex' && request.alignment && request.solution.stationCount > MOST_STATIONS_IN_RESPONSE)
    throw tooLarge;
  const [...pieces] = (await productFiles(db, request, [format])).files[0].pieces;
  if (pieces[0].length > MOST_BYTES_IN_RESPONSE) throw tooLarge;
  return pieces.map((piece) => (typeof piece === 'string' ? piece : decodeText(piece))).join('');
}
