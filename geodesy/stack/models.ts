import { DAY, type Epoch, YEAR } from '../coordinates/epoch.js';
import type { PostSeismicTerm } from '../coordinates/frame.js';
import { ifDefinite, invert } from '../linalg/invert.js';
import { diagonal, multiply } from '../linalg/matrix.js';
import { earthquakesIn } from '../stations/jump.js';
import { AFTERMATH, earthquakeSequences } from '../trajectory/earthquakes.js';
import { curveTerm, designMatrix, type TrajectoryModel, wavesOf } from '../trajectory/model.js';
import { earthquakeAt, NOTICEABLE } from './datum-events.js';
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

/** A frame and a table can give one earthquake a little apart. */
function isOf(term: PostSeismicTerm, earthquake: Epoch): boolean {
  return Math.abs(term.earthquake - earthquake) < DAY;
}

/** Settles which earthquakes get an estimate. The frame's terms give way to one, unless the data starts after their earthquake. */
export function withSequences(
  { observations, relaxation }: StackInput,
  track: Track,
  mayRelax: (earthquake: Epoch) => boolean,
): Track {
  const earthquakes = relaxation ? earthquakesIn(track.station.jumps).filter(mayRelax) : [];
  if (earthquakes.length === 0) return track;
  const epochs = valuesAt(observations.epoch, track.rows);
  const open = earthquakes.filter(
    (earthquake) => earthquake > epochs[0] || !track.known.some((term) => isOf(term, earthquake)),
  );
  const sequences = earthquakeSequences(epochs, open);
  return {
    ...track,
    sequences,
    known: track.known.filter((term) => !sequences.flat().some((earthquake) => isOf(term, earthquake))),
  };
}

/** Metres: about how far an earthquake has moved the station. Undefined unless its jump was made from the catalogue. */
export function expectedAt(track: Track, earthquake: Epoch): number | undefined {
  const isApplied = track.station.jumps.some(({ epoch, earthquakeId }) => epoch === earthquake && earthquakeId);
  return isApplied ? (earthquakeAt(track, earthquake)?.displacement ?? 0) : undefined;
}

export function isSlight(track: Track, earthquake: Epoch): boolean {
  return (expectedAt(track, earthquake) ?? Infinity) < NOTICEABLE;
}

/** The earthquakes in or shortly before the data that neither the frame nor an estimate allows for. */
export function unmodelledEarthquakes(track: Track): Epoch[] {
  const { min, max } = spanOfData([track]);
  const isModelled = (earthquake: Epoch): boolean =>
    track.sequences.flat().includes(earthquake) || track.known.some((term) => isOf(term, earthquake));
  return earthquakesIn(track.station.jumps).filter(
    (earthquake) =>
      earthquake > min - AFTERMATH && earthquake < max && !isModelled(earthquake) && !isSlight(track, earthquake),
  );
}
