// Finds the solutions that can be tied into one network. A solution that has Helmert parameters is tied once it holds
// enough stations whose positions at its epoch follow from the solutions that are tied already.

import { DAY, type Epoch } from '../coordinates/epoch.js';
import { geometryFault, stationsNeeded } from '../coordinates/helmert.js';
import { sum } from '../numerics/statistics.js';
import type { StackInput } from './input.js';
import { type Layout, type PositionSegment, weakGeometryTest } from './layout.js';

export interface Linkage {
  /** The indices in the input of the solutions that cannot be tied to the largest connected set. */
  readonly untied: readonly number[];
  /** The epochs at which so many stations jump that the others cannot carry the datum across. */
  readonly breaks: readonly Epoch[];
}

/** Positions closer in time than this say nothing of a velocity. */
const SAME_EPOCH = 0.75 * DAY;
/** How many of a station's later positions are searched for a second solution with which to start a connected set. */
const PARTNER_REACH = 8;

/** A position segment in the list of all the stations' segments. */
interface ListedSegment extends PositionSegment {
  readonly stationIndex: number;
  /** The segments that share its velocity, itself included. */
  readonly siblings: readonly number[];
}

interface LinkageGraph {
  readonly input: StackInput;
  readonly layout: Layout;
  readonly solutionOf: Int32Array;
  readonly segments: readonly ListedSegment[];
  readonly segmentOf: Int32Array;
  isTooFew(rows: Int32Array): boolean;
}

function graphOf(input: StackInput, layout: Layout, solutionOf: Int32Array): LinkageGraph {
  const segments: ListedSegment[] = [];
  const segmentOf = new Int32Array(solutionOf.length);
  for (const [stationIndex, { positionSegments }] of layout.segmentedStations.entries()) {
    const first = segments.length;
    for (const positionSegment of positionSegments) {
      for (const row of positionSegment.rows) segmentOf[row] = segments.length;
      const siblings = positionSegments.flatMap(({ velocitySegment }, i) =>
        velocitySegment === positionSegment.velocitySegment ? [first + i] : [],
      );
      segments.push({ ...positionSegment, stationIndex, siblings });
    }
  }
  const hasWeakGeometry = weakGeometryTest(input);
  const isTooFew = (rows: Int32Array): boolean =>
    rows.length < stationsNeeded(input.parameters) || hasWeakGeometry(rows);
  return { input, layout, solutionOf, segments, segmentOf, isTooFew };
}

/** A set of solutions that are tied to one another. The constructor grows it from the seeds as far as it can. */
class ConnectedSet {
  readonly tied = new Set<number>();
  readonly breaks: Epoch[] = [];
  /** For each segment whose position is determined, the epoch at which it is determined. */
  private readonly fixedAt = new Map<number, Epoch>();
  /** The segments whose velocity is determined. */
  private readonly withVelocity = new Set<number>();
  /** The solutions to try again, because more is known of their stations than when they were last tried. */
  private readonly waiting = new Set<number>();

  constructor(
    private readonly graph: LinkageGraph,
    seeds: readonly number[],
  ) {
    for (const seed of seeds) this.tie(seed);
    do this.grow();
    while (this.crossBreak());
  }

  private isKnown(row: number): boolean {
    const { segmentOf, input } = this.graph;
    const at = this.fixedAt.get(segmentOf[row]);
    if (at === undefined) return false;
    return this.withVelocity.has(segmentOf[row]) || Math.abs(at - input.observations.epoch[row]) < SAME_EPOCH;
  }

  private revisit(segment: number): void {
    for (const row of this.graph.segments[segment].rows) this.waiting.add(this.graph.solutionOf[row]);
  }

  private fixVelocity(segment: number): void {
    for (const sibling of this.graph.segments[segment].siblings) {
      this.withVelocity.add(sibling);
      if (this.fixedAt.has(sibling)) this.revisit(sibling);
    }
  }

  private tie(solution: number): void {
    const { layout, segmentOf, input } = this.graph;
    this.tied.add(solution);
    for (const row of layout.rowsOfSolution[solution]) {
      if (!this.fixedAt.has(segmentOf[row])) {
        this.fixedAt.set(segmentOf[row], input.observations.epoch[row]);
        this.revisit(segmentOf[row]);
      } else if (!this.isKnown(row)) this.fixVelocity(segmentOf[row]);
    }
  }

  private canTie(solution: number, alsoKnown?: ReadonlySet<number>): boolean {
    const { layout, segmentOf, isTooFew } = this.graph;
    if (this.tied.has(solution)) return false;
    return !isTooFew(
      layout.rowsOfSolution[solution].filter((row) => this.isKnown(row) || alsoKnown?.has(segmentOf[row])),
    );
  }

  private grow(): void {
    for (const solution of this.waiting) {
      this.waiting.delete(solution);
      if (this.canTie(solution)) this.tie(solution);
    }
  }

  /**
   * Looks for an epoch across which more solutions could be tied if the stations' steps there were known. If there is
   * one, it is recorded as a break and the steps count as known, since priors will supply them (priors.ts).
   */
  private crossBreak(): boolean {
    const { segments, solutionOf } = this.graph;
    const gaps = segments.flatMap((before, i) => {
      const after = segments[i + 1];
      if (after?.stationIndex !== before.stationIndex || this.fixedAt.has(i) === this.fixedAt.has(i + 1)) return [];
      return [{ before, after, unknown: this.fixedAt.has(i) ? i + 1 : i }];
    });
    const options = [...new Set(gaps.map(({ before }) => before.closed))].map((epoch) => ({
      epoch,
      sharing: gaps.filter(({ before }) => before.closed === epoch).length,
    }));
    for (const { epoch } of options.sort((a, b) => b.sharing - a.sharing || a.epoch - b.epoch)) {
      const beyond = new Set(
        gaps.filter(({ before, after }) => before.to < epoch && epoch <= after.from).map(({ unknown }) => unknown),
      );
      const solutions = new Set([...beyond].flatMap((at) => Array.from(segments[at].rows, (row) => solutionOf[row])));
      if (![...solutions].some((solution) => this.canTie(solution, beyond))) continue;
      for (const segment of beyond) this.fixedAt.set(segment, epoch);
      for (const segment of beyond) this.fixVelocity(segment);
      this.breaks.push(epoch);
      return true;
    }
    return false;
  }
}

/**
 * A later solution that shares enough position segments with this one. Two such solutions determine positions and
 * velocities up to the 14 parameters of the datum.
 */
function partnerOf(
  { input, layout, segments, segmentOf, solutionOf, isTooFew }: LinkageGraph,
  solution: number,
): number[] {
  const { epoch } = input.observations;
  const rows = layout.rowsOfSolution[solution];
  const ownSegments = new Set(Array.from(rows, (row) => segmentOf[row]));
  for (const row of rows) {
    const later = segments[segmentOf[row]].rows.filter((other) => epoch[other] >= epoch[row] + SAME_EPOCH);
    for (const other of later.subarray(0, PARTNER_REACH)) {
      if (!isTooFew(layout.rowsOfSolution[solutionOf[other]].filter((one) => ownSegments.has(segmentOf[one]))))
        return [solutionOf[other]];
    }
  }
  return [];
}

/**
 * The connected set with the most positions. Sets that have enough datum stations are preferred to those that do not.
 */
function largestSet(
  graph: LinkageGraph,
  solutions: readonly number[],
  inFrame: readonly number[],
): ConnectedSet | undefined {
  const { layout, segments, segmentOf, input } = graph;
  const sets: ConnectedSet[] = [];
  for (const solution of solutions) {
    if (sets.some(({ tied }) => tied.has(solution))) continue;
    const partner = partnerOf(graph, solution);
    if (partner.length > 0) sets.push(new ConnectedSet(graph, [solution, ...partner, ...inFrame]));
  }
  if (sets.length < 2) return sets[0];
  const scored = sets.map((set) => {
    const rowsOfSet = [...set.tied].map((solution) => layout.rowsOfSolution[solution]);
    const stationIndices = new Set(
      rowsOfSet.flatMap((rows) => Array.from(rows, (row) => segments[segmentOf[row]].stationIndex)),
    );
    const datum = [...stationIndices].flatMap((stationIndex) =>
      layout.segmentedStations[stationIndex].station.isDatum ? [layout.segmentedStations[stationIndex].xyz] : [],
    );
    return { set, hasDatum: !geometryFault(datum, input.parameters), size: sum(rowsOfSet.map(({ length }) => length)) };
  });
  return scored.sort((a, b) => Number(b.hasDatum) - Number(a.hasDatum) || b.size - a.size)[0].set;
}

export function linkSolutions(input: StackInput, layout: Layout, solutionOf: Int32Array): Linkage {
  const used = [...layout.rowsOfSolution.keys()].filter((i) => layout.rowsOfSolution[i].length > 0);
  const loose = used.filter((i) => !input.solutions[i].standsInFrame);
  if (loose.length === 0) return { untied: [], breaks: [] };
  const inFrame = used.filter((i) => input.solutions[i].standsInFrame);
  const graph = graphOf(input, layout, solutionOf);
  const anchored = new ConnectedSet(graph, inFrame);
  const set = anchored.tied.size > inFrame.length ? anchored : (largestSet(graph, loose, inFrame) ?? anchored);
  return { untied: loose.filter((i) => !set.tied.has(i)), breaks: set.breaks.toSorted((a, b) => a - b) };
}
