// Narrows a layout to the solutions that can be tied into one network, and finds its datum events.

import { DensifyError } from '../../errors/densify-error.js';
import { type DatumEvent, datumEvents, mayEstimateRelaxation } from './datum-events.js';
import type { StackInput } from './input.js';
import { type Layout, layOut } from './layout.js';
import { linkSolutions } from './linkage.js';
import { withEarthquakeSequences } from './models.js';

export interface TiedLayout extends Layout {
  /** The ids of the solutions that cannot be tied to the rest. */
  readonly untiedSolutions: ReadonlySet<number>;
  /** The stations that were left out with those solutions: by station id, the ids of the solutions that hold it. */
  readonly untiedStations: ReadonlyMap<string, readonly number[]>;
  readonly events: readonly DatumEvent[];
}

/** As `layOut`, but throws if no station has enough data. */
export function layOutStations(input: StackInput, solutionOf: Int32Array, rejected?: Uint8Array): Layout {
  const layout = layOut(input, solutionOf, rejected);
  if (layout.segmentedStations.length > 0) return layout;
  const [station, reason] = [...layout.skippedStations][0] ?? [
    'every station',
    'It has no position in that time range, except in outlier periods.',
  ];
  throw new DensifyError(
    'CANNOT_STACK',
    `No station has enough data for a velocity. For ${station}: ${reason} Ingest more solutions, widen the time range (from and to), or give datumStations that these solutions hold.`,
  );
}

/**
 * Leaving out solutions can leave other stations with too little data, so this repeats until all that remains is tied.
 */
export function layOutTied(input: StackInput, solutionOf: Int32Array, rejected?: Uint8Array): TiedLayout {
  const leftOut = rejected?.slice() ?? new Uint8Array(solutionOf.length);
  const whole = layOutStations(input, solutionOf, leftOut);
  const untiedSolutions = new Set<number>();
  for (let layout = whole; ; layout = layOutStations(input, solutionOf, leftOut)) {
    const { untied, breaks } = linkSolutions(input, layout, solutionOf);
    if (untied.length === 0) {
      const events = datumEvents(input, layout, breaks);
      const kept = new Set(layout.segmentedStations.map(({ station }) => station));
      const untiedStations = whole.segmentedStations
        .filter(({ station }) => !kept.has(station))
        .map(({ station, rows }) => [station.id, Array.from(rows, (row) => input.observations.solution[row])] as const);
      const segmentedStations = layout.segmentedStations.map((segmentedStation) =>
        withEarthquakeSequences(input, segmentedStation, (epoch) =>
          mayEstimateRelaxation(events, segmentedStation, epoch),
        ),
      );
      return { ...layout, segmentedStations, untiedSolutions, untiedStations: new Map(untiedStations), events };
    }
    if (untied.length === layout.rowsOfSolution.filter(({ length }) => length > 0).length)
      throw new DensifyError(
        'CANNOT_STACK',
        'The solutions do not tie their stations into one network: no two of them have enough stations in common to determine their Helmert parameters. If they already stand in a frame, say so with `densify ingest --stated-frame`.',
      );
    const isUntied = new Set(untied);
    for (const solution of untied) untiedSolutions.add(input.solutions[solution].id);
    for (let row = 0; row < leftOut.length; row++) if (isUntied.has(solutionOf[row])) leftOut[row] = 1;
  }
}
