// Motion that most of a network's stations share, as in a great earthquake, is absorbed by the solutions' Helmert
// parameters, and the search cannot see it. This file limits that loss where it can, and otherwise reports it.

import { geometryFault, toHelmert } from '../coordinates/helmert.js';
import { groupBy } from '../numerics/group-by.js';
import { extent } from '../numerics/statistics.js';
import { vec3 } from '../numerics/vector.js';
import { type DatumEvent, eventSizeAt } from '../stack/datum-events.js';
import type { StackInput } from '../stack/input.js';
import type { Layout, SegmentedStation } from '../stack/layout.js';
import { valuesAt, xyzAt } from '../stack/observations.js';
import type { AbsorbedMotion } from '../stack/own-datum.js';
import { absorbedMotion } from '../stack/own-datum.js';
import type { PreliminaryFit } from '../stack/preliminary-fit.js';
import { PARAMETER_STRIDE } from '../stack/preliminary-station-fit.js';
import type { Jump } from '../stations/jump.js';
import type { Findings } from './findings.js';

/** Metres. A station that an earthquake is expected to move by less than this can define the datum across it. */
const LARGEST_AT_REST = 0.002;
const FEWEST_AT_REST = 5;
/** If an earthquake moves a smaller fraction of the stations than this, the others dominate the datum without help. */
const LARGE_FRACTION = 0.2;

export interface SharedMotion {
  /** The earthquakes that left too few stations unmoved to define the datum across them. */
  readonly events: readonly DatumEvent[];
  /**
   * The motion that the Helmert parameters have absorbed. If it is deformation, the search has used the solutions' own
   * coordinates instead, with no Helmert parameters.
   */
  readonly absorbed?: AbsorbedMotion;
  /** Whether the solutions look as if they already stand in a frame. It is tested only if there are `events`. */
  readonly isSteady?: boolean;
}

/**
 * By station id, a jump at each large earthquake that is expected to have moved the station. These jumps are used only
 * in the fit of the Helmert parameters, so that the unmoved stations define the datum across the earthquake.
 */
export function provisionalJumps({ observations, stations, parameters }: StackInput): Map<string, Jump[]> {
  const spans = stations.map(({ rows }) => extent(valuesAt(observations.dataEpoch, rows)));
  const displaced = stations.flatMap(({ earthquakes = [] }, i) =>
    earthquakes
      .filter(
        ({ epoch, displacement }) => displacement > LARGEST_AT_REST && spans[i].min < epoch && epoch < spans[i].max,
      )
      .map(({ epoch }) => ({ epoch, station: stations[i] })),
  );
  const kept = [...groupBy(displaced, ({ epoch }) => epoch)].flatMap(([epoch, group]) => {
    const moved = new Set(group.map(({ station }) => station));
    const resting = stations.filter(
      (station, i) => !moved.has(station) && spans[i].min < epoch && epoch < spans[i].max,
    );
    const places = resting.map(({ rows }) => xyzAt(observations, rows[0]));
    const canDefineDatum = resting.length >= FEWEST_AT_REST && !geometryFault(places, parameters, 'reduction');
    return canDefineDatum && moved.size > LARGE_FRACTION * (moved.size + resting.length) ? group : [];
  });
  return new Map(
    [...groupBy(kept, ({ station }) => station.id)].map(([id, group]) => [
      id,
      group.map(({ epoch }): Jump => ({ epoch, kind: 'POSITION' })),
    ]),
  );
}

/** The motion that the fit's Helmert parameters have absorbed. */
export function absorbedIn(
  { input, parameters, basis }: PreliminaryFit,
  layout: Layout,
  hasEvents: boolean,
): AbsorbedMotion | undefined {
  const fits = layout.rowsOfSolution.flatMap((rows, i) =>
    rows.length > 0
      ? [
          {
            epoch: input.observations.epoch[rows[0]],
            helmert: toHelmert(basis, parameters.subarray(PARAMETER_STRIDE * i, PARAMETER_STRIDE * (i + 1))),
          },
        ]
      : [],
  );
  return absorbedMotion(input.observations, layout, [fits.sort((a, b) => a.epoch - b.epoch)], hasEvents);
}

/** Enlarges the sigma of each step at one of the events, by as much of the step as the datum may have absorbed. */
export function allowForSharedMotion(
  findings: Findings,
  segmentedStation: SegmentedStation,
  events: readonly DatumEvent[],
): Findings {
  const jumps = findings.jumps.map((jump) => {
    const { size, between } = jump.evidence;
    const shared = events
      .filter(({ epoch }) => between[0] < epoch && epoch <= between[1])
      .map((event) => eventSizeAt(segmentedStation, event));
    const sigmaEnu = vec3((axis) => Math.hypot(size.sigmaEnu[axis], ...shared));
    return { ...jump, evidence: { ...jump.evidence, size: { enu: size.enu, sigmaEnu } } };
  });
  return { ...findings, jumps };
}
