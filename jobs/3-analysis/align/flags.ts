import { DensifyError } from '../../../errors/densify-error.js';
import { ALIGNMENT_DEFAULTS, type AlignmentRequest } from './request.js';

/** An alignment as the command line and a query string give it. */
export interface AlignmentFlags
  extends Partial<Pick<AlignmentRequest, 'frame' | 'method' | 'stations' | 'parameters' | 'weighting'>> {
  readonly alignTo?: string;
  readonly keepOutliers?: boolean;
}

/** Returns undefined if the flags name no target, which means that no alignment is asked for. */
export function alignmentFromFlags(flags: AlignmentFlags): AlignmentRequest | undefined {
  const { frame, alignTo, method, stations, parameters, weighting, keepOutliers } = flags;
  if (frame !== undefined && alignTo !== undefined)
    throw new DensifyError(
      'BAD_USER_INPUT',
      'An alignment has one target. Give either a frame or a network to align to, and not both.',
    );
  if (frame === undefined && alignTo === undefined) {
    if (method || stations || parameters || weighting || keepOutliers)
      throw new DensifyError(
        'BAD_USER_INPUT',
        'These options apply only to an alignment. Give its target (a frame, or a network to align to), or leave them out.',
      );
    return undefined;
  }
  return {
    ...ALIGNMENT_DEFAULTS,
    ...(method && { method }),
    ...(parameters && { parameters }),
    ...(weighting && { weighting }),
    frame,
    network: alignTo,
    stations,
    rejectOutliers: !keepOutliers,
  };
}
