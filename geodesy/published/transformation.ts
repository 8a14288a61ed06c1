// Transforms positions and velocities between any two published frames, through the tree of parameters.ts.

import { MILLIARCSECOND } from '../coordinates/ellipsoid.js';
import { type Epoch, toDecimalYear } from '../coordinates/epoch.js';
import { type Helmert, helmertShift } from '../coordinates/helmert.js';
import { add, subtract, type Vec3, vec3 } from '../numerics/vector.js';
import { requirePublished } from './names.js';
import type { PublishedFrame, PublishedHelmert } from './parameters.js';

export interface Point {
  readonly xyz: Vec3;
  /** m/yr */
  readonly velocity?: Vec3;
}

/**
 * The transformation between two published frames. It would change a covariance by less than 1e-6 of itself, so
 * covariances need no transforming. The parameters count as exact.
 */
export interface Transformation {
  /** The names of all the frames that it passes through, including the first and the last. */
  readonly path: readonly string[];
  /** The publications from which the parameters of its steps come. */
  readonly sources: readonly string[];
  /** Transforms a point's coordinates at `epoch`. It does not propagate them to another epoch. */
  apply<P extends Point>(point: P, epoch: Epoch): P;
}

function inSi(parameters: PublishedHelmert): Helmert {
  return {
    translation: vec3((axis) => parameters[axis] / 1000),
    scale: parameters[3] * 1e-9,
    rotation: vec3((axis) => parameters[4 + axis] * MILLIARCSECOND),
  };
}

type TransformationStep = (point: Point, year: number) => Point;

function stepOf({ values, rates, epoch }: PublishedFrame, isToParent: boolean): TransformationStep {
  const [start, rate] = [inSi(values), inSi(rates)];
  return ({ xyz, velocity }, year) => {
    const shiftAt = (at: Vec3): Vec3 => add(helmertShift(start, at), helmertShift(rate, at), year - epoch);
    // The second iteration makes the inverse exact to the last digit.
    const inParent = isToParent ? subtract(xyz, shiftAt(subtract(xyz, shiftAt(xyz)))) : xyz;
    return {
      xyz: isToParent ? inParent : add(xyz, shiftAt(xyz)),
      velocity: velocity && add(velocity, helmertShift(rate, inParent), isToParent ? -1 : 1),
    };
  };
}

function ancestry(frame: PublishedFrame): PublishedFrame[] {
  return frame.parent === null ? [frame] : [frame, ...ancestry(requirePublished(frame.parent))];
}

/** Throws NOT_FOUND, with a list of the known names, if either frame is unknown. */
export function transformation(from: string, to: string): Transformation {
  const [fromAncestry, toAncestry] = [from, to].map((name) => ancestry(requirePublished(name)));
  const commonAncestor = fromAncestry.find(({ name }) =>
    toAncestry.some((other) => other.name === name),
  ) as PublishedFrame;
  const [up, below] = [fromAncestry, toAncestry].map((frames) =>
    frames.slice(
      0,
      frames.findIndex(({ name }) => name === commonAncestor.name),
    ),
  );
  const down = below.toReversed();
  const steps = [...up.map((frame) => stepOf(frame, true)), ...down.map((frame) => stepOf(frame, false))];
  return {
    path: [...up, commonAncestor, ...down].map(({ name }) => name),
    sources: [...new Set([...up, ...down].map(({ source }) => source))],
    apply(point, epoch) {
      const year = toDecimalYear(epoch);
      const { xyz, velocity } = steps.reduce<Point>((moved, step) => step(moved, year), point);
      return { ...point, xyz, ...(velocity && { velocity }) };
    },
  };
}

/** The name of the frame into which a transformation leads. */
export function targetFrameOf({ path }: Transformation): string {
  return path[path.length - 1];
}
