// Turns simulated solutions, frames and jumps into SINEX, for the demo, the tests and the benchmarks.

import { type Validity, validitiesOf } from '../../../formats/sinex/discontinuities.js';
import type { Parameter, Sinex, SinexMatrix } from '../../../formats/sinex/sinex.js';
import { type Epoch, gpsWeekStart, SECOND, WEEK } from '../../../geodesy/coordinates/epoch.js';
import { invert } from '../../../geodesy/linalg/invert.js';
import { apply, diagonal, diagonalMatrix, type Matrix, plus } from '../../../geodesy/linalg/matrix.js';
import { flatten, type Vec3 } from '../../../geodesy/numerics/vector.js';
import type { Observed } from '../../../geodesy/simulation/observe.js';
import { type TrueStation, type World, weekEpoch } from '../../../geodesy/simulation/world.js';
import type { Jump } from '../../../geodesy/stations/jump.js';

/** How a centre publishes its free solution. */
export interface PublicationForm {
  readonly agency: string;
  readonly triangle: SinexMatrix['triangle'];
  readonly type: SinexMatrix['type'] | 'NORMAL_EQUATION';
  /** Each station's a priori position, and the sigma in metres with which the station is constrained to it. */
  readonly constraints?: readonly { readonly xyz: Vec3; readonly sigma: number }[];
}

type StationNames = Pick<TrueStation, 'code' | 'domes'>;

function emptySinex(agency: string, stations: readonly StationNames[], start: Epoch, end: Epoch): Sinex {
  return {
    header: { version: '2.02', agency, created: end + 2 * WEEK, start, end },
    comments: ['SIMULATED DATA, made by Densify. No station here exists.'],
    sites: stations.map(({ code, domes }) => ({ code, point: 'A', domes, description: `Simulated station ${code}` })),
    spans: stations.map(({ code }) => ({
      code,
      point: 'A',
      solution: '1',
      start,
      end,
      mean: (start + end + 30 * SECOND) / 2,
    })),
    statistics: {},
    estimates: [],
    apriori: [],
    normalVector: [],
    warnings: [],
  };
}

function parameters(
  stations: readonly StationNames[],
  kind: 'STA' | 'VEL',
  epoch: Epoch,
  values: Float64Array,
  variances?: Float64Array,
): Parameter[] {
  return [...values].map((value, i) => ({
    index: i + 1,
    type: kind + 'XYZ'[i % 3],
    code: stations[Math.floor(i / 3)].code,
    point: 'A',
    solution: '1',
    epoch,
    unit: kind === 'STA' ? 'm' : 'm/y',
    constraint: '2',
    value,
    sigma: Math.sqrt(variances?.[i] ?? 0),
    line: 0,
  }));
}

/** A week's free solution, constrained and in the form in which the centre would publish it. */
export function solutionSinex(
  stations: readonly StationNames[],
  week: number,
  free: Observed,
  { agency, triangle, type, constraints }: PublicationForm,
): Sinex {
  const base = emptySinex(agency, stations, gpsWeekStart(week), gpsWeekStart(week + 1) - 30 * SECOND);
  const rows = (values: Float64Array, covariance?: Matrix): Parameter[] =>
    parameters(stations, 'STA', weekEpoch(week), values, covariance && diagonal(covariance));
  const inForm = (covariance: Matrix): SinexMatrix => ({
    triangle,
    line: 0,
    ...(type === 'COVA' || type === 'CORR'
      ? { type, values: covariance }
      : { type: 'INFO', values: invert(covariance) }),
  });
  if (!constraints)
    return { ...base, estimates: rows(flatten(free.xyz), free.covariance), estimateMatrix: inForm(free.covariance) };

  const x0 = flatten(constraints.map(({ xyz }) => xyz));
  const apriori = diagonalMatrix(constraints.flatMap(({ sigma }) => [sigma ** 2, sigma ** 2, sigma ** 2]));
  const normal = invert(free.covariance);
  const b = apply(
    normal,
    flatten(free.xyz).map((x, i) => x - x0[i]),
  );
  const covariance = invert(plus(normal, invert(apriori)));
  const constrained = {
    ...base,
    estimates: rows(
      apply(covariance, b).map((dx, i) => x0[i] + dx),
      covariance,
    ),
    apriori: rows(x0, apriori),
  };
  if (type === 'NORMAL_EQUATION')
    return { ...constrained, normalVector: rows(b), normalMatrix: { triangle, type: 'INFO', values: normal, line: 0 } };
  return { ...constrained, estimateMatrix: inForm(covariance), aprioriMatrix: inForm(apriori) };
}

/** A weekly solution without a covariance matrix, with the same sigma in metres for every coordinate. */
export function uncorrelatedSinex(
  stations: readonly StationNames[],
  week: number,
  xyz: readonly Vec3[],
  sigma: number,
): Sinex {
  const variances = new Float64Array(3 * stations.length).fill(sigma ** 2);
  return {
    ...emptySinex('SIM', stations, gpsWeekStart(week), gpsWeekStart(week + 1) - 30 * SECOND),
    estimates: parameters(stations, 'STA', weekEpoch(week), flatten(xyz), variances),
  };
}

/** The true positions and velocities of stations without jumps. */
export function frameSinex(world: World, stations: readonly TrueStation[]): Sinex {
  const rows = (kind: 'STA' | 'VEL', vectors: Vec3[]): Parameter[] =>
    parameters(
      stations,
      kind,
      world.referenceEpoch,
      flatten(vectors),
      new Float64Array(3 * stations.length).fill(1e-8),
    );
  const all = [
    ...rows(
      'STA',
      stations.map(({ xyz }) => xyz),
    ),
    ...rows(
      'VEL',
      stations.map(({ velocity }) => velocity),
    ),
  ];
  const base = emptySinex(
    'SIM',
    stations,
    gpsWeekStart(world.firstWeek),
    gpsWeekStart(world.firstWeek + world.weeks) - 30 * SECOND,
  );
  return { ...base, estimates: all.map((parameter, i) => ({ ...parameter, index: i + 1 })) };
}

/** The rows of a discontinuity list for these stations' jumps. */
export function jumpRows(stations: readonly TrueStation[]): Validity[] {
  const noted = (jump: Jump): Jump & { note: string } => ({
    ...jump,
    note: `simulated ${jump.kind === 'VELOCITY' ? 'earthquake' : 'antenna change'}`,
  });
  return stations.flatMap(({ code, jumps }) =>
    jumps.length > 0 ? validitiesOf({ code, point: 'A' }, jumps.map(noted)) : [],
  );
}
