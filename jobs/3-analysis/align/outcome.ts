import type { Position } from '../../../db/solutions/positions.js';
import type { Aligned } from '../../../geodesy/alignment/align.js';
import { amplificationAt, type Carrier, carry } from '../../../geodesy/alignment/datum.js';
import { enuRotation, enuSigmas } from '../../../geodesy/coordinates/ellipsoid.js';
import type { Helmert } from '../../../geodesy/coordinates/helmert.js';
import { flatten, type Mat3, type Vec3, vectorAt } from '../../../geodesy/numerics/vector.js';
import type { Notice } from '../../1-base/notices/notice.js';

/** A solution's alignment, in flat arrays that are cheap to send between threads and to keep. */
export interface AlignedSolution {
  readonly kind: 'aligned';
  readonly helmert: Helmert | null;
  readonly rmsEnu: Vec3;
  readonly misfitEnu: Vec3;
  readonly covarianceFactor: number;
  readonly warnings: readonly Notice[];
  /** The entries that were computed: those asked for, and the references. */
  readonly entries: Int32Array;
  readonly xyz: Float64Array;
  /** Nine numbers for each entry. Absent unless sigmas were asked for. */
  readonly blocks?: Float64Array;
  readonly carrier: Carrier;
  /** Where the carrier alone moves the stations: the coordinates that it starts from. It then serves any other station too. */
  readonly carries?: 'xyz' | 'freeXyz';
  readonly referenceEntries: Int32Array;
  readonly residualsEnu: Float64Array;
  readonly rejected: Uint8Array;
}

export type AlignmentOutcome = AlignedSolution | { readonly kind: 'failed'; readonly reason: string };

/** A station's coordinates, ready to show. */
export interface Placed {
  readonly xyz: Vec3;
  readonly block: Mat3 | null;
  readonly sigmaEnu: Vec3 | null;
}

/** Past this, a millimetre at the reference stations is a centimetre here. */
const LARGEST_AMPLIFICATION = 10;
export const FAR_FROM_REFERENCES =
  'The reference stations are too close together for this distance from them, so their errors grow more than tenfold';

/** `sharedSigma` is added to every coordinate's, for motion that the reference stations may share. */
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

function placed(xyz: Vec3, block: Mat3 | null): Placed {
  return { xyz, block, sigmaEnu: block && enuSigmas(enuRotation(xyz), block) };
}

export function asPublished({ xyz, block, hasSigma }: Position): Placed {
  return placed(xyz, hasSigma ? block : null);
}

export function holds({ entries, carries }: AlignedSolution, position: Position, withSigmas: boolean): boolean {
  return (!withSigmas && carries !== undefined && position[carries] !== undefined) || entries.includes(position.entry);
}

export function asAligned({ entries, xyz, blocks, carrier, carries }: AlignedSolution, position: Position): Placed {
  const i = entries.indexOf(position.entry);
  if (i >= 0)
    return placed(vectorAt(xyz, i), blocks && position.hasSigma ? [...blocks.subarray(9 * i, 9 * i + 9)] : null);
  const start = carries && position[carries];
  if (!start) throw new Error(`Entry ${position.entry} was not aligned`);
  return placed(carry(carrier, start), null);
}

export function isFarFromReferences({ carrier }: Pick<Aligned, 'carrier'>, { xyz }: Position): boolean {
  return amplificationAt(carrier, xyz) > LARGEST_AMPLIFICATION;
}
