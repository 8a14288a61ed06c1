// A combination as the SINEX file that the archive keeps of it.
import type { Solution } from '../../db/solutions.js';
import type { Station } from '../../db/stations.js';
import type { Parameter, Sinex } from '../../formats/sinex/sinex.js';
import { OWN_AGENCY } from '../../formats/sinex/write.js';
import type { StationName } from '../../formats/station-name.js';
import type { Constrained } from '../../geodesy/combination/constrain.js';
import { type Epoch, gpsWeekStart, SECOND } from '../../geodesy/epoch.js';
import { diagonal } from '../../geodesy/linalg/matrix.js';
import { flatten, type Vec3 } from '../../geodesy/vector.js';

export interface Product {
  readonly gpsWeek: number;
  readonly epoch: Epoch;
  readonly created: Epoch;
  readonly inputs: readonly Solution[];
  readonly stations: readonly Station[];
  /** For each station, the inputs that count there. */
  readonly sources: readonly (readonly Solution[])[];
  readonly constrained: Constrained;
}

/** Namesakes need point codes of their own. */
function namesOf(stations: readonly Station[]): StationName[] {
  const taken = new Set<string>();
  return stations.map(({ code, points, domes, description }) => {
    const point = [...points, ...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'].find((one) => one && !taken.has(code + one)) as string;
    taken.add(code + point);
    return { code, point, domes, description };
  });
}

/** The minimum constraints stand in the APRIORI blocks, so that a reader can remove them. */
export function productSinex({ gpsWeek, epoch, created, inputs, stations, sources, constrained }: Product): Sinex {
  const [start, end] = [gpsWeekStart(gpsWeek), gpsWeekStart(gpsWeek + 1) - 30 * SECOND];
  const sites = namesOf(stations);
  const weights = diagonal(constrained.weights);
  const rows = (xyz: readonly Vec3[], variances: Float64Array): Parameter[] =>
    Array.from(flatten(xyz), (value, i) => ({
      ...sites[Math.floor(i / 3)],
      index: i + 1,
      type: `STA${'XYZ'[i % 3]}`,
      solution: '1',
      epoch,
      unit: 'm',
      constraint: weights[i] > 0 ? '1' : '2',
      value,
      sigma: Math.sqrt(variances[i]),
      line: 0,
    }));
  return {
    header: { version: '2.02', agency: OWN_AGENCY, created, start, end },
    comments: ['A combination made by Densify, under minimum constraints.'],
    inputs: inputs.map(({ agency, createdAt, dataStart, dataEnd, stationCount }) => ({
      version: '2.02',
      agency: agency ?? '---',
      created: createdAt,
      start: dataStart,
      end: dataEnd,
      parameterCount: 3 * stationCount,
    })),
    sites,
    spans: sites.map(({ code, point }, i) => ({
      code,
      point,
      solution: '1',
      start: Math.max(start, Math.min(...sources[i].map(({ dataStart }) => dataStart))),
      end: Math.min(end, Math.max(...sources[i].map(({ dataEnd }) => dataEnd))),
      mean: epoch,
    })),
    statistics: { 'VARIANCE FACTOR': 1 },
    estimates: rows(constrained.xyz, diagonal(constrained.covariance)),
    apriori: rows(
      constrained.apriori,
      weights.map((weight) => weight && 1 / weight),
    ),
    normalVector: [],
    estimateMatrix: { triangle: 'L', type: 'COVA', values: constrained.covariance, line: 0 },
    aprioriMatrix: { triangle: 'L', type: 'INFO', values: constrained.weights, line: 0 },
    warnings: [],
  };
}
