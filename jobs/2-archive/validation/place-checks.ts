// Checks a solution's station positions against their positions in reference frames.

import type { StationName } from '../../../formats/input/station-name.js';
import type { StationSolution } from '../../../formats/sinex/solution.js';
import { positionAt, type Trajectory } from '../../../geodesy/coordinates/frame.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { median } from '../../../geodesy/numerics/statistics.js';
import { distance, norm, subtract, type Vec3, vec3, ZERO } from '../../../geodesy/numerics/vector.js';
import { type Finding, findingAboutStations, warningFinding } from './finding.js';

export interface KnownFrame {
  readonly name: string;
  readonly stations: readonly (Pick<StationName, 'code' | 'domes'> & Trajectory)[];
}

/** By default, a station is reported if it is more than this many millimetres from its position in the frames. */
export const FAR_MM = 100;
/**
 * In metres: the largest credible offset of a whole network from a frame. A loose datum can be off by decimetres, but
 * not by more.
 */
const LARGEST_OFFSET = 1;
/**
 * The fewest stations from which the network's offset is estimated. With fewer, one bad station would be taken for that
 * offset.
 */
const FEWEST_FOR_OFFSET = 3;

export function formatDistance(metres: number): string {
  if (metres < 1) return `${(1000 * metres).toFixed(0)} mm`;
  return metres < 1000 ? `${metres.toFixed(1)} m` : `${(metres / 1000).toFixed(1)} km`;
}

/**
 * For each station, its position minus the nearest position that the frame has for its code and DOMES number. Undefined
 * if the frame has none.
 */
function differencesFrom({ stations, published }: StationSolution, frame: KnownFrame): (Vec3 | undefined)[] {
  const byCode = groupBy(frame.stations, ({ code }) => code);
  return stations.map(({ code, domes, epoch, dataEpoch }, i) => {
    const namesakes = byCode.get(code)?.filter((known) => !domes || !known.domes || known.domes === domes) ?? [];
    const positions = namesakes
      .map((known) => positionAt(known, epoch, dataEpoch))
      .filter((position) => position !== undefined);
    return positions.map((position) => subtract(published.xyz[i], position)).sort((a, b) => norm(a) - norm(b))[0];
  });
}

/**
 * The network's median offset from each frame is removed first. A station is reported only if it is far from its
 * position in every frame that has it.
 */
export function placeFindings(solution: StationSolution, frames: readonly KnownFrame[], farMm = FAR_MM): Finding[] {
  const fits = frames.map((frame) => {
    const differences = differencesFrom(solution, frame);
    const found = differences.filter((difference) => difference !== undefined);
    const offset =
      found.length < FEWEST_FOR_OFFSET ? ZERO : vec3((axis) => median(found.map((difference) => difference[axis])));
    return {
      name: frame.name,
      offset,
      sizes: differences.map((difference) => difference && distance(difference, offset)),
    };
  });
  const far = solution.stations.flatMap(({ code }, i) => {
    const [nearest] = fits
      .flatMap(({ name, sizes: { [i]: size } }) => (size === undefined ? [] : [{ name, size }]))
      .sort((a, b) => a.size - b.size);
    return nearest?.size > farMm / 1000
      ? [{ ...nearest, code, detail: `${formatDistance(nearest.size)} from ${nearest.name}` }]
      : [];
  });
  return [
    ...fits
      .filter(({ offset }) => norm(offset) > LARGEST_OFFSET)
      .map(({ name, offset }) =>
        warningFinding('PLACE', `The whole network is ${formatDistance(norm(offset))} from ${name}.`),
      ),
    ...findingAboutStations(
      'PLACE',
      'These stations are far from their position in the frame',
      far.sort((a, b) => b.size - a.size),
    ),
  ];
}
