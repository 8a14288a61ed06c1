// Estimates how far a solution's unknown frame has shifted a station's coordinates, from the stations around it.

import { EARTH_RADIUS } from '../coordinates/ellipsoid.js';
import { median, robustSigma } from '../numerics/statistics.js';
import { distance, norm, subtract, type Vec3, vec3, ZERO } from '../numerics/vector.js';

/**
 * Another station of the same solution. `difference` is its position in the solution minus its position in a frame, in
 * X, Y and Z.
 */
export interface PeerDifference {
  readonly xyz: Vec3;
  readonly difference: Vec3;
}

const PEERS_USED = 7;

/**
 * The median difference of the nearest peers, and one sigma that holds for each component, in metres. Unlike a Helmert
 * fit, this works with only one or two peers, and the station itself cannot influence it. The sigma allows for a
 * rotation between the frames, both through the peers' spread and through a term that grows with their distance.
 */
export function commonShift(xyz: Vec3, peers: readonly PeerDifference[]): { shift: Vec3; sigma: number } {
  if (peers.length === 0) return { shift: ZERO, sigma: 0 };
  const nearest = peers
    .map((peer) => ({ difference: peer.difference, metres: distance(peer.xyz, xyz) }))
    .sort((a, b) => a.metres - b.metres)
    .slice(0, PEERS_USED);
  const shift = vec3((axis) => median(nearest.map(({ difference }) => difference[axis])));
  const spread = robustSigma(nearest.map(({ difference }) => norm(subtract(difference, shift)))) / Math.sqrt(3);
  const fromRotation = (norm(shift) * median(nearest.map(({ metres }) => metres))) / EARTH_RADIUS;
  return { shift, sigma: Math.hypot(spread, fromRotation) };
}
