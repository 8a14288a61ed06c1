import { enuRotation } from '../../geodesy/coordinates/ellipsoid.js';
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import { type Matrix, mirrorUpper, zeros } from '../../geodesy/linalg/matrix.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { extent } from '../../geodesy/numerics/statistics.js';
import { AXES, type Mat3, rotateBack, type Vec3, vectorAt } from '../../geodesy/numerics/vector.js';
import {
  curveTerm,
  type LinearCombination,
  PHASE_ORIGIN,
  positionOf,
  type Relaxation,
  velocityTermOfSegment,
} from '../../geodesy/trajectory/model.js';
import type { Validity } from '../sinex/discontinuities.js';
import type { Parameter, Sinex } from '../sinex/sinex.js';
import { OWN_AGENCY, sinexPieces, wrapped } from '../sinex/write.js';
import type { Cumulative, CumulativeStation } from './cumulative.js';

/**
 * A SINEX parameter, as a weighted sum of the stack's unknowns. `parts` gives their rows in the stack's covariance, and
 * is empty for a parameter that was not estimated.
 */
interface StackParameter extends Pick<Parameter, 'type' | 'solution' | 'epoch' | 'unit' | 'value'> {
  readonly parts: readonly (readonly [row: number, factor: number])[];
}

/**
 * (0.0001 mm)², added to the diagonal. The datum, a velocity that segments share and a parameter that was not estimated
 * would each make the matrix singular, and most programs invert it.
 */
const LEAST_VARIANCE = 1e-14;
const IDENTITY: Mat3 = [1, 0, 0, 0, 1, 0, 0, 0, 1];

function rowsOfStation(
  station: CumulativeStation,
  referenceEpoch: Epoch,
  indexOf: (xyzBlock: number) => number,
): StackParameter[] {
  const { model, segments, xyzBlocks } = station;
  const rotation = enuRotation(segments[0].xyz);
  const partsOf = (terms: LinearCombination, along: Vec3): StackParameter['parts'] =>
    terms.flatMap(([term, factor]) =>
      AXES.flatMap((axis) =>
        along[axis] * factor === 0 ? [] : [[3 * indexOf(xyzBlocks[term]) + axis, along[axis] * factor] as const],
      ),
    );
  const cartesian = (
    kind: string,
    segment: number,
    epoch: Epoch,
    unit: string,
    values: Vec3,
    terms: LinearCombination,
  ): StackParameter[] =>
    AXES.map((axis) => ({
      type: kind + 'XYZ'[axis],
      solution: String(segment + 1),
      epoch,
      unit,
      value: values[axis],
      parts: partsOf(terms, vectorAt(IDENTITY, axis)),
    }));
  const relaxing = (
    { kind, earthquake, timeConstantYears }: Relaxation,
    axis: number,
    amplitude: number,
    terms: LinearCombination,
  ): StackParameter[] => {
    const common = { solution: '', epoch: earthquake };
    const type = `${kind.toUpperCase()}_${'ENU'[axis]}`;
    return [
      { ...common, type: `A${type}`, unit: 'm', value: amplitude, parts: partsOf(terms, vectorAt(rotation, axis)) },
      { ...common, type: `T${type}`, unit: 'y', value: timeConstantYears, parts: [] },
    ];
  };
  const curve = (i: number): LinearCombination => [[curveTerm(model, i), 1]];
  return [
    ...segments.flatMap(({ xyz, velocity }, i) => [
      ...cartesian('STA', i, referenceEpoch, 'm', xyz, positionOf(model, i, referenceEpoch)),
      ...cartesian('VEL', i, referenceEpoch, 'm/y', velocity, [[velocityTermOfSegment(model, i), 1]]),
      ...station.seasons.flatMap(({ cyclesPerYear, cos, sin }, k) => [
        ...cartesian(`A${cyclesPerYear}COS`, i, PHASE_ORIGIN, 'm', rotateBack(rotation, cos.enu), curve(2 * k)),
        ...cartesian(`A${cyclesPerYear}SIN`, i, PHASE_ORIGIN, 'm', rotateBack(rotation, sin.enu), curve(2 * k + 1)),
      ]),
    ]),
    ...station.known.flatMap((term) => relaxing(term, term.axis, term.amplitude, [])),
    ...station.relaxations.flatMap((one, k) =>
      AXES.flatMap((axis) => relaxing(one, axis, one.amplitude.enu[axis], curve(2 * station.seasons.length + k))),
    ),
  ];
}

/** `packed` is the upper triangle of the stack's covariance. */
function covarianceOf(rows: readonly StackParameter[], packed: Float64Array): Matrix {
  const n = Math.floor(Math.sqrt(2 * packed.length));
  const at = (p: number, q: number): number => (p > q ? at(q, p) : packed[p * n - (p * (p + 1)) / 2 + q]);
  const matrix = zeros(rows.length);
  for (let i = 0; i < rows.length; i++) {
    for (let j = i; j < rows.length; j++) {
      let sum = i === j ? LEAST_VARIANCE : 0;
      for (const first of rows[i].parts)
        for (const second of rows[j].parts) sum += first[1] * second[1] * at(first[0], second[0]);
      matrix.data[i * rows.length + j] = sum;
    }
  }
  return mirrorUpper(matrix);
}

/**
 * SINEX identifies a station by code and point code alone, so stations that share both are given distinct point codes.
 */
function withOwnPoints(stations: readonly CumulativeStation[]): CumulativeStation[] {
  const byCode = groupBy(stations, ({ name }) => name.code);
  return stations.map((station) => {
    const namesakes = byCode.get(station.name.code) ?? [];
    const isClash = new Set(namesakes.map(({ name }) => name.point)).size < namesakes.length;
    return isClash
      ? { ...station, name: { ...station.name, point: String.fromCharCode(65 + namesakes.indexOf(station)) } }
      : station;
  });
}

function validities({ name, segments, model }: CumulativeStation): Validity[] {
  const key = { code: name.code, point: name.point, note: null };
  const velocitySegments = [...groupBy(segments.keys(), (i) => model.positionSegments[i].velocitySegment).values()];
  return [
    ...segments.map(({ validFrom, validTo }, i) => ({
      ...key,
      solution: String(i + 1),
      type: 'P',
      start: validFrom,
      end: validTo,
    })),
    ...velocitySegments.map((own, velocitySegment) => ({
      ...key,
      solution: String(velocitySegment + 1),
      type: 'V',
      start: velocitySegment === 0 ? null : segments[own[0]].validFrom,
      end: velocitySegment === velocitySegments.length - 1 ? null : segments[own[own.length - 1]].validTo,
    })),
  ];
}

/**
 * Writes a cumulative solution with its full covariance. `packed` is the upper triangle of the covariance of the XYZ
 * blocks in `xyzBlocks`.
 */
export function cumulativeSinex(
  solution: Cumulative,
  xyzBlocks: readonly number[],
  packed: Float64Array,
): Iterable<string> {
  const stations = withOwnPoints(solution.stations);
  const indexOfBlock = new Map(xyzBlocks.map((xyzBlock, i) => [xyzBlock, i]));
  const rows = stations.flatMap((station) =>
    rowsOfStation(station, solution.referenceEpoch, (xyzBlock) => indexOfBlock.get(xyzBlock) as number).map((row) => ({
      ...row,
      code: station.name.code,
      point: station.name.point,
    })),
  );
  const values = covarianceOf(rows, packed);
  const spans = stations.flatMap(({ name: { code, point }, segments }) =>
    segments.map(({ from, to }, i) => ({
      code,
      point,
      solution: String(i + 1),
      start: from,
      end: to,
      mean: (from + to) / 2,
    })),
  );
  const { min, max } = extent(spans.flatMap(({ start, end }) => [start, end]));
  const sinex: Sinex = {
    header: { version: '2.02', agency: OWN_AGENCY, created: solution.created, start: min, end: max },
    comments: solution.comments.flatMap(wrapped),
    sites: stations.map(({ name }) => name),
    spans,
    statistics: {},
    estimates: rows.map(({ parts, ...row }, i) => ({
      ...row,
      index: i + 1,
      constraint: '2',
      sigma: Math.sqrt(values.data[i * (rows.length + 1)]),
      line: 0,
    })),
    apriori: [],
    normalVector: [],
    estimateMatrix: { triangle: 'L', type: 'COVA', values, line: 0 },
    warnings: [],
  };
  return sinexPieces(sinex, stations.flatMap(validities));
}
