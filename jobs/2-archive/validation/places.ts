import type { StationName } from '../../../formats/input/station-name.js';
import type { StationSolution } from '../../../formats/sinex/solution.js';
import { positionAt, type Trajectory } from '../../../geodesy/coordinates/frame.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { median } from '../../../geodesy/numerics/statistics.js';
import { distance, norm, subtract, type Vec3, vec3, ZERO } from '../../../geodesy/numerics/vector.js';
import { about, type Finding, warning } from './finding.js';

export interface KnownFrame {
  readonly name: string;
  readonly stations: readonly (Pick<StationName, 'code' | 'domes'> & Trajectory)[];
}

export const FAR_MM = 100;
/** Metres. A loose datum can be decimetres off, and no more. */
const LARGEST_OFFSET = 1;
/** With fewer, one bad station would pass for the network's offset. */
const FEWEST_FOR_OFFSET = 3;

export function length(metres: number): string {
  if (metres < 1) return `${(1000 * metres).toFixed(0)} mm`;
  return metres < 1000 ? `${metres.toFixed(1)} m` : `${(metres / 1000).toFixed(1)} km`;
}

/** Each station less the nearest of its name in the frame. */
function gapsTo({ stations, published }: StationSolution, frame: KnownFrame): (Vec3 | undefined)[] {
  const byCode = groupBy(frame.stations, ({ code }) => code);
  return stations.map(({ code, domes, epoch, dataEpoch }, i) => {
    const own = byCode.get(code)?.filter((known) => !domes || !known.domes || known.domes === domes) ?? [];
    const places = own.map((known) => positionAt(known, epoch, dataEpoch)).filter((place) => place !== undefined);
    return places.map((place) => subtract(published.xyz[i], place)).sort((a, b) => norm(a) - norm(b))[0];
  });
}

/** After the network's median offset from each frame is taken out. A station is far if it is so from every frame that has it. */
export function placeFindings(solution: StationSolution, frames: readonly KnownFrame[], farMm = FAR_MM): Finding[] {
  const fits = frames.map((frame) => {
    const gaps = gapsTo(solution, frame);
    const found = gaps.filter((gap) => gap !== undefined);
    const offset = found.length < FEWEST_FOR_OFFSET ? ZERO : vec3((axis) => median(found.map((gap) => gap[axis])));
    return { name: frame.name, offset, sizes: gaps.map((gap) => gap && distance(gap, offset)) };
  });
  const far = solution.stations.flatMap(({ code }, i) => {
    const [nearest] = fits
      .flatMap(({ name, sizes: { [i]: size } }) => (size === undefined ? [] : [{ name, size }]))
      .sort((a, b) => a.size - b.size);
    return nearest?.size > farMm / 1000
      ? [{ ...nearest, code, detail: `${length(nearest.size)} from ${nearest.name}` }]
      : [];
  });
  return [
    ...fits
      .filter(({ offset }) => norm(offset) > LARGEST_OFFSET)
      .map(({ name, offset }) => warning('PLACE', `The whole network is ${length(norm(offset))} from ${name}.`)),
    ...about(
      'PLACE',
      'Far from its known place',
      far.sort((a, b) => b.size - a.size),
    ),
  ];
}
