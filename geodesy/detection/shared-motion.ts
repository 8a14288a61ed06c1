// Motion that most of a network's stations share passes into the solutions' parameters, and so out of the search.

import { geometryFault, toHelmert } from '../coordinates/helmert.js';
import { groupBy } from '../numerics/group-by.js';
import { extent } from '../numerics/statistics.js';
import { vec3 } from '../numerics/vector.js';
import { type DatumEvent, eventSizeAt } from '../stack/datum-events.js';
import type { StackInput } from '../stack/input.js';
import type { Layout, Track } from '../stack/layout.js';
import { placeAt, valuesAt } from '../stack/observations.js';
import type { AbsorbedMotion } from '../stack/own-datum.js';
import { absorbedMotion } from '../stack/own-datum.js';
import type { RoughFit } from '../stack/rough-fit.js';
import { STRIDE } from '../stack/rough-track.js';
import type { Jump } from '../stations/jump.js';
import type { Findings } from './findings.js';

/** Metres: a station that is expected to move less can hold the datum across an earthquake. */
const AT_REST = 0.002;
const FEWEST_AT_REST = 5;
/** An earthquake that moves a smaller share of the stations leaves the datum to the others by itself. */
const LARGE_SHARE = 0.2;

export interface SharedMotion {
  /** The earthquakes that too few stations lie beyond. */
  readonly events: readonly DatumEvent[];
  /** If it is deformation, the search has used the solutions' own coordinates, with no parameters. */
  readonly absorbed?: AbsorbedMotion;
  /** Where there are events: whether the solutions look as if they stand in a frame. */
  readonly isSteady?: boolean;
}

/** By station id, jumps for the datum's fit alone. They leave it to the stations that an earthquake has not moved. */
export function provisionalJumps({ observations, stations, parameters }: StackInput): Map<string, Jump[]> {
  const spans = stations.map(({ rows }) => extent(valuesAt(observations.dataEpoch, rows)));
  const felt = stations.flatMap(({ earthquakes = [] }, i) =>
    earthquakes
      .filter(({ epoch, displacement }) => displacement > AT_REST && spans[i].min < epoch && epoch < spans[i].max)
      .map(({ epoch }) => ({ epoch, station: stations[i] })),
  );
  const kept = [...groupBy(felt, ({ epoch }) => epoch)].flatMap(([epoch, own]) => {
    const moved = new Set(own.map(({ station }) => station));
    const resting = stations.filter(
      (station, i) => !moved.has(station) && spans[i].min < epoch && epoch < spans[i].max,
    );
    const places = resting.map(({ rows }) => placeAt(observations, rows[0]));
    const canHold = resting.length >= FEWEST_AT_REST && !geometryFault(places, parameters, 'reduction');
    return canHold && moved.size > LARGE_SHARE * (moved.size + resting.length) ? own : [];
  });
  return new Map(
    [...groupBy(kept, ({ station }) => station.id)].map(([id, own]) => [
      id,
      own.map(({ epoch }): Jump => ({ epoch, kind: 'POSITION' })),
    ]),
  );
}

export function absorbedIn(
  { input, parameters, basis }: RoughFit,
  layout: Layout,
  hasEvents: boolean,
): AbsorbedMotion | undefined {
  const fits = layout.members.flatMap((rows, i) =>
    rows.length > 0
      ? [
          {
            epoch: input.observations.epoch[rows[0]],
            helmert: toHelmert(basis, parameters.subarray(STRIDE * i, STRIDE * (i + 1))),
          },
        ]
      : [],
  );
  return absorbedMotion(input.observations, layout, [fits.sort((a, b) => a.epoch - b.epoch)], hasEvents);
}

/** Widens the sigma of each step at one of the events by what the datum may have taken from it. */
export function allowForSharedMotion(findings: Findings, track: Track, events: readonly DatumEvent[]): Findings {
  const jumps = findings.jumps.map((jump) => {
    const { size, between } = jump.evidence;
    const shared = events
      .filter(({ epoch }) => between[0] < epoch && epoch <= between[1])
      .map((event) => eventSizeAt(track, event));
    const sigmaEnu = vec3((axis) => Math.hypot(size.sigmaEnu[axis], ...shared));
    return { ...jump, evidence: { ...jump.evidence, size: { enu: size.enu, sigmaEnu } } };
  });
  return { ...findings, jumps };
}
