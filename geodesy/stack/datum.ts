import { findMisfits, POSITION_SCATTER, type Scatter } from '../alignment/misfits.js';
import { DAY, type Epoch, yearsBetween } from '../epoch.js';
import { DensifyError } from '../error.js';
import { type FrameSegment, propagate, segmentAt, type Trajectory } from '../frame.js';
import { geometryFault, HELMERT_PARAMETERS } from '../helmert.js';
import type { Jump } from '../jump.js';
import { extent } from '../statistics.js';
import { add, subtract, type Vec3 } from '../vector.js';
import { legSpan, type Stretch, type Track } from './layout.js';
import type { Motion } from './rough-fit.js';
import { longOnes, spreadOut } from './spread.js';

/** A station that the frame and the data share. */
export interface DatumCandidate {
  readonly station: string;
  readonly from: Epoch;
  readonly to: Epoch;
  readonly trajectory: Trajectory;
  readonly jumps: readonly Jump[];
}

/** The stretch of a datum station that is tied to the frame, and the frame's segment for it. */
export interface Tie {
  readonly track: Track;
  readonly stretch: Stretch;
  readonly segment: FrameSegment;
}

const DEFAULT_DATUM_SIZE = 40;
const ENOUGH_STATIONS = 10;
/** m/yr */
const VELOCITY_SCATTER: Scatter = { horizontal: 0.0003, vertical: 0.001 };

/** A well-spread set: of long, unbroken, linear stations if there are enough of those, else of long ones, else of any. */
export function chooseDatumStations(candidates: readonly DatumCandidate[]): string[] {
  const covered = candidates.filter(({ trajectory, from, to }) => to > from && segmentAt(trajectory, (from + to) / 2));
  const long = longOnes(covered);
  const steady = long.filter(
    ({ trajectory, jumps, from, to }) =>
      trajectory.postSeismic.length === 0 &&
      segmentAt(trajectory, from) === segmentAt(trajectory, to) &&
      !jumps.some(({ epoch }) => from < epoch && epoch <= to),
  );
  const pool =
    [steady, long].find((some) => some.length >= Math.min(ENOUGH_STATIONS, covered.length)) ??
    (long.length > 3 ? long : covered);
  return spreadOut(pool, ({ trajectory }) => trajectory.segments[0].xyz, DEFAULT_DATUM_SIZE)
    .map(({ station }) => station)
    .sort();
}

/** The stretch that the frame knows best: the fewest jumps away from the frame's own epoch, and then the longest. */
export function tieToFrame(track: Track, trajectory: Trajectory, jumps: readonly Jump[]): Tie | undefined {
  // The velocity of a short leg would pass its noise on to every station.
  const longest = extent(track.legs.map(legSpan)).max;
  const options = track.legs
    .filter((leg) => legSpan(leg) >= longest / 2)
    .flat()
    .flatMap((stretch) => {
      const middle = stretch.observations[stretch.observations.length >> 1].dataEpoch;
      const segment = segmentAt(trajectory, middle);
      if (!segment) return [];
      // A month inside the segment, since a frame in SINEX gives its breaks only to the week.
      const margin = 30 * DAY;
      const known = Math.min(Math.max(segment.referenceEpoch, segment.validFrom + margin), segment.validTo - margin);
      const between = jumps.filter(
        ({ epoch }) => epoch > Math.min(known, middle) && epoch <= Math.max(known, middle),
      ).length;
      return [{ tie: { track, stretch, segment }, between }];
    });
  const length = ({ tie }: { tie: Tie }): number => tie.stretch.to - tie.stretch.from;
  return options.sort((a, b) => a.between - b.between || length(b) - length(a))[0]?.tie;
}

function placesOf(ties: readonly Tie[]): Vec3[] {
  return ties.map(({ track }) => track.xyz);
}

export function requireDatum(ties: readonly Tie[]): void {
  const fault = geometryFault(placesOf(ties), HELMERT_PARAMETERS);
  if (!fault) return;
  const problem =
    fault === 'too few'
      ? `Too few datum stations: ${ties.length} are in the frame and have enough data, and the datum needs three`
      : `The ${ties.length} datum stations are nearly collinear`;
  throw new DensifyError(
    'CANNOT_STACK',
    `${problem}. Give more datumStations, a longer time range, or a frame that shares more stations with the networks.`,
  );
}

/** The ties whose velocity, or whose position in the middle of their data, misfits the frame. */
export function misfittingTies(
  ties: readonly Tie[],
  motionOf: (stretch: Stretch) => Motion,
  referenceEpoch: Epoch,
): Set<Tie> {
  const { min, max } = extent(ties.flatMap(({ stretch }) => [stretch.from, stretch.to]));
  const middle = (min + max) / 2;
  const velocity = ({ stretch, segment }: Tie): Vec3 => subtract(segment.velocity, motionOf(stretch).velocity);
  const position = ({ stretch, segment }: Tie): Vec3 => {
    const motion = motionOf(stretch);
    return subtract(propagate(segment, middle), add(motion.xyz, motion.velocity, yearsBetween(referenceEpoch, middle)));
  };
  let kept = ties;
  for (const [difference, scatter] of [
    [velocity, VELOCITY_SCATTER],
    [position, POSITION_SCATTER],
  ] as const) {
    const misfits = findMisfits(placesOf(kept), kept.map(difference), HELMERT_PARAMETERS, scatter);
    kept = kept.filter((_, i) => !misfits.has(i));
  }
  return new Set(ties.filter((tie) => !kept.includes(tie)));
}
