// The frame of a stack.

import { type Frame, findFrame } from '../../../db/frames/frames.js';
import type { Network } from '../../../db/networks/networks.js';
import type { Dataset } from '../../../db/solutions/dataset.js';
import type { Db } from '../../../db/sql/connect.js';
import { nameKey } from '../../../db/sql/expressions.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { printable } from '../../../formats/input/text.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import { findPublished } from '../../../geodesy/published/names.js';
import { requireFrame } from '../../1-base/lookup/lookup.js';
import { latestFrame, standsInFrame } from '../../2-archive/frames/stated-frames.js';
import { type Corrections, loadCorrections } from '../../2-archive/observations/corrections.js';
import type { VelocityRequest } from './options.js';

export interface FrameChoice {
  /** The request's, or its default. */
  readonly name: string;
  /** Undefined where the solutions stand in a frame, and no loaded one has that name. */
  readonly frame?: Frame;
  readonly corrections: Corrections;
}

export const STATE_THE_FRAME =
  'If the solutions already stand in a frame, say so with `densify ingest --network NAME --stated-frame FRAME`.';

/** Solutions with Helmert parameters take their datum from a loaded frame. */
async function requireDatumFrame(db: Db, name: string | undefined, asOf: Epoch): Promise<Frame> {
  if (name === undefined)
    throw new DensifyError(
      'BAD_USER_INPUT',
      `Name the frame that is to give these solutions their datum. ${STATE_THE_FRAME}`,
    );
  return requireFrame(db, name, asOf).catch((error) => {
    if (error instanceof DensifyError && findPublished(name)) error.message += ` ${STATE_THE_FRAME}`;
    throw error;
  });
}

export async function chooseFrame(
  db: Db,
  request: VelocityRequest,
  asOf: Epoch,
  networks: readonly Network[],
  solutions: readonly Dataset[],
): Promise<FrameChoice> {
  const assumesFrame = request.datumParameters.length === 0;
  if (!assumesFrame && !solutions.every(standsInFrame)) {
    const frame = await requireDatumFrame(db, request.frame, asOf);
    const corrections = await loadCorrections(db, solutions, { frameName: frame.name, frame });
    return { name: request.frame ?? frame.name, frame, corrections };
  }
  const name = request.frame ?? latestFrame(solutions) ?? networks[0].name;
  const found = await findFrame(db, printable(name), asOf);
  const isOwn = networks.some((network) => nameKey(network.name) === nameKey(printable(name)));
  const published = findPublished(name);
  const isKnown = isOwn || published || request.frame === undefined;
  const frame = isKnown ? (found && found.addedAt <= asOf ? found : undefined) : await requireFrame(db, name, asOf);
  if (!frame && request.datumStations)
    throw new DensifyError(
      'BAD_USER_INPUT',
      `datumStations needs a loaded frame, and "${name}" is ${isOwn ? "the series' own" : 'not loaded'}. Name a frame, or leave them out.`,
    );
  const frameName = frame?.name ?? (isOwn || request.frame === undefined ? undefined : published?.name);
  const corrections = await loadCorrections(db, solutions, { frameName, frame, assumesFrame });
  if (!frame && frameName !== undefined && !corrections.isAsAsked)
    throw new DensifyError(
      'NOT_FOUND',
      `There is no frame named "${name}" loaded, and these solutions cannot be transformed to it, because some of them name no published frame. Say which they stand in with \`densify ingest --network NAME --stated-frame FRAME\`, or leave the frame out.`,
    );
  return { name, frame, corrections };
}
