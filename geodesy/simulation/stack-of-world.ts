import { HELMERT_PARAMETERS } from '../coordinates/helmert.js';
import { range } from '../linalg/matrix.js';
import type { StackInput } from '../stack/input.js';
import { groupRows, type Observations } from '../stack/observations.js';
import type { World } from './world.js';

/**
 * The input for a stack of a simulated world, with seasonal terms, the world's jumps, and the true trajectories as the
 * frame. In `observations`, a solution's id must be its week counted from the world's first, and a station record's id
 * must be the station's index in the world.
 */
export function stackOfWorld(
  { stations, weeks, referenceEpoch }: World,
  observations: Observations,
  isDatum: (index: number) => boolean,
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
