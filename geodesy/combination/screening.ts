// The check between centres: finds the stations at which one input disagrees with the others. Each input's scatter is
// measured by robust sigmas, because a blunder would spoil a variance factor. A "tie" is a station that two or more
// inputs share. See docs/methods/combination.md.

import { enuRotation } from '../coordinates/ellipsoid.js';
import { groupBy } from '../numerics/group-by.js';
import { extent, median, robustSigma, sum } from '../numerics/statistics.js';
import { centroid, rotate, scale, subtract, type Vec3 } from '../numerics/vector.js';
import { toCommonDatum } from './common-datum.js';
import {
  byStation,
  type Contribution,
  type InputStation,
  innerVariances,
  largestConnectedGroup,
} from './contribution.js';

/** A horizontal and a vertical distance, in metres. */
export interface HorizontalVertical {
  readonly horizontal: number;
  readonly vertical: number;
}

/**
 * A difference must also exceed this many robust sigmas. With the fixed limits alone, a noisy centre would lose healthy
 * stations.
 */
const THRESHOLD_SIGMAS = 4;
/**
 * If an input shares fewer stations than this, none of them is rejected: its seven parameters would hide which one is
 * wrong.
 */
const FEWEST_TIES = 5;
/** If an input shares fewer stations than this, its seven parameters can absorb most of a blunder. */
const FEW_TIES = 12;
/**
 * The smallest significant F statistic for leaving one station out: the drop in the sum of squares divided by the
 * remaining sum, each per degree of freedom.
 */
const LEAST_F = 20;
/**
 * A blunder spreads to neighbouring stations through the Helmert parameters. So each round rejects only the differences
 * that are at least this fraction of the worst.
 */
const NEAR_WORST = 0.7;

/** For each tie's station number, its occurrences in the inputs. */
type Ties = ReadonlyMap<number, readonly InputStation[]>;
type DifferencesAt = (xyz: Screened['xyz'], ties: Ties) => StationDifference[][];

/** How one input's position of a station differs from the other inputs' positions. */
export interface StationDifference extends InputStation {
  /** Metres: this input's position minus the mean of the other inputs' positions. */
  readonly enu: Vec3;
  /** The sigma of that difference, divided by the sigma of a typical station. */
  readonly relativeSigma: number;
}

export interface Screened {
  /** Each input's coordinates, in the common datum. */
  readonly xyz: readonly (readonly Vec3[])[];
  /** m²: for each input, the median variance of its stations within their network. */
  readonly typicalVariances: readonly number[];
  readonly rejected: readonly StationDifference[];
  /**
   * The stations that are in only two inputs, which disagree by enough for a rejection. Nothing shows which input is
   * wrong. Each station is listed once, with one of its two inputs.
   */
  readonly undecided: readonly StationDifference[];
}

function relativeToLimits([east, north, up]: Vec3, { horizontal, vertical }: HorizontalVertical): number {
  return Math.max(Math.hypot(east, north) / horizontal, Math.abs(up) / vertical);
}

/**
 * Compares each input's position of one station with the others'. `variances` holds the variance of each input's
 * stations, divided by that input's median.
 */
function differencesOf(
  occurrences: readonly InputStation[],
  xyz: Screened['xyz'],
  variances: readonly number[][],
): StationDifference[] {
  const points = occurrences.map(({ input, index }) => xyz[input][index]);
  const variancesHere = occurrences.map(({ input, index }) => variances[input][index]);
  const rotation = enuRotation(points[0]);
  return occurrences.map((occurrence, i) => ({
    ...occurrence,
    enu: rotate(rotation, subtract(points[i], centroid(points.toSpliced(i, 1)))),
    relativeSigma: Math.sqrt(
      variancesHere[i] + (sum(variancesHere) - variancesHere[i]) / (variancesHere.length - 1) ** 2,
    ),
  }));
}

function robustLimits(differences: readonly StationDifference[], least: HorizontalVertical): HorizontalVertical {
  const scaled = differences.map(({ enu, relativeSigma }) => scale(enu, 1 / relativeSigma));
  return {
    horizontal: Math.max(least.horizontal, THRESHOLD_SIGMAS * robustSigma(scaled.flatMap((enu) => enu.slice(0, 2)))),
    vertical: Math.max(least.vertical, THRESHOLD_SIGMAS * robustSigma(scaled.map((enu) => enu[2]))),
  };
}

/**
 * For each station, its worst difference, if that exceeds both the fixed limits and the robust limits of its input. The
 * largest come first.
 */
function outliersOf(
  stations: readonly (readonly StationDifference[])[],
  limits: HorizontalVertical,
): StationDifference[] {
  const all = stations.flat();
  // With few stations, an input's own scatter can come out far too small, so the scatter of all inputs is its lower
  // bound.
  const least = robustLimits(all, { horizontal: 0, vertical: 0 });
  const byInput = [...groupBy(all, ({ input }) => input)].filter(([, ofInput]) => ofInput.length >= FEWEST_TIES);
  const bounds = new Map(byInput.map(([input, ofInput]) => [input, robustLimits(ofInput, least)]));
  const worstFirst = (a: StationDifference, b: StationDifference): number =>
    relativeToLimits(b.enu, limits) - relativeToLimits(a.enu, limits);
  const exceedsLimits = ({ input, enu, relativeSigma }: StationDifference): boolean => {
    const bound = bounds.get(input);
    if (!bound) return false;
    const horizontal = Math.max(limits.horizontal, relativeSigma * bound.horizontal);
    return (
      relativeToLimits(enu, { horizontal, vertical: Math.max(limits.vertical, relativeSigma * bound.vertical) }) > 1
    );
  };
  return stations
    .flatMap((differences) => {
      const worst = differences.length === 2 ? differences : differences.toSorted(worstFirst).slice(0, 1);
      return worst.every(exceedsLimits) ? [worst[0]] : [];
    })
    .sort(worstFirst);
}

function areConnected(inputs: readonly Contribution[], ties: Ties): boolean {
  const byInput = groupBy([...ties.values()].flat(), ({ input }) => input);
  const tied = inputs.map(({ xyz }, input) => {
    const ofInput = byInput.get(input) ?? [];
    return { stations: ofInput.map(({ station }) => station), xyz: ofInput.map(({ index }) => xyz[index]) };
  });
  return largestConnectedGroup(tied).length === inputs.length;
}

/**
 * The sum of squares of the stations' positions about their means, in units of the limits, and its degrees of freedom.
 */
function misfitOf(
  stations: readonly (readonly StationDifference[])[],
  limits: HorizontalVertical,
): { squares: number; freedom: number } {
  const squares = stations.flatMap((differences) =>
    differences.map(({ enu: [east, north, up] }) => {
      const fromOthers = (east ** 2 + north ** 2) / limits.horizontal ** 2 + (up / limits.vertical) ** 2;
      return fromOthers * (1 - 1 / differences.length) ** 2;
    }),
  );
  return { squares: sum(squares), freedom: 3 * (squares.length - stations.length) };
}

/**
 * Looks for a blunder that the Helmert parameters have absorbed, in the inputs with few ties. Each of their stations is
 * left out of the fit in turn. The station whose omission improves the fit most is tested against the fit without it,
 * if the improvement is significant.
 */
function maskedOutlier(
  inputs: readonly Contribution[],
  ties: Ties,
  differencesAt: DifferencesAt,
  limits: HorizontalVertical,
): StationDifference[] {
  const few = [...groupBy([...ties.values()].flat(), ({ input }) => input).values()].filter(
    ({ length }) => length >= FEWEST_TIES && length < FEW_TIES,
  );
  const trials = [...new Set(few.flat().map(({ station }) => station))].flatMap((station) => {
    const remaining = new Map([...ties].filter(([other]) => other !== station));
    if (!areConnected(inputs, remaining)) return [];
    const xyz = toCommonDatum(inputs, remaining.values());
    return [{ station, xyz, ...misfitOf(differencesAt(xyz, remaining), limits) }];
  });
  const [best] = trials.sort((a, b) => a.squares - b.squares);
  if (!best) return [];
  const all = misfitOf(differencesAt(toCommonDatum(inputs, ties.values()), ties), limits);
  const dropPerFreedom = (all.squares - best.squares) / (all.freedom - best.freedom);
  if (dropPerFreedom * (best.freedom - 7 * (inputs.length - 1)) <= LEAST_F * best.squares) return [];
  return outliersOf(differencesAt(best.xyz, ties), limits).filter(({ station }) => station === best.station);
}

/**
 * Rejects outliers in rounds, until none is left. The inputs must be connected, and no rejection is made that would
 * disconnect them.
 */
export function screen(inputs: readonly Contribution[], limits: HorizontalVertical): Screened {
  let ties = new Map([...byStation(inputs)].filter(([, occurrences]) => occurrences.length > 1));
  const [rejected, undecided]: StationDifference[][] = [[], []];
  const inner = inputs.map(innerVariances);
  const typicalVariances = inner.map(median);
  const variances = inner.map((own, k) => own.map((variance) => variance / typicalVariances[k]));
  const differencesAt: DifferencesAt = (xyz, someTies) =>
    [...someTies.values()].map((own) => differencesOf(own, xyz, variances));
  for (;;) {
    const xyz = toCommonDatum(inputs, ties.values());
    const evident = outliersOf(differencesAt(xyz, ties), limits);
    const outliers = evident.length > 0 ? evident : maskedOutlier(inputs, ties, differencesAt, limits);
    const [before, changedInputs] = [ties, new Set<number>()];
    for (const outlier of outliers) {
      const { input, station, enu } = outlier;
      if (
        changedInputs.size > 0 &&
        relativeToLimits(enu, limits) < NEAR_WORST * relativeToLimits(outliers[0].enu, limits)
      )
        break;
      const occurrences = ties.get(station) as InputStation[];
      // A blunder that was just rejected may also have caused this difference, even at another input. Wait for the next
      // fit.
      if (occurrences.some((other) => changedInputs.has(other.input))) continue;
      const [next, remaining] = [new Map(ties), occurrences.filter((other) => other.input !== input)];
      if (remaining.length > 1) next.set(station, remaining);
      else next.delete(station);
      if (!areConnected(inputs, next)) continue;
      ties = next;
      (remaining.length > 1 ? rejected : undecided).push(outlier);
      for (const other of remaining.length > 1 ? [outlier] : occurrences) changedInputs.add(other.input);
    }
    if (ties !== before) continue;
    // Measure the differences again in the final fit, which they do not influence.
    const all = byStation(inputs);
    const remeasured = (outlier: StationDifference): StationDifference => {
      const others = (all.get(outlier.station) as InputStation[]).filter(
        ({ input, station }) =>
          input !== outlier.input && !rejected.some((other) => other.input === input && other.station === station),
      );
      return differencesOf([outlier, ...others], xyz, variances)[0];
    };
    return { xyz, typicalVariances, rejected: rejected.map(remeasured), undecided: undecided.map(remeasured) };
  }
}

/** Metres: the largest horizontal and vertical differences between any two of a station's positions. */
export function spreadOf(points: readonly Vec3[]): HorizontalVertical {
  const rotation = enuRotation(points[0]);
  const local = points.map((point) => rotate(rotation, subtract(point, points[0])));
  let horizontal = 0;
  for (const p of local)
    for (const q of local) horizontal = Math.max(horizontal, (p[0] - q[0]) ** 2 + (p[1] - q[1]) ** 2);
  const { min, max } = extent(local.map(([, , up]) => up));
  return { horizontal: Math.sqrt(horizontal), vertical: max - min };
}
