import { deserialize, serialize } from 'node:v8';
import type { Coverage } from '../../../db/solutions/observations.js';
import type { Db } from '../../../db/sql/connect.js';
import { shapeFor } from '../../../db/stored/shape.js';
import { readAttachment } from '../../../db/velocities/results.js';
import type { Vec3 } from '../../../geodesy/numerics/vector.js';
import type { EarlierStack } from '../../../geodesy/stack/accumulate.js';
import { STACK_STATE, STATE_FORMAT } from '../../1-base/stored/stack-state.js';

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

const STORED_STATE = shapeFor<StackState>(STACK_STATE);

export function packState(state: StackState): Uint8Array {
  return serialize({ format: STATE_FORMAT, state: STORED_STATE.write(state) });
}

export async function readState(db: Db, resultId: number): Promise<StackState | undefined> {
  const bytes = await readAttachment(db, resultId, 'state');
  try {
    const { format, state } = deserialize(bytes);
    return format === STATE_FORMAT ? STORED_STATE.read(state) : undefined;
  } catch {
    // There is none, or it is damaged, or a newer Node.js wrote it.
    return undefined;
  }
}
