// The state that is stored with a saved solution, so that an update reads only what has changed. If the state is
// missing or unreadable, the update reads everything.

import { deserialize, serialize } from 'node:v8';
import type { RecordCoverage } from '../../../db/solutions/observations.js';
import type { Db } from '../../../db/sql/connect.js';
import { shapeFor } from '../../../db/stored/shape.js';
import { readAttachment } from '../../../db/velocities/results.js';
import type { Vec3 } from '../../../geodesy/numerics/vector.js';
import type { EarlierStack } from '../../../geodesy/stack/accumulate.js';
import { STACK_STATE, STATE_FORMAT } from '../../1-base/stored/stack-state.js';

export interface StackState extends Omit<EarlierStack, 'normals'> {
  /** Undefined if the stack formed no normal equations over the stations. */
  readonly normals?: EarlierStack['normals'];
  /** The station records whose positions were read, from every dataset, into the equations' observations. */
  readonly recordIds: readonly number[];
  /** For each network, the coverage of every one of its station records. */
  readonly coverages: readonly (readonly RecordCoverage[])[];
  /** For each dataset id, how it was read, as `readingOf` describes that. */
  readonly readings: ReadonlyMap<number, string>;
  /** For each station id, the position at which its equations are linearised. */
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
    // The state is missing or damaged, or was serialised by a newer Node.js.
    return undefined;
  }
}
