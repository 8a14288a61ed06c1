// What an unknown frame does to a station's coordinates, judged by the stations around it.
import { EARTH_RADIUS } from '../coordinates/ellipsoid.js';
import { median, robustSigma } from '../numerics/statistics.js';
import { distance, norm, subtract, type Vec3, vec3, ZERO } from '../numerics/vector.js';

/** Another station of the same solution, and its coordinates there less those of a frame, in X, Y and Z. */
export interface Peer {
  readonly xyz: Vec3;
  readonly difference: Vec3;
}

const NEAREST = 7;

/**
 * The median difference of the nearest peers, with a sigma for each component, in metres. Unlike a Helmert fit, it works
 * with one or two peers, and the station itself cannot pull it. A rotation shows as spread, or grows with distance.
 */
export function commonShift(xyz: Vec3, peers: readonly Peer[]): { shift: Vec3; sigma: number } {
  if (peers.length === 0) return { shift: ZERO, sigma: 0 };
  const nearest = peers
    .map((peer) => ({ difference: peer.difference, metres: distance(peer.xyz, xyz) }))
    .sort((a, b) => a.metres - b.metres)
    .slice(0, NEAREST);
  const shift = vec3((axis) => median(nearest.map(({ difference }) => difference[axis])));
  const spread = robustSigma(nearest.map(({ difference }) => norm(subtract(difference, shift)))) / Math.sqrt(3);
  const turned = (norm(shift) * median(nearest.map(({ metres }) => metres))) / EARTH_RADIUS;
  return { shift, sigma: Math.hypot(spread, turned) };
}
