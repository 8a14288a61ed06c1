// Reads and sets a network's default alignment, which is used when a request asks for aligned positions without saying
// how to align them.
import { defaultAlignments, type Network, setDefaultAlignment } from '../../../db/networks/networks.js';
import type { Db } from '../../../db/sql/connect.js';
import { shapeFor } from '../../../db/stored/shape.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { requireNetwork } from '../../1-base/lookup/lookup.js';
import { DEFAULT_ALIGNMENT } from '../../1-base/stored/requests.js';
import { type AlignmentRequest, resolveAlignment } from './request.js';

const STORED_ALIGNMENT = shapeFor<AlignmentRequest>(DEFAULT_ALIGNMENT);

/** The default alignments, by network id. A network without a default is left out. */
export async function defaultsOf(db: Db): Promise<ReadonlyMap<number, AlignmentRequest>> {
  return new Map(Array.from(await defaultAlignments(db), ([id, stored]) => [id, STORED_ALIGNMENT.read(stored)]));
}

export async function requireDefault(db: Db, { id, name }: Network): Promise<AlignmentRequest> {
  const found = (await defaultsOf(db)).get(id);
  if (found) return found;
  throw new DensifyError(
    'BAD_USER_INPUT',
    `${name} has no default alignment. Give one here, or set it with \`densify network align\`.`,
  );
}

/**
 * Sets the network's default alignment, or removes it if `alignment` is undefined. The reference stations are stored by
 * their ids, so that they stay unambiguous if another station with the same code is ingested later.
 */
export async function changeDefault(db: Db, name: string, alignment: AlignmentRequest | undefined): Promise<Network> {
  const network = await requireNetwork(db, name);
  if (alignment && network.kind === 'SERIES')
    throw new DensifyError(
      'BAD_USER_INPUT',
      `${network.name} holds stations' series, which already stand in a frame and cannot be aligned.`,
    );
  const resolved = alignment && (await resolveAlignment(db, alignment, [network.id]));
  const resolvedNames: Partial<AlignmentRequest> | undefined = resolved && {
    ...(resolved.target.kind === 'frame' ? { frame: resolved.target.name } : { network: resolved.target.name }),
    stations: resolved.references?.map(({ id }) => id),
  };
  await setDefaultAlignment(
    db,
    network.id,
    alignment ? STORED_ALIGNMENT.write({ ...alignment, ...resolvedNames }) : null,
  );
  return network;
}
