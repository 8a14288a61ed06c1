import { type Epoch, YEAR } from '../epoch.js';
import { ifDefinite, invert } from '../linalg/invert.js';
import { diagonal, multiply } from '../linalg/matrix.js';
import { curveTerm, designMatrix, type TrajectoryModel, wavesOf } from '../trajectory/model.js';
import { estimableEarthquakes } from '../trajectory/relaxation.js';
import type { StackInput } from './input.js';
import { spanOfData, type Track } from './layout.js';
import { valuesAt } from './observations.js';

/** How much worse than with even, unbroken data a seasonal amplitude's variance may be. */
const LARGEST_INFLATION = 10;
const SPARE_POINTS = 4;

/** Lines between the jumps, and the seasonal terms if the track has a year of data that can tell them from those lines. */
export function modelOf({ observations, frequencies }: StackInput, track: Track, origin: Epoch): TrajectoryModel {
  const lines = {
    origin,
    stretches: track.stretches.map(({ rows, leg }) => ({ count: rows.length, leg })),
    curves: [],
  };
  const { min, max } = spanOfData([track]);
  if (frequencies.length === 0 || max - min < YEAR) return lines;
  const seasonal = { ...lines, curves: wavesOf(frequencies) };
  const design = designMatrix(seasonal, valuesAt(observations.epoch, track.rows));
  const variances = ifDefinite(() => diagonal(invert(multiply(design, design, 'AtB'), 1e-12)));
  const isDetermined =
    design.rows >= design.cols + SPARE_POINTS &&
    variances?.subarray(curveTerm(seasonal, 0)).every((variance) => (variance * design.rows) / 2 < LARGEST_INFLATION);
  return isDetermined ? seasonal : lines;
}

export function earthquakesOf({ jumps }: Track['station']): Epoch[] {
  return jumps.filter(({ cause }) => cause === 'EARTHQUAKE').map(({ epoch }) => epoch);
}

/** Those after which a relaxation is to be estimated. */
export function relaxingEarthquakes({ observations, relaxation }: StackInput, track: Track): Epoch[] {
  const earthquakes = relaxation ? earthquakesOf(track.station) : [];
  return earthquakes.length > 0 ? estimableEarthquakes(valuesAt(observations.epoch, track.rows), earthquakes) : [];
}
