// Chooses each station's trajectory model: whether it gets seasonal terms, and which earthquakes get post-seismic
// terms.

import { DAY, type Epoch, YEAR } from '../coordinates/epoch.js';
import type { PostSeismicTerm } from '../coordinates/frame.js';
import { ifDefinite, invert } from '../linalg/invert.js';
import { diagonal, multiply } from '../linalg/matrix.js';
import { earthquakesIn } from '../stations/jump.js';
import { AFTERMATH, earthquakeSequences } from '../trajectory/earthquakes.js';
import { curveTerm, designMatrix, type TrajectoryModel, wavesOf } from '../trajectory/model.js';
import { earthquakeAt, NOTICEABLE_DISPLACEMENT } from './datum-events.js';
import type { StackInput } from './input.js';
import { type SegmentedStation, spanOfData } from './layout.js';
import { valuesAt } from './observations.js';

/** The largest allowed ratio of a seasonal amplitude's variance to the variance that even, unbroken data would give. */
const LARGEST_INFLATION = 10;
/** A model with seasonal terms needs this many more points than terms. */
const SPARE_POINTS = 4;

/**
 * Linear motion between the jumps. Seasonal terms are added if the station has a year of data, spread well enough to
 * separate them from the linear motion.
 */
export function modelOf(
  { observations, frequencies }: StackInput,
  segmentedStation: SegmentedStation,
  origin: Epoch,
): TrajectoryModel {
  const linear = {
    origin,
    positionSegments: segmentedStation.positionSegments.map(({ rows, velocitySegment }) => ({
      count: rows.length,
      velocitySegment,
    })),
    curves: [],
  };
  const { min, max } = spanOfData([segmentedStation]);
  if (frequencies.length === 0 || max - min < YEAR) return linear;
  const seasonal = { ...linear, curves: wavesOf(frequencies) };
  const design = designMatrix(seasonal, valuesAt(observations.epoch, segmentedStation.rows));
  const variances = ifDefinite(() => diagonal(invert(multiply(design, design, 'AtB'), 1e-12)));
  const isDetermined =
    design.rows >= design.cols + SPARE_POINTS &&
    variances?.subarray(curveTerm(seasonal, 0)).every((variance) => (variance * design.rows) / 2 < LARGEST_INFLATION);
  return isDetermined ? seasonal : linear;
}

/**
 * Whether a post-seismic term belongs to an earthquake. A frame and a curation table can date one earthquake a little
 * differently.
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
  segmentedStation: SegmentedStation,
  mayEstimateRelaxation: (earthquake: Epoch) => boolean,
): SegmentedStation {
  const earthquakes = relaxation ? earthquakesIn(segmentedStation.station.jumps).filter(mayEstimateRelaxation) : [];
  if (earthquakes.length === 0) return segmentedStation;
  const epochs = valuesAt(observations.epoch, segmentedStation.rows);
  const toEstimate = earthquakes.filter(
    (earthquake) => earthquake > epochs[0] || !segmentedStation.known.some((term) => belongsTo(term, earthquake)),
  );
  const sequences = earthquakeSequences(epochs, toEstimate);
  return {
    ...segmentedStation,
    sequences,
    known: segmentedStation.known.filter((term) => !sequences.flat().some((earthquake) => belongsTo(term, earthquake))),
  };
}

/**
 * Metres: the station's expected displacement in an earthquake. Undefined unless the jump was made from the catalogue.
 */
export function expectedDisplacementAt(segmentedStation: SegmentedStation, earthquake: Epoch): number | undefined {
  const isApplied = segmentedStation.station.jumps.some(
    ({ epoch, earthquakeId }) => epoch === earthquake && earthquakeId,
  );
  return isApplied ? (earthquakeAt(segmentedStation, earthquake)?.displacement ?? 0) : undefined;
}

/** Whether the jump was made from the catalogue, and its expected displacement is too small to show in a stack. */
export function isSlightEarthquake(segmentedStation: SegmentedStation, earthquake: Epoch): boolean {
  return (expectedDisplacementAt(segmentedStation, earthquake) ?? Infinity) < NOTICEABLE_DISPLACEMENT;
}

/**
 * The earthquakes during or shortly before the data whose post-seismic motion is neither in the frame nor estimated.
 */
export function unmodelledEarthquakes(segmentedStation: SegmentedStation): Epoch[] {
  const { min, max } = spanOfData([segmentedStation]);
  const isModelled = (earthquake: Epoch): boolean =>
    segmentedStation.sequences.flat().includes(earthquake) ||
    segmentedStation.known.some((term) => belongsTo(term, earthquake));
  return earthquakesIn(segmentedStation.station.jumps).filter(
    (earthquake) =>
      earthquake > min - AFTERMATH &&
      earthquake < max &&
      !isModelled(earthquake) &&
      !isSlightEarthquake(segmentedStation, earthquake),
  );
}
