import { deserialize, serialize } from 'node:v8';
import type { Coverage } from '../../../db/solutions/observations.js';
import type { Db } from '../../../db/sql/connect.js';
import { readAttachment } from '../../../db/velocities/results.js';
import type { Vec3 } from '../../../geodesy/numerics/vector.js';
import type { EarlierStack } from '../../../geodesy/stack/accumulate.js';

/** What a saved solution keeps so that an update reads only what has changed. Without it, an update reads everything. */
export interface StackState extends Omit<EarlierStack, 'normals'> {
  /** Undefined where the stack had no normal equation over the stations. */
  readonly normals?: EarlierStack['normals'];
  /** The records whose positions the equations' observations hold, in all of the solutions. */
  readonly recordIds: readonly number[];
  /** For each network, of all its records. */
  readonly coverages: readonly (readonly Coverage[])[];
  /** By solution id, from `readingOf`. */
  readonly readings: ReadonlyMap<number, string>;
  /** By station id. */
  readonly anchors: ReadonlyMap<string, Vec3>;
}

/** Raise it when the state's shape or meaning changes. Older states are then passed over, and need no migration. */
const FORMAT = 2;

export function packState(state: StackState): Uint8Array {
  return serialize({ format: FORMAT, state });
}

export async function readState(db: Db, resultId: number): Promise<StackState | undefined> {
  const bytes = await readAttachment(db, resultId, 'state');
  try {
    const { format, state } = deserialize(bytes);
    return format === FORMAT ? state : undefined;
  } catch {
    // There is none, or a newer Node.js wrote it.
    return undefined;
  }
}
