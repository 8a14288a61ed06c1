// Validation against what the archive knows.

import { readOriginal } from '../../../db/files/files.js';
import { listFrames, trajectories } from '../../../db/frames/frames.js';
import type { Dataset } from '../../../db/solutions/dataset.js';
import { requireSolution } from '../../../db/solutions/dataset.js';
import { namesIn } from '../../../db/solutions/positions.js';
import type { Db } from '../../../db/sql/connect.js';
import { storedCatalogue } from '../../../db/stations/domes.js';
import { historiesOf } from '../../../db/stations/equipment-histories.js';
import { stationsNamed } from '../../../db/stations/stations.js';
import { requireFrame } from '../../1-base/lookup/lookup.js';
import type { KnownFrame } from './places.js';
import { type Validation, type ValidationLimits, validate } from './validate.js';

export interface ValidationTask extends ValidationLimits {
  readonly solution: Dataset;
  /** By default, all. */
  readonly frame?: string;
}

export async function validateStored(
  db: Db,
  { solution: dataset, frame, ...limits }: ValidationTask,
): Promise<Validation> {
  const solution = requireSolution(dataset);
  const codes = (await namesIn(db, [solution])).map(({ code }) => code);
  const stations = await stationsNamed(db, codes);
  const frames: KnownFrame[] = [];
  for (const { id, name } of frame === undefined ? await listFrames(db) : [await requireFrame(db, frame)]) {
    const known = await trajectories(
      db,
      id,
      stations.flatMap(({ recordIds }) => recordIds),
    );
    const placed = stations.flatMap(({ id: stationId, code, domes }) => {
      const trajectory = known.get(stationId);
      return trajectory ? [{ ...trajectory, code, domes }] : [];
    });
    frames.push({ name, stations: placed });
  }
  const known = { catalogue: await storedCatalogue(db), frames, histories: await historiesOf(db, codes) };
  return validate(await readOriginal(db, solution.fileId as number), known, limits);
}
