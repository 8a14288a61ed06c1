// The state from which a saved solution is updated. It is serialized by V8, which keeps maps and typed arrays.
import {
  type Codec,
  checked,
  flag,
  integer,
  list,
  number,
  object,
  optional,
  text,
  tuple,
  vector,
} from '../../../db/stored/codec.js';
import { postSeismicTerm } from '../../../db/stored/frames.js';
import { shape } from '../../../db/stored/shape.js';
import { curves } from './velocity-station.js';

/**
 * Raise this number when the state's shape or meaning changes. A state is only a cache, so a state of another format is
 * ignored.
 */
export const STATE_FORMAT = 3;

const integers = checked<Int32Array>('an Int32Array', (stored) => stored instanceof Int32Array);
const floats = checked<Float64Array>('a Float64Array', (stored) => stored instanceof Float64Array);

function mapOf<Key, Value>(key: Codec<Key>, value: Codec<Value>): Codec<ReadonlyMap<Key, Value>> {
  const pairs = list(tuple(key, value));
  return { write: (map) => pairs.write([...map]), read: (stored) => new Map(pairs.read(stored)) };
}

const observations = object({
  solution: ['solution', integers],
  record: ['site', integers],
  entry: ['entry', integers],
  epoch: ['epoch', floats],
  dataEpoch: ['dataEpoch', floats],
  xyz: ['xyz', floats],
  covariance: ['covariance', floats],
});

const segmentEquations = object({
  curves: ['curves', curves],
  keys: ['keys', list(text)],
  anchor: ['anchor', vector],
  rotation: ['rotation', list(number)],
  known: ['known', list(postSeismicTerm)],
});

const equations = object({
  observations: ['observations', observations],
  origin: ['origin', number],
  segments: ['slots', list(segmentEquations)],
  segmentOf: ['slotOf', integers],
});

const normals = object({
  keys: ['keys', list(text)],
  matrix: ['matrix', floats],
  vector: ['vector', floats],
  squareSum: ['squareSum', number],
  redundancy: ['redundancy', number],
});

const coverage = object({
  recordId: ['siteId', integer],
  from: ['from', number],
  to: ['to', number],
  count: ['count', integer],
});

export const STACK_STATE = shape(
  'update state',
  object({
    equations: ['equations', equations],
    solutions: [
      'solutions',
      list(object({ id: ['id', integer], network: ['network', integer], standsInFrame: ['isSeries', flag] })),
    ],
    normals: ['normals', optional(list(normals))],
    recordIds: ['siteIds', list(integer)],
    coverages: ['coverages', list(list(coverage))],
    readings: ['readings', mapOf(integer, text)],
    anchors: ['anchors', mapOf(text, vector)],
  }),
);
