import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import type { Equipment } from '../../geodesy/equipment/equipment.js';
import type { Matrix } from '../../geodesy/linalg/matrix.js';
import type { Vec3 } from '../../geodesy/numerics/vector.js';
import type { StationName } from '../input/station-name.js';
import type { Models } from './models.js';

export interface SinexHeader {
  readonly version: string;
  /** The agency that made the file. It can be empty. */
  readonly agency: string;
  readonly created: Epoch | null;
  readonly start: Epoch | null;
  readonly end: Epoch | null;
}

/** Site code (upper case), point code and solution number. The last two are empty where blank or dashes. */
export interface SiteKey {
  readonly code: string;
  readonly point: string;
  readonly solution: string;
}

/** A row of SOLUTION/EPOCHS. */
export interface DataSpan extends SiteKey {
  readonly start: Epoch | null;
  readonly end: Epoch | null;
  readonly mean: Epoch | null;
}

/** A row of ESTIMATE, APRIORI or NORMAL_EQUATION_VECTOR. */
export interface Parameter extends SiteKey {
  /** The index column, to which the matrices refer. */
  readonly index: number;
  readonly type: string;
  readonly epoch: Epoch | null;
  readonly unit: string;
  /** 0 tight, 1 significant, 2 loose or none. */
  readonly constraint: string;
  readonly value: number;
  /** Zero where the file gives none. */
  readonly sigma: number;
  /** The row's line number in the file. */
  readonly line: number;
}

export interface SinexMatrix {
  readonly triangle: 'L' | 'U';
  readonly type: 'COVA' | 'CORR' | 'INFO';
  /** The full symmetric matrix, with a row for each parameter in order. A CORR matrix is converted to a covariance. */
  readonly values: Matrix;
  /** The line number of the block's title. */
  readonly line: number;
}

/**
 * The content of a SINEX file, before any computation. Parameters are sorted by their index. An empty block counts as
 * absent.
 */
export interface Sinex {
  readonly header: SinexHeader;
  /** Only for writing: FILE/REFERENCE, by type of information. */
  readonly reference?: Readonly<Record<string, string>>;
  readonly comments: readonly string[];
  /** Only for writing: the headers of the solutions that were combined into this one. */
  readonly inputs?: readonly (SinexHeader & { readonly parameterCount: number })[];
  /** The rows of SITE/ID. A station that has no parameters is written only if it has `xyz`. */
  readonly sites: readonly (StationName & { readonly xyz?: Vec3 })[];
  /** Only for writing. */
  readonly equipment?: {
    readonly stations: readonly (DataSpan & { readonly equipment: readonly Equipment[] })[];
    readonly models: Models;
  };
  readonly spans: readonly DataSpan[];
  readonly statistics: Readonly<Record<string, number>>;
  readonly estimates: readonly Parameter[];
  readonly apriori: readonly Parameter[];
  readonly normalVector: readonly Parameter[];
  /** Its rows follow `estimates`. */
  readonly estimateMatrix?: SinexMatrix;
  /** Its rows follow `apriori`. */
  readonly aprioriMatrix?: SinexMatrix;
  /** Its rows follow `normalVector`. */
  readonly normalMatrix?: SinexMatrix;
  readonly warnings: readonly string[];
}

export function siteKey({ code, point, solution }: SiteKey): string {
  return `${code}|${point}|${solution}`;
}

export function describeParameter({ type, code, index }: Parameter): string {
  return `parameter ${index} (${type} ${code})`;
}
