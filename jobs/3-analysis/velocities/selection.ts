// Chooses the stations of a stack. Besides those that were asked for, the adjustment needs the datum stations and the
// stations that tie it together.

import type { JumpRow, PeriodRow } from '../../../db/curation/entries.js';
import { trajectories } from '../../../db/frames/frames.js';
import type { RecordCoverage } from '../../../db/solutions/observations.js';
import type { Db } from '../../../db/sql/connect.js';
import { placeOf, type Station } from '../../../db/stations/stations.js';
import { DAY } from '../../../geodesy/coordinates/epoch.js';
import type { Trajectory } from '../../../geodesy/coordinates/frame.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { distance } from '../../../geodesy/numerics/vector.js';
import { chooseDatumStations } from '../../../geodesy/stack/datum.js';
import type { AffectingEarthquake } from '../../../geodesy/stack/input.js';
import { spreadOut, withLongSpans } from '../../../geodesy/stations/spread.js';
import { earthquakesAffecting } from '../../2-archive/earthquakes/affecting.js';
import { type ObservedStation, observedStations } from '../../2-archive/observations/coverage.js';
import { allStandInFrame } from '../../2-archive/observations/source.js';
import { acceptedJumps } from '../../2-archive/tables/owners.js';
import { periodsOfStations } from '../../2-archive/tables/periods.js';

import type { VelocityInputs } from './request.js';

/**
 * The stations of a stack, with their trajectories in the frame and their entries in the curation table. Maps are keyed
 * by station id.
 */
export interface StationSelection {
  /** The stations to report on. */
  readonly asked: readonly Station[];
  readonly datum: readonly Station[];
  /**
   * The stations in the adjustment, ordered by id: the asked and datum stations, and those that link the networks, hold
   * the datum across an event or share a velocity. A station that no dataset holds is not among them.
   */
  readonly adjusted: readonly ObservedStation[];
  /**
   * The stations whose table entries can change the result: the adjusted stations, and the candidates for a default
   * datum.
   */
  readonly influencing: readonly Station[];
  readonly frame: ReadonlyMap<string, Trajectory>;
  /** The accepted jumps. */
  readonly jumps: ReadonlyMap<string, readonly JumpRow[]>;
  /** The accepted outlier periods of the `influencing` stations. */
  readonly periods: ReadonlyMap<string, readonly PeriodRow[]>;
  /**
   * The stations that an imported jump may refer to, but is not applied to, because several stations share its code.
   */
  readonly undecidedJumps: ReadonlySet<string>;
  /** The catalogue's earthquakes that affect the adjusted stations. */
  readonly earthquakes: ReadonlyMap<string, readonly AffectingEarthquake[]>;
}

const LINKS_PER_NETWORK = 12;

/**
 * For each network, chooses well-spread stations that it shares with another network. A global datum alone would leave
 * a regional network poorly tied.
 */
function linkStations(networks: readonly (readonly ObservedStation[])[]): Station[] {
  const networksOfStation = groupBy(networks.flat(), ({ station }) => station.id);
  return networks.flatMap((ofNetwork) => {
    const shared = ofNetwork.filter(({ station }) => networksOfStation.get(station.id)?.length !== 1);
    return spreadOut(
      withLongSpans(shared).map(({ station }) => station),
      placeOf,
      LINKS_PER_NETWORK,
    );
  });
}

/**
 * For each epoch at which most of the `chosen` stations jump, chooses well-spread stations that have data across it and
 * no jump. They hold the datum across the event.
 */
function bridgeStations(
  observed: readonly ObservedStation[],
  chosen: ReadonlySet<string>,
  jumps: StationSelection['jumps'],
): Station[] {
  const epochs = [...chosen].flatMap((id) => jumps.get(id)?.map(({ epoch }) => epoch) ?? []);
  return [...groupBy(epochs, (epoch) => epoch)].flatMap(([epoch, { length }]) => {
    if (length < 3) return [];
    const across = observed.filter(({ from, to }) => from < epoch && epoch < to);
    if (2 * length < across.filter(({ station }) => chosen.has(station.id)).length) return [];
    const withoutJump = across.filter(
      ({ station }) => !jumps.get(station.id)?.some((jump) => Math.abs(jump.epoch - epoch) < DAY),
    );
    return spreadOut(
      withoutJump.map(({ station }) => station),
      placeOf,
      LINKS_PER_NETWORK,
    );
  });
}

export async function selectStations(
  db: Db,
  inputs: VelocityInputs,
  coverages: readonly (readonly RecordCoverage[])[],
): Promise<StationSelection> {
  const { all: observed, byNetwork } = await observedStations(db, coverages);
  const allStations = observed.map(({ station }) => station);

  const frame = inputs.frame
    ? await trajectories(
        db,
        inputs.frame.id,
        allStations.flatMap(({ recordIds }) => recordIds),
      )
    : new Map<string, Trajectory>();
  const { jumps, undecided } = await acceptedJumps(db, inputs.table.id, allStations, inputs);
  const asked = inputs.stations ?? allStations;
  // Datasets that stand in a frame need no datum, so no station is added for one. They are only compared with the
  // frame, on stations that were asked for.
  const isInFrame = allStandInFrame(inputs);
  const defaultDatum = (): Station[] => {
    const askedIds = new Set(asked.map(({ id }) => id));
    const candidates = observed.flatMap(({ station: { id }, from, to }) => {
      const trajectory = frame.get(id);
      return trajectory && (!isInFrame || askedIds.has(id))
        ? [{ station: id, from, to, trajectory, jumps: jumps.get(id) ?? [] }]
        : [];
    });
    const chosen = new Set(chooseDatumStations(candidates));
    return allStations.filter(({ id }) => chosen.has(id));
  };

  const datum = inputs.datumStations ?? defaultDatum();
  const links = isInFrame ? [] : linkStations(byNetwork);
  const radius = inputs.request.equalVelocitiesWithinM;
  const velocityPartners =
    inputs.stations && radius !== undefined
      ? allStations.filter((station) => asked.some((other) => distance(placeOf(station), placeOf(other)) <= radius))
      : [];
  const chosen = new Set([...asked, ...datum, ...links, ...velocityPartners].map(({ id }) => id));
  const bridges = isInFrame || !inputs.stations ? [] : bridgeStations(observed, chosen, jumps);
  const needed = new Set([...chosen, ...bridges.map(({ id }) => id)]);
  const adjusted = observed.filter(({ station }) => needed.has(station.id));
  const influencing = allStations.filter(
    ({ id }) => needed.has(id) || (!inputs.datumStations && !isInFrame && frame.has(id)),
  );
  return {
    asked,
    datum,
    influencing,
    periods: await periodsOfStations(db, inputs.table.id, influencing, inputs.networks, inputs),

    frame,
    jumps,
    adjusted,
    earthquakes: await earthquakesAffecting(
      db,
      adjusted.map(({ station }) => station),
      inputs.asOf,
    ),
    undecidedJumps: undecided,
  };
}
