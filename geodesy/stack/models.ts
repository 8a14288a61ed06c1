// Chooses each station's trajectory model: whether it gets seasonal terms, and which earthquakes get post-seismic
// terms.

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

/** The largest allowed ratio of a seasonal amplitude's variance to the variance that even, unbroken data would give. */
const LARGEST_INFLATION = 10;
/** A model with seasonal terms needs this many more points than terms. */
const SPARE_POINTS = 4;

/**
 * Linear motion between the jumps. Seasonal terms are added if the station has a year of data, spread well enough to
 * separate them from the linear motion.
 */
export function modelOf({ observations, frequencies }: StackInput, track: Track, origin: Epoch): TrajectoryModel {
  const linear = {
    origin,
    stretches: track.stretches.map(({ rows, leg }) => ({ count: rows.length, leg })),
    curves: [],
  };
  const { min, max } = spanOfData([track]);
  if (frequencies.length === 0 || max - min < YEAR) return linear;
  const seasonal = { ...linear, curves: wavesOf(frequencies) };
  const design = designMatrix(seasonal, valuesAt(observations.epoch, track.rows));
  const variances = ifDefinite(() => diagonal(invert(multiply(design, design, 'AtB'), 1e-12)));
  const isDetermined =
    design.rows >= design.cols + SPARE_POINTS &&
    variances?.subarray(curveTerm(seasonal, 0)).every((variance) => (variance * design.rows) / 2 < LARGEST_INFLATION);
  return isDetermined ? seasonal : linear;
}

/**
 * Whether a post-seismic term belongs to an earthquake. A frame and a curation table can date it a little differently.
 */
function belongsTo(term: PostSeismicTerm, earthquake: Epoch): boolean {
  return Math.abs(term.earthquake - earthquake) < DAY;
}

/**
 * Decides which of a station's earthquakes get estimated post-seismic terms. An estimate replaces the frame's terms for
 * that earthquake. But if the data starts after the earthquake and the frame has terms for it, those are kept.
 */
export function withEarthquakeSequences(
  { observations, relaxation }: StackInput,
  track: Track,
  mayRelax: (earthquake: Epoch) => boolean,
): Track {
  const earthquakes = relaxation ? earthquakesIn(track.station.jumps).filter(mayRelax) : [];
  if (earthquakes.length === 0) return track;
  const epochs = valuesAt(observations.epoch, track.rows);
  const toEstimate = earthquakes.filter(
    (earthquake) => earthquake > epochs[0] || !track.known.some((term) => belongsTo(term, earthquake)),
  );
  const sequences = earthquakeSequences(epochs, toEstimate);
  return {
    ...track,
    sequences,
    known: track.known.filter((term) => !sequences.flat().some((earthquake) => belongsTo(term, earthquake))),
  };
}

/**
 * Metres: the station's expected displacement in an earthquake. Undefined unless the jump was made from the catalogue.
 */
export function expectedDisplacementAt(track: Track, earthquake: Epoch): number | undefined {
  const isApplied = track.station.jumps.some(({ epoch, earthquakeId }) => epoch === earthquake && earthquakeId);
  return isApplied ? (earthquakeAt(track, earthquake)?.displacement ?? 0) : undefined;
}

/** Whether the jump was made from the catalogue, and its expected displacement is too small to show in a stack. */
export function isSlight(track: Track, earthquake: Epoch): boolean {
  return (expectedDisplacementAt(track, earthquake) ?? Infinity) < NOTICEABLE;
}

/**
 * The earthquakes during or shortly before the data whose post-seismic motion is neither in the frame nor estimated.
 */
export function unmodelledEarthquakes(track: Track): Epoch[] {
  const { min, max } = spanOfData([track]);
  const isModelled = (earthquake: Epoch): boolean =>
    track.sequences.flat().includes(earthquake) || track.known.some((term) => belongsTo(term, earthquake));
  return earthquakesIn(track.station.jumps).filter(
    (earthquake) =>
      earthquake > min - AFTERMATH && earthquake < max && !isModelled(earthquake) && !isSlight(track, earthquake),
  );
}
