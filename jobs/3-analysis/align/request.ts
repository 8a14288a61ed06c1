import type { Db } from '../../../db/sql/connect.js';
import type { Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import type { AlignOptions } from '../../../geodesy/alignment/align.js';
import { requireFrame, requireNetwork } from '../../1-base/lookup/lookup.js';
import { requireStations } from '../../1-base/lookup/station-refs.js';

/** An alignment as the user gives it, with its target and reference stations by name. */
export interface AlignmentRequest extends Omit<AlignOptions, 'targetPrecision'> {
  readonly frame?: string;
  readonly network?: string;
  readonly stations?: readonly string[];
  readonly removeConstraints: boolean;
}

export const ALIGNMENT_DEFAULTS = {
  method: 'HELMERT',
  parameters: ['TRANSLATION', 'ROTATION', 'SCALE'],
  weighting: 'UNIT',
  removeConstraints: true,
  rejectOutliers: true,
} satisfies AlignmentRequest;

/** A request with its names looked up. */
export interface Alignment extends Omit<AlignOptions, 'targetPrecision'> {
  readonly target: {
    readonly kind: 'frame' | 'network';
    readonly id: number;
    readonly name: string;
    readonly stationCount?: number;
  };
  /** The reference stations. If undefined, every station that the solution shares with the target is one. */
  readonly references?: readonly Pick<Station, 'id' | 'code' | 'recordIds'>[];
  readonly removeConstraints: boolean;
}

async function targetOf(db: Db, { frame, network }: AlignmentRequest): Promise<Alignment['target']> {
  if (frame !== undefined && network === undefined) {
    const { id, name, stationCount } = await requireFrame(db, frame);
    return { kind: 'frame', id, name, stationCount };
  }
  if (network !== undefined && frame === undefined) {
    const { id, name } = await requireNetwork(db, network);
    return { kind: 'network', id, name };
  }
  throw new DensifyError('BAD_USER_INPUT', 'An alignment needs one target. Give exactly one of frame and network.');
}

/** Checks a request and looks up its names. `networkIds` are the networks to be aligned. */
export async function resolveAlignment(
  db: Db,
  request: AlignmentRequest,
  networkIds: readonly number[],
): Promise<Alignment> {
  const { method, weighting, rejectOutliers, removeConstraints, stations } = request;
  if (request.parameters.length === 0)
    throw new DensifyError(
      'BAD_USER_INPUT',
      'parameters is empty. Give at least one of TRANSLATION, ROTATION and SCALE.',
    );
  if (stations?.length === 0)
    throw new DensifyError(
      'BAD_USER_INPUT',
      'stations is empty. Name the reference stations, or leave it out to use every shared station.',
    );
  const target = await targetOf(db, request);
  const references =
    stations &&
    (await requireStations(db, stations, networkIds)).map(({ id, code, recordIds }) => ({ id, code, recordIds }));
  return {
    target,
    references,
    method,
    parameters: [...new Set(request.parameters)].sort(),
    weighting,
    rejectOutliers,
    removeConstraints,
  };
}
