// The check between centres. It takes each input's scatter from robust sigmas, since a blunder would spoil a variance factor.
import { enuRotation } from '../coordinates/ellipsoid.js';
import { groupBy } from '../numerics/group-by.js';
import { extent, median, robustSigma, sum } from '../numerics/statistics.js';
import { centroid, rotate, scale, subtract, type Vec3 } from '../numerics/vector.js';
import { byStation, type Contribution, connected, innerVariances, type Sighting } from './contribution.js';
import { overlay } from './overlay.js';

/** Metres. */
export interface Limits {
  readonly horizontal: number;
  readonly vertical: number;
}

/** In robust sigmas. By the limits alone, a noisy centre would lose healthy stations. */
const SIGMAS = 4;
/** An input needs so many shared stations for one of them to stand out from seven parameters. */
const FEWEST_TIES = 5;
/** Among so few, seven parameters can take up most of a blunder. */
const FEW_TIES = 12;
/** Fisher's F, of what leaving one station out takes off the misfit over what remains. */
const LEAST_F = 20;
/** A blunder spreads to its neighbours through the parameters, so a round takes only what is near the worst. */
const NEAR_WORST = 0.7;

type Ties = ReadonlyMap<number, readonly Sighting[]>;
type OffsetsBy = (xyz: Screened['xyz'], ties: Ties) => Suspect[][];

export interface Suspect extends Sighting {
  /** Metres from the mean of the station's other inputs. */
  readonly enu: Vec3;
  /** The sigma of that, over a typical station's. */
  readonly looseness: number;
}

export interface Screened {
  /** Each input's stations in one datum. */
  readonly xyz: readonly (readonly Vec3[])[];
  /** m², of each input's stations within their network. */
  readonly typicalVariances: readonly number[];
  readonly rejected: readonly Suspect[];
  /** One of the two sightings of a station that only two inputs hold, and on which they disagree as much. */
  readonly undecided: readonly Suspect[];
}

function sizeOf([east, north, up]: Vec3, { horizontal, vertical }: Limits): number {
  return Math.max(Math.hypot(east, north) / horizontal, Math.abs(up) / vertical);
}

/** `variances` are those of each input's stations, over their median. */
function offsetsAt(sightings: readonly Sighting[], xyz: Screened['xyz'], variances: readonly number[][]): Suspect[] {
  const points = sightings.map(({ input, place }) => xyz[input][place]);
  const own = sightings.map(({ input, place }) => variances[input][place]);
  const rotation = enuRotation(points[0]);
  return sightings.map((sighting, i) => ({
    ...sighting,
    enu: rotate(rotation, subtract(points[i], centroid(points.toSpliced(i, 1)))),
    looseness: Math.sqrt(own[i] + (sum(own) - own[i]) / (own.length - 1) ** 2),
  }));
}

function boundsOf(offsets: readonly Suspect[], least: Limits): Limits {
  const scaled = offsets.map(({ enu, looseness }) => scale(enu, 1 / looseness));
  return {
    horizontal: Math.max(least.horizontal, SIGMAS * robustSigma(scaled.flatMap((enu) => enu.slice(0, 2)))),
    vertical: Math.max(least.vertical, SIGMAS * robustSigma(scaled.map((enu) => enu[2]))),
  };
}

/** Each station's worst sighting, if it is past the limits and unlike the rest of its input. The worst come first. */
function suspectsOf(stations: readonly (readonly Suspect[])[], limits: Limits): Suspect[] {
  const all = stations.flat();
  // Among few stations, an input's own scatter can come out far too small.
  const least = boundsOf(all, { horizontal: 0, vertical: 0 });
  const byInput = [...groupBy(all, ({ input }) => input)].filter(([, own]) => own.length >= FEWEST_TIES);
  const bounds = new Map(byInput.map(([input, own]) => [input, boundsOf(own, least)]));
  const worstFirst = (a: Suspect, b: Suspect): number => sizeOf(b.enu, limits) - sizeOf(a.enu, limits);
  const isPast = ({ input, enu, looseness }: Suspect): boolean => {
    const bound = bounds.get(input);
    if (!bound) return false;
    const horizontal = Math.max(limits.horizontal, looseness * bound.horizontal);
    return sizeOf(enu, { horizontal, vertical: Math.max(limits.vertical, looseness * bound.vertical) }) > 1;
  };
  return stations
    .flatMap((offsets) => {
      const blamed = offsets.length === 2 ? offsets : offsets.toSorted(worstFirst).slice(0, 1);
      return blamed.every(isPast) ? [blamed[0]] : [];
    })
    .sort(worstFirst);
}

function hangsTogether(inputs: readonly Contribution[], ties: Ties): boolean {
  const byInput = groupBy([...ties.values()].flat(), ({ input }) => input);
  const tied = inputs.map(({ xyz }, input) => {
    const own = byInput.get(input) ?? [];
    return { stations: own.map(({ station }) => station), xyz: own.map(({ place }) => xyz[place]) };
  });
  return connected(tied).length === inputs.length;
}

/** The squares of these stations' positions about their means, in units of the limits, and their degrees of freedom. */
function misfitOf(stations: readonly (readonly Suspect[])[], limits: Limits): { squares: number; freedom: number } {
  const squares = stations.flatMap((offsets) =>
    offsets.map(({ enu: [east, north, up] }) => {
      const fromOthers = (east ** 2 + north ** 2) / limits.horizontal ** 2 + (up / limits.vertical) ** 2;
      return fromOthers * (1 - 1 / offsets.length) ** 2;
    }),
  );
  return { squares: sum(squares), freedom: 3 * (squares.length - stations.length) };
}

/** Leaves each station of the inputs with few ties out of the fit in turn. The one without which the rest agree best can be a suspect. */
function hiddenSuspect(inputs: readonly Contribution[], ties: Ties, offsetsBy: OffsetsBy, limits: Limits): Suspect[] {
  const few = [...groupBy([...ties.values()].flat(), ({ input }) => input).values()].filter(
    ({ length }) => length >= FEWEST_TIES && length < FEW_TIES,
  );
  const trials = [...new Set(few.flat().map(({ station }) => station))].flatMap((station) => {
    const rest = new Map([...ties].filter(([other]) => other !== station));
    if (!hangsTogether(inputs, rest)) return [];
    const xyz = overlay(inputs, rest.values());
    return [{ station, xyz, ...misfitOf(offsetsBy(xyz, rest), limits) }];
  });
  const [best] = trials.sort((a, b) => a.squares - b.squares);
  if (!best) return [];
  const all = misfitOf(offsetsBy(overlay(inputs, ties.values()), ties), limits);
  const gain = (all.squares - best.squares) / (all.freedom - best.freedom);
  if (gain * (best.freedom - 7 * (inputs.length - 1)) <= LEAST_F * best.squares) return [];
  return suspectsOf(offsetsBy(best.xyz, ties), limits).filter(({ station }) => station === best.station);
}

/** The inputs must be `connected`, and stay so. */
export function screen(inputs: readonly Contribution[], limits: Limits): Screened {
  let ties = new Map([...byStation(inputs)].filter(([, sightings]) => sightings.length > 1));
  const [rejected, undecided]: Suspect[][] = [[], []];
  const inner = inputs.map(innerVariances);
  const typicalVariances = inner.map(median);
  const variances = inner.map((own, k) => own.map((variance) => variance / typicalVariances[k]));
  const offsetsBy: OffsetsBy = (xyz, among) => [...among.values()].map((own) => offsetsAt(own, xyz, variances));
  for (;;) {
    const xyz = overlay(inputs, ties.values());
    const plain = suspectsOf(offsetsBy(xyz, ties), limits);
    const suspects = plain.length > 0 ? plain : hiddenSuspect(inputs, ties, offsetsBy, limits);
    const [before, touched] = [ties, new Set<number>()];
    for (const suspect of suspects) {
      const { input, station, enu } = suspect;
      if (touched.size > 0 && sizeOf(enu, limits) < NEAR_WORST * sizeOf(suspects[0].enu, limits)) break;
      const sightings = ties.get(station) as Sighting[];
      // A neighbour's blunder shows at the other inputs too.
      if (sightings.some((one) => touched.has(one.input))) continue;
      const [next, rest] = [new Map(ties), sightings.filter((one) => one.input !== input)];
      if (rest.length > 1) next.set(station, rest);
      else next.delete(station);
      if (!hangsTogether(inputs, next)) continue;
      ties = next;
      (rest.length > 1 ? rejected : undecided).push(suspect);
      for (const one of rest.length > 1 ? [suspect] : sightings) touched.add(one.input);
    }
    if (ties !== before) continue;
    // Their sizes as they stand once they no longer pull at the fit.
    const all = byStation(inputs);
    const measured = (suspect: Suspect): Suspect => {
      const others = (all.get(suspect.station) as Sighting[]).filter(
        ({ input, station }) =>
          input !== suspect.input && !rejected.some((one) => one.input === input && one.station === station),
      );
      return offsetsAt([suspect, ...others], xyz, variances)[0];
    };
    return { xyz, typicalVariances, rejected: rejected.map(measured), undecided: undecided.map(measured) };
  }
}

/** Metres: the largest difference between two of a station's positions. */
export function spreadOf(points: readonly Vec3[]): Limits {
  const rotation = enuRotation(points[0]);
  const local = points.map((point) => rotate(rotation, subtract(point, points[0])));
  let horizontal = 0;
  for (const p of local)
    for (const q of local) horizontal = Math.max(horizontal, (p[0] - q[0]) ** 2 + (p[1] - q[1]) ** 2);
  const { min, max } = extent(local.map(([, , up]) => up));
  return { horizontal: Math.sqrt(horizontal), vertical: max - min };
}
