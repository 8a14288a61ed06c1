// Chooses the frame of a stack, and the corrections that bring its datasets into that frame.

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
import { latestStatedFrame, standsInFrame } from '../../2-archive/frames/stated-frames.js';
import { type Corrections, loadCorrections } from '../../2-archive/observations/corrections.js';
import type { VelocityRequest } from './options.js';

export interface FrameChoice {
  /** The frame's name as the request gives it, or the default if the request gives none. */
  readonly name: string;
  /** Undefined if the datasets stand in a frame, and no loaded frame has that name. */
  readonly frame?: Frame;
  readonly corrections: Corrections;
}

export const STATED_FRAME_ADVICE =
  'If the solutions already stand in a frame, say so with `densify ingest --network NAME --stated-frame FRAME`.';

/** Solutions with Helmert parameters take their datum from a loaded frame. */
async function requireDatumFrame(db: Db, name: string | undefined, asOf: Epoch): Promise<Frame> {
  if (name === undefined)
    throw new DensifyError(
      'BAD_USER_INPUT',
      `These solutions need a frame to define their datum. Name a loaded frame. ${STATED_FRAME_ADVICE}`,
    );
  return requireFrame(db, name, asOf).catch((error) => {
    if (error instanceof DensifyError && findPublished(name)) error.message += ` ${STATED_FRAME_ADVICE}`;
    throw error;
  });
}

export async function chooseFrame(
  db: Db,
  request: VelocityRequest,
  asOf: Epoch,
  networks: readonly Network[],
  datasets: readonly Dataset[],
): Promise<FrameChoice> {
  const assumesFrame = request.datumParameters.length === 0;
  if (!assumesFrame && !datasets.every(standsInFrame)) {
    const frame = await requireDatumFrame(db, request.frame, asOf);
    const corrections = await loadCorrections(db, datasets, { frameName: frame.name, frame });
    return { name: request.frame ?? frame.name, frame, corrections };
  }
  const name = request.frame ?? latestStatedFrame(datasets) ?? networks[0].name;
  const loaded = await findFrame(db, printable(name), asOf);
  const isNetworkName = networks.some((network) => nameKey(network.name) === nameKey(printable(name)));
  const published = findPublished(name);
  const mayBeUnloaded = isNetworkName || published || request.frame === undefined;
  const frame = mayBeUnloaded
    ? loaded && loaded.addedAt <= asOf
      ? loaded
      : undefined
    : await requireFrame(db, name, asOf);
  if (!frame && request.datumStations)
    throw new DensifyError(
      'BAD_USER_INPUT',
      `datumStations needs a loaded frame, and "${name}" is ${isNetworkName ? "the series' own frame" : 'not loaded'}. Name a loaded frame, or leave datumStations out.`,
    );
  const frameName = frame?.name ?? (isNetworkName || request.frame === undefined ? undefined : published?.name);
  const corrections = await loadCorrections(db, datasets, { frameName, frame, assumesFrame });
  if (!frame && frameName !== undefined && !corrections.isAsAsked)
    throw new DensifyError(
      'NOT_FOUND',
      `There is no frame named "${name}" loaded, and these solutions cannot be transformed to it, because some of them name no published frame. State the frame that they stand in with \`densify ingest --network NAME --stated-frame FRAME\`, or leave the frame out.`,
    );
  return { name, frame, corrections };
}
