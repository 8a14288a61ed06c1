import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import type { Equipment } from '../../geodesy/equipment/equipment.js';
import type { Matrix } from '../../geodesy/linalg/matrix.js';
import type { Vec3 } from '../../geodesy/numerics/vector.js';
import type { StationName } from '../input/station-name.js';
import type { Models } from './models.js';

export interface SinexHeader {
  readonly version: string;
  /** Who made the file; can be empty. */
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
  /** Where it stands in the file. */
  readonly line: number;
}

export interface SinexMatrix {
  readonly triangle: 'L' | 'U';
  readonly type: 'COVA' | 'CORR' | 'INFO';
  /** Whole and symmetric, a row for each parameter in turn. A covariance for CORR too. */
  readonly values: Matrix;
  /** Of the block's title. */
  readonly line: number;
}

/** What a SINEX file says, before any geodesy. Parameters are in the order of their index; an empty block is absent. */
export interface Sinex {
  readonly header: SinexHeader;
  /** To be written: FILE/REFERENCE, by type of information. */
  readonly reference?: Readonly<Record<string, string>>;
  readonly comments: readonly string[];
  /** To be written: the headers of the solutions that went into it. */
  readonly inputs?: readonly (SinexHeader & { readonly parameterCount: number })[];
  /** To be written, one that has no parameters needs `xyz`. */
  readonly sites: readonly (StationName & { readonly xyz?: Vec3 })[];
  /** To be written. */
  readonly equipment?: {
    readonly stations: readonly (DataSpan & { readonly equipment: readonly Equipment[] })[];
    readonly models: Models;
  };
  readonly spans: readonly DataSpan[];
  readonly statistics: Readonly<Record<string, number>>;
  readonly estimates: readonly Parameter[];
  readonly apriori: readonly Parameter[];
  readonly normalVector: readonly Parameter[];
  /** Over `estimates`. */
  readonly estimateMatrix?: SinexMatrix;
  /** Over `apriori`. */
  readonly aprioriMatrix?: SinexMatrix;
  /** Over `normalVector`. */
  readonly normalMatrix?: SinexMatrix;
  readonly warnings: readonly string[];
}

export function siteKey({ code, point, solution }: SiteKey): string {
  return `${code}|${point}|${solution}`;
}

export function describeParameter({ type, code, index }: Parameter): string {
  return `parameter ${index} (${type} ${code})`;
}
