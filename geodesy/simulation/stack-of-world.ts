import { HELMERT_PARAMETERS } from '../coordinates/helmert.js';
import { range } from '../linalg/matrix.js';
import type { StackInput } from '../stack/input.js';
import { groupRows, type Observations } from '../stack/observations.js';
import type { World } from './world.js';

/**
 * A stack with seasonal terms, the world's jumps, and its truth as the frame. The observations name a solution by its
 * week, and a record by its place in the world.
 */
export function stackOfWorld(
  { stations, weeks, referenceEpoch }: World,
  observations: Observations,
  isDatum: (place: number) => boolean,
): StackInput {
  const rows = groupRows(observations.record.length, stations.length, (row) => observations.record[row]);
  return {
    observations,
    weighting: 'STATION',
    parameters: HELMERT_PARAMETERS,
    frequencies: [1, 2],
    rejectOutliers: true,
    estimateVarianceFactors: false,
    solutions: range(weeks).map((id) => ({ id, network: 0, standsInFrame: false })),
    stations: stations.map(({ code, jumps, xyz, velocity }, i) => ({
      id: code,
      rows: rows[i],
      jumps,
      known: [],
      frame: {
        segments: [{ validFrom: -Infinity, validTo: Infinity, referenceEpoch, xyz, velocity }],
        postSeismic: [],
      },
      isDatum: isDatum(i),
    })),
  };
}
