// The result of aligning a solution, in the compact form that is cached, and the functions that read a position from
// it.

import type { Position } from '../../../db/solutions/positions.js';
import type { Aligned } from '../../../geodesy/alignment/align.js';
import { amplificationAt, type Carrier, carry } from '../../../geodesy/alignment/datum.js';
import { enuRotation, enuSigmas } from '../../../geodesy/coordinates/ellipsoid.js';
import type { Helmert } from '../../../geodesy/coordinates/helmert.js';
import { flatten, type Mat3, type Vec3, vectorAt } from '../../../geodesy/numerics/vector.js';
import type { Notice } from '../../1-base/notices/notice.js';

/** A solution's alignment, in flat arrays that are cheap to send between threads and to cache. */
export interface AlignedSolution {
  readonly kind: 'aligned';
  readonly helmert: Helmert | null;
  readonly rmsEnu: Vec3;
  readonly misfitEnu: Vec3;
  readonly covarianceFactor: number;
  readonly warnings: readonly Notice[];
  /** The entry numbers of the positions that were aligned: the requested stations and the reference stations. */
  readonly entries: Int32Array;
  readonly xyz: Float64Array;
  /** Each entry's 3x3 covariance, as nine numbers. Absent unless sigmas were asked for. */
  readonly blocks?: Float64Array;
  readonly carrier: Carrier;
  /**
   * Set if the alignment is a plain Helmert transformation, and names the coordinates that it applies to. Any other
   * station of the solution can then be aligned with `carrier` alone, without sigmas.
   */
  readonly carrierInput?: 'xyz' | 'freeXyz';
  readonly referenceEntries: Int32Array;
  readonly residualsEnu: Float64Array;
  readonly rejected: Uint8Array;
}

export type AlignmentOutcome = AlignedSolution | { readonly kind: 'failed'; readonly reason: string };

/** A station's coordinates with their covariance and sigmas, which are null if unknown or not asked for. */
export interface PositionWithSigmas {
  readonly xyz: Vec3;
  readonly block: Mat3 | null;
  readonly sigmaEnu: Vec3 | null;
}

/** Above this factor, an error of 1 mm at the reference stations grows to more than 1 cm at a station. */
const LARGEST_AMPLIFICATION = 10;
export const FAR_FROM_REFERENCES_MESSAGE =
  'The reference stations are too close together for stations this far from them, where their errors grow more than tenfold';

/**
 * `sharedSigma`, in metres, is added in quadrature to every coordinate's sigma. It allows for unmodelled motion that
 * the reference stations may share.
 */
export function packAligned(
  aligned: Aligned,
  positions: readonly Position[],
  references: readonly number[],
  withSigmas: boolean,
  sharedSigma = 0,
): Omit<AlignedSolution, 'warnings'> {
  return {
    kind: 'aligned',
    helmert: aligned.helmert,
    rmsEnu: aligned.rmsEnu,
    misfitEnu: aligned.misfitEnu,
    covarianceFactor: aligned.covarianceFactor,
    entries: new Int32Array(positions.map(({ entry }) => entry)),
    xyz: flatten(aligned.xyz),
    blocks: withSigmas
      ? Float64Array.from(
          aligned.blocksWithReferenceErrors().flat(),
          (value, at) => value + ((at % 9) % 4 === 0 ? sharedSigma ** 2 : 0),
        )
      : undefined,
    carrier: aligned.carrier,
    referenceEntries: new Int32Array(references.map((index) => positions[index].entry)),
    residualsEnu: flatten(aligned.residuals.map(({ enu }) => enu)),
    rejected: new Uint8Array(aligned.residuals.map(({ rejected }) => Number(rejected))),
  };
}

function withEnuSigmas(xyz: Vec3, block: Mat3 | null): PositionWithSigmas {
  return { xyz, block, sigmaEnu: block && enuSigmas(enuRotation(xyz), block) };
}

export function asPublished({ xyz, block, hasSigma }: Position): PositionWithSigmas {
  return withEnuSigmas(xyz, hasSigma ? block : null);
}

/** Whether `asAligned` can give this position's coordinates from the result. */
export function hasCoordinatesFor(
  { entries, carrierInput }: AlignedSolution,
  position: Position,
  withSigmas: boolean,
): boolean {
  return (
    (!withSigmas && carrierInput !== undefined && position[carrierInput] !== undefined) ||
    entries.includes(position.entry)
  );
}

export function asAligned(
  { entries, xyz, blocks, carrier, carrierInput }: AlignedSolution,
  position: Position,
): PositionWithSigmas {
  const i = entries.indexOf(position.entry);
  if (i >= 0)
    return withEnuSigmas(vectorAt(xyz, i), blocks && position.hasSigma ? [...blocks.subarray(9 * i, 9 * i + 9)] : null);
  const start = carrierInput && position[carrierInput];
  if (!start) throw new Error(`Entry ${position.entry} was not aligned`);
  return withEnuSigmas(carry(carrier, start), null);
}

export function isFarFromReferences({ carrier }: Pick<Aligned, 'carrier'>, { xyz }: Position): boolean {
  return amplificationAt(carrier, xyz) > LARGEST_AMPLIFICATION;
}
