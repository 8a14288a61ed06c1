// Finds the events that move most of a stack's stations at once, such as a great earthquake. A smooth displacement
// field is nearly a Helmert transformation, so the solutions' parameters absorb it, unless something that the event did
// not affect holds the datum across it.

import { DAY, type Epoch } from '../coordinates/epoch.js';
import { geometryFault, stationsNeeded } from '../coordinates/helmert.js';
import { groupBy } from '../numerics/group-by.js';
import { median, sum } from '../numerics/statistics.js';
import { frameOffset } from './frame-offset.js';
import type { AffectingEarthquake, StackInput } from './input.js';
import type { Layout, SegmentedStation } from './layout.js';

export interface DatumEvent {
  readonly epoch: Epoch;
  /**
   * What holds the datum across the event:
   * - FEW_STATIONS: the few stations that have no jump there.
   * - FRAME: the offsets that the frame gives.
   * - NOTHING: too few stations are without a jump, and too few have an offset in the frame.
   * - MOVED_STATIONS: stations that have no jump in the curation table, although the earthquake must have moved them.
   */
  readonly heldBy: 'FEW_STATIONS' | 'FRAME' | 'NOTHING' | 'MOVED_STATIONS';
  /** The ids of the stations that hold the datum. */
  readonly holders: readonly string[];
  readonly isEarthquake: boolean;
  /** The earthquake's id, if it is in the catalogue. */
  readonly earthquakeId?: string;
  /** Metres: the approximate displacement that the stations have in common. */
  readonly size: number;
}

/** Metres: if a typical station is displaced by this much, it shows in a stack. */
export const NOTICEABLE_DISPLACEMENT = 0.005;
/** Metres: the displacement that is assumed for an event that is not in the catalogue. */
const UNKNOWN_SIZE = { earthquake: 0.1, other: 0.03 };

/**
 * Metres: the cap on one station's displacement in the mean. A few stations that have moved further stand out from the
 * rest, and do not take the datum with them.
 */
const DISPLACEMENT_CAP = 0.05;

/** Metres: roughly how much of the stations' displacements a Helmert transformation would absorb. */
export function sharedDisplacement(displacements: readonly number[]): number {
  const mean = sum(displacements.map((one) => Math.min(one, DISPLACEMENT_CAP))) / displacements.length;
  return Math.max(mean, median(displacements));
}

/**
 * The index of the position segment that follows a jump at `epoch`. Undefined unless the station has data on both
 * sides, in separate segments.
 */
export function segmentAfter({ positionSegments }: SegmentedStation, epoch: Epoch): number | undefined {
  const at = positionSegments.findIndex(({ from }, i) => i > 0 && positionSegments[i - 1].to < epoch && epoch <= from);
  return at < 0 ? undefined : at;
}

/** Whether one of the station's position segments has data on both sides of an epoch. */
export function runsAcross({ positionSegments }: SegmentedStation, epoch: Epoch): boolean {
  return positionSegments.some(({ from, to }) => from < epoch && epoch < to);
}

/**
 * The largest earthquake at the station within a day of `epoch`. A curation table and the catalogue can date one
 * earthquake a little differently.
 */
export function earthquakeAt({ station }: SegmentedStation, epoch: Epoch): AffectingEarthquake | undefined {
  return station.earthquakes
    ?.filter((one) => Math.abs(one.epoch - epoch) < DAY)
    .sort((a, b) => b.displacement - a.displacement)[0];
}

/**
 * Metres: the displacement that the event's stations have in common, or this station's expected displacement if that is
 * larger.
 */
export function eventSizeAt(segmentedStation: SegmentedStation, event: DatumEvent): number {
  return Math.max(event.size, earthquakeAt(segmentedStation, event.epoch)?.displacement ?? 0);
}

/** The step and the velocity change that the frame gives for a station's jump, if the frame has a jump there too. */
export function offsetInFrame(segmentedStation: SegmentedStation, epoch: Epoch): ReturnType<typeof frameOffset> {
  const { frame } = segmentedStation.station;
  return frame && segmentAfter(segmentedStation, epoch) !== undefined ? frameOffset(frame, epoch) : undefined;
}

function eventAt(
  epoch: Epoch,
  heldBy: DatumEvent['heldBy'],
  holders: readonly SegmentedStation[],
  moved: readonly SegmentedStation[],
): DatumEvent {
  const earthquakes = moved.map((segmentedStation) => earthquakeAt(segmentedStation, epoch));
  const earthquakeId = earthquakes.find(Boolean)?.id;
  const isEarthquake =
    earthquakeId !== undefined ||
    moved.some(({ station }) => station.jumps.some((jump) => jump.epoch === epoch && jump.cause === 'EARTHQUAKE'));
  const size =
    earthquakeId === undefined
      ? UNKNOWN_SIZE[isEarthquake ? 'earthquake' : 'other']
      : sharedDisplacement(earthquakes.map((one) => one?.displacement ?? 0));
  return { epoch, heldBy, holders: holders.map(({ station }) => station.id), isEarthquake, earthquakeId, size };
}

function stationsJumpingAt(segmentedStations: readonly SegmentedStation[], epoch: Epoch): SegmentedStation[] {
  return segmentedStations.filter((segmentedStation) => segmentAfter(segmentedStation, epoch) !== undefined);
}

/**
 * An event at which too few stations are without a jump. The frame holds the datum if it has enough of their offsets.
 */
function eventAtBreak(
  { parameters }: StackInput,
  segmentedStations: readonly SegmentedStation[],
  epoch: Epoch,
): DatumEvent {
  const inFrame = segmentedStations.filter((segmentedStation) => offsetInFrame(segmentedStation, epoch));
  const positions = inFrame.map(({ xyz }) => xyz);
  return geometryFault(positions, parameters)
    ? eventAt(epoch, 'NOTHING', [], stationsJumpingAt(segmentedStations, epoch))
    : eventAt(epoch, 'FRAME', inFrame, stationsJumpingAt(segmentedStations, epoch));
}

/** The catalogue's earthquakes that have moved most of the stations whose data runs across them without a jump. */
function unlistedEarthquakes(segmentedStations: readonly SegmentedStation[]): DatumEvent[] {
  const earthquakes = segmentedStations.flatMap(({ station }) => station.earthquakes ?? []);
  const epochs = new Set(
    earthquakes.filter(({ displacement }) => displacement > NOTICEABLE_DISPLACEMENT).map(({ epoch }) => epoch),
  );
  return [...epochs].flatMap((epoch) => {
    const across = segmentedStations.filter((segmentedStation) => runsAcross(segmentedStation, epoch));
    const event = eventAt(epoch, 'MOVED_STATIONS', across, across);
    return event.earthquakeId !== undefined && event.size > NOTICEABLE_DISPLACEMENT ? [event] : [];
  });
}

/** The events at which most stations jump, and the stations without a jump are barely enough to hold the datum. */
function eventsHeldByFew({ parameters }: StackInput, segmentedStations: readonly SegmentedStation[]): DatumEvent[] {
  const jumpEpochs = segmentedStations.flatMap(({ positionSegments }) =>
    positionSegments.slice(0, -1).map(({ closed }) => closed),
  );
  const needed = stationsNeeded(parameters);
  return [...groupBy(jumpEpochs, (epoch) => epoch)].flatMap(([epoch, { length: count }]) => {
    if (count <= needed) return [];
    const across = segmentedStations.filter((segmentedStation) => runsAcross(segmentedStation, epoch));
    const positions = across.map(({ xyz }) => xyz);
    const isHeldByFew = across.length < count && (across.length <= needed + 1 || geometryFault(positions, parameters));
    return isHeldByFew ? [eventAt(epoch, 'FEW_STATIONS', across, stationsJumpingAt(segmentedStations, epoch))] : [];
  });
}

/** Oldest first. `breaks` are from `linkSolutions`. */
export function datumEvents(
  input: StackInput,
  { segmentedStations, rowsOfSolution }: Layout,
  breaks: readonly Epoch[],
): DatumEvent[] {
  const inFrame = input.solutions.flatMap(({ standsInFrame }, i) =>
    standsInFrame && rowsOfSolution[i].length > 0 ? [rowsOfSolution[i]] : [],
  );
  const events = breaks.map((epoch) => eventAtBreak(input, segmentedStations, epoch));
  // Solutions that stand in a frame hold the datum across any event themselves.
  if (inFrame.length > 0) return events;
  for (const event of [...unlistedEarthquakes(segmentedStations), ...eventsHeldByFew(input, segmentedStations)])
    if (!events.some(({ epoch }) => Math.abs(epoch - event.epoch) < DAY)) events.push(event);
  return events.sort((a, b) => a.epoch - b.epoch);
}

/**
 * Whether a station's post-seismic motion after an earthquake may be estimated. If too few stations are without a jump
 * there, the part of that motion that all stations share cannot be separated from the solutions' Helmert parameters. So
 * it is estimated at no station if nothing holds the datum, and not at the stations that hold it if the frame does.
 */
export function mayEstimateRelaxation(
  events: readonly DatumEvent[],
  { station }: SegmentedStation,
  earthquake: Epoch,
): boolean {
  return !events.some(
    ({ epoch, heldBy, holders }) =>
      Math.abs(epoch - earthquake) < DAY &&
      (heldBy === 'NOTHING' || (heldBy === 'FRAME' && holders.includes(station.id))),
  );
}
