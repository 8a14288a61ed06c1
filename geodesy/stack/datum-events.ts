// Finds the events that move most of a stack's stations at once, such as a great earthquake. A smooth displacement
// field is nearly a Helmert transformation, so the solutions' parameters absorb it, unless something that the event did
// not affect holds the datum across it.

import { DAY, type Epoch } from '../coordinates/epoch.js';
import { geometryFault, stationsNeeded } from '../coordinates/helmert.js';
import { groupBy } from '../numerics/group-by.js';
import { median, sum } from '../numerics/statistics.js';
import { frameOffset } from './frame-offset.js';
import type { FeltEarthquake, StackInput } from './input.js';
import type { Layout, Track } from './layout.js';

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
export const NOTICEABLE = 0.005;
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
export function segmentAfter({ stretches }: Track, epoch: Epoch): number | undefined {
  const at = stretches.findIndex(({ from }, i) => i > 0 && stretches[i - 1].to < epoch && epoch <= from);
  return at < 0 ? undefined : at;
}

/** Whether one of the station's position segments has data on both sides of an epoch. */
export function runsAcross({ stretches }: Track, epoch: Epoch): boolean {
  return stretches.some(({ from, to }) => from < epoch && epoch < to);
}

/**
 * The largest earthquake at the station within a day of `epoch`. A curation table and the catalogue can date one
 * earthquake a little differently.
 */
export function earthquakeAt({ station }: Track, epoch: Epoch): FeltEarthquake | undefined {
  return station.earthquakes
    ?.filter((one) => Math.abs(one.epoch - epoch) < DAY)
    .sort((a, b) => b.displacement - a.displacement)[0];
}

/**
 * Metres: the displacement that the event's stations have in common, or this station's expected displacement if that is
 * larger.
 */
export function eventSizeAt(track: Track, event: DatumEvent): number {
  return Math.max(event.size, earthquakeAt(track, event.epoch)?.displacement ?? 0);
}

/** The step and the velocity change that the frame gives for a station's jump, if the frame has a jump there too. */
export function offsetInFrame(track: Track, epoch: Epoch): ReturnType<typeof frameOffset> {
  const { frame } = track.station;
  return frame && segmentAfter(track, epoch) !== undefined ? frameOffset(frame, epoch) : undefined;
}

function eventAt(
  epoch: Epoch,
  heldBy: DatumEvent['heldBy'],
  holders: readonly Track[],
  moved: readonly Track[],
): DatumEvent {
  const felt = moved.map((track) => earthquakeAt(track, epoch));
  const earthquakeId = felt.find(Boolean)?.id;
  const isEarthquake =
    earthquakeId !== undefined ||
    moved.some(({ station }) => station.jumps.some((jump) => jump.epoch === epoch && jump.cause === 'EARTHQUAKE'));
  const size =
    earthquakeId === undefined
      ? UNKNOWN_SIZE[isEarthquake ? 'earthquake' : 'other']
      : sharedDisplacement(felt.map((one) => one?.displacement ?? 0));
  return { epoch, heldBy, holders: holders.map(({ station }) => station.id), isEarthquake, earthquakeId, size };
}

function stationsJumpingAt(tracks: readonly Track[], epoch: Epoch): Track[] {
  return tracks.filter((track) => segmentAfter(track, epoch) !== undefined);
}

/**
 * An event at which too few stations are without a jump. The frame holds the datum if it has enough of their offsets.
 */
function eventAtBreak({ parameters }: StackInput, tracks: readonly Track[], epoch: Epoch): DatumEvent {
  const inFrame = tracks.filter((track) => offsetInFrame(track, epoch));
  const positions = inFrame.map(({ xyz }) => xyz);
  return geometryFault(positions, parameters)
    ? eventAt(epoch, 'NOTHING', [], stationsJumpingAt(tracks, epoch))
    : eventAt(epoch, 'FRAME', inFrame, stationsJumpingAt(tracks, epoch));
}

/** The catalogue's earthquakes that have moved most of the stations whose data runs across them without a jump. */
function unlistedEarthquakes(tracks: readonly Track[]): DatumEvent[] {
  const felt = tracks.flatMap(({ station }) => station.earthquakes ?? []);
  const epochs = new Set(felt.filter(({ displacement }) => displacement > NOTICEABLE).map(({ epoch }) => epoch));
  return [...epochs].flatMap((epoch) => {
    const across = tracks.filter((track) => runsAcross(track, epoch));
    const event = eventAt(epoch, 'MOVED_STATIONS', across, across);
    return event.earthquakeId !== undefined && event.size > NOTICEABLE ? [event] : [];
  });
}

/** The events at which most stations jump, and the stations without a jump are barely enough to hold the datum. */
function eventsHeldByFew({ parameters }: StackInput, tracks: readonly Track[]): DatumEvent[] {
  const jumpEpochs = tracks.flatMap(({ stretches }) => stretches.slice(0, -1).map(({ closed }) => closed));
  const needed = stationsNeeded(parameters);
  return [...groupBy(jumpEpochs, (epoch) => epoch)].flatMap(([epoch, { length: count }]) => {
    if (count <= needed) return [];
    const across = tracks.filter((track) => runsAcross(track, epoch));
    const positions = across.map(({ xyz }) => xyz);
    const isHeldByFew = across.length < count && (across.length <= needed + 1 || geometryFault(positions, parameters));
    return isHeldByFew ? [eventAt(epoch, 'FEW_STATIONS', across, stationsJumpingAt(tracks, epoch))] : [];
  });
}

/** Oldest first. `breaks` are from `linkSolutions`. */
export function datumEvents(
  input: StackInput,
  { tracks, members: rowsOfSolution }: Layout,
  breaks: readonly Epoch[],
): DatumEvent[] {
  const inFrame = input.solutions.flatMap(({ standsInFrame }, i) =>
    standsInFrame && rowsOfSolution[i].length > 0 ? [rowsOfSolution[i]] : [],
  );
  const events = breaks.map((epoch) => eventAtBreak(input, tracks, epoch));
  // Solutions that stand in a frame hold the datum across any event themselves.
  if (inFrame.length > 0) return events;
  for (const event of [...unlistedEarthquakes(tracks), ...eventsHeldByFew(input, tracks)])
    if (!events.some(({ epoch }) => Math.abs(epoch - event.epoch) < DAY)) events.push(event);
  return events.sort((a, b) => a.epoch - b.epoch);
}

/**
 * Whether a station's post-seismic motion after an earthquake may be estimated. Where no station is beyond the event,
 * what all the stations share of that motion could not be told from the solutions' parameters.
 */
export function mayRelax(events: readonly DatumEvent[], { station }: Track, earthquake: Epoch): boolean {
  return !events.some(
    ({ epoch, heldBy, holders }) =>
      Math.abs(epoch - earthquake) < DAY &&
      (heldBy === 'NOTHING' || (heldBy === 'FRAME' && holders.includes(station.id))),
  );
}
