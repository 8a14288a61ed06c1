import { MILLIARCSECOND } from '../coordinates/ellipsoid.js';
import { type Epoch, toDecimalYear } from '../coordinates/epoch.js';
import { type Helmert, helmertShift } from '../coordinates/helmert.js';
import { add, subtract, type Vec3, vec3 } from '../numerics/vector.js';
import { requirePublished } from './names.js';
import type { PublishedFrame, Seven } from './parameters.js';

export interface Point {
  readonly xyz: Vec3;
  /** m/yr */
  readonly velocity?: Vec3;
}

/**
 * The way between two published frames. It turns a covariance by under 1e-6 of itself, so that stays as it is. The
 * parameters count as exact.
 */
export interface Transformation {
  /** Every frame on the way, the two ends too. */
  readonly path: readonly string[];
  /** The publications of the steps. */
  readonly sources: readonly string[];
  /** The epoch stays the same. */
  apply<P extends Point>(point: P, epoch: Epoch): P;
}

function inSi(seven: Seven): Helmert {
  return {
    translation: vec3((axis) => seven[axis] / 1000),
    scale: seven[3] * 1e-9,
    rotation: vec3((axis) => seven[4 + axis] * MILLIARCSECOND),
  };
}

type Step = (point: Point, year: number) => Point;

function stepOf({ values, rates, epoch }: PublishedFrame, isBack: boolean): Step {
  const [start, speed] = [inSi(values), inSi(rates)];
  return ({ xyz, velocity }, year) => {
    const shiftAt = (at: Vec3): Vec3 => add(helmertShift(start, at), helmertShift(speed, at), year - epoch);
    // One more round makes the way back exact to the last digit.
    const inParent = isBack ? subtract(xyz, shiftAt(subtract(xyz, shiftAt(xyz)))) : xyz;
    return {
      xyz: isBack ? inParent : add(xyz, shiftAt(xyz)),
      velocity: velocity && add(velocity, helmertShift(speed, inParent), isBack ? -1 : 1),
    };
  };
}

function ancestry(frame: PublishedFrame): PublishedFrame[] {
  return frame.parent === null ? [frame] : [frame, ...ancestry(requirePublished(frame.parent))];
}

/** Throws NOT_FOUND, with the known names, for one that is unknown. */
export function transformation(from: string, to: string): Transformation {
  const [own, theirs] = [from, to].map((name) => ancestry(requirePublished(name)));
  const meeting = own.find(({ name }) => theirs.some((other) => other.name === name)) as PublishedFrame;
  const [up, below] = [own, theirs].map((frames) =>
    frames.slice(
      0,
      frames.findIndex(({ name }) => name === meeting.name),
    ),
  );
  const down = below.toReversed();
  const steps = [...up.map((frame) => stepOf(frame, true)), ...down.map((frame) => stepOf(frame, false))];
  return {
    path: [...up, meeting, ...down].map(({ name }) => name),
    sources: [...new Set([...up, ...down].map(({ source }) => source))],
    apply(point, epoch) {
      const year = toDecimalYear(epoch);
      const { xyz, velocity } = steps.reduce<Point>((moved, step) => step(moved, year), point);
      return { ...point, xyz, ...(velocity && { velocity }) };
    },
  };
}

/** The frame that it leads to. */
export function endOf({ path }: Transformation): string {
  return path[path.length - 1];
}
