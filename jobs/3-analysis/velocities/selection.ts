import type { JumpRow, PeriodRow } from '../../../db/curation/entries.js';
import { trajectories } from '../../../db/frames/frames.js';
import type { Coverage } from '../../../db/solutions/observations.js';
import type { Db } from '../../../db/sql/connect.js';
import { placeOf, type Station } from '../../../db/stations/stations.js';
import { DAY } from '../../../geodesy/coordinates/epoch.js';
import type { Trajectory } from '../../../geodesy/coordinates/frame.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { distance } from '../../../geodesy/numerics/vector.js';
import { chooseDatumStations } from '../../../geodesy/stack/datum.js';
import type { FeltEarthquake } from '../../../geodesy/stack/input.js';
import { longOnes, spreadOut } from '../../../geodesy/stations/spread.js';
import { earthquakesFelt } from '../../2-archive/earthquakes/felt.js';
import { type ObservedStation, observedStations } from '../../2-archive/observations/coverage.js';
import { allStandInFrame } from '../../2-archive/observations/source.js';
import { acceptedJumps } from '../../2-archive/tables/owners.js';
import { periodsOfStations } from '../../2-archive/tables/periods.js';

import type { VelocityInputs } from './request.js';

/** The stations of a stack, and what the frame and the table say of them. */
export interface Selection {
  /** Those to report on. */
  readonly asked: readonly Station[];
  readonly datum: readonly Station[];
  /** Both, and the stations that link the networks, hold the datum across an event or share a velocity, as far as the solutions hold them. By id. */
  readonly adjusted: readonly ObservedStation[];
  /** Those whose table entries can change the result: the adjusted ones, and the candidates for a default datum. */
  readonly watched: readonly Station[];
  readonly frame: ReadonlyMap<string, Trajectory>;
  /** The accepted ones. */
  readonly jumps: ReadonlyMap<string, readonly JumpRow[]>;
  /** The accepted outlier periods of the watched stations. */
  readonly periods: ReadonlyMap<string, readonly PeriodRow[]>;
  readonly undecidedJumps: ReadonlySet<string>;
  /** Of the adjusted stations. */
  readonly earthquakes: ReadonlyMap<string, readonly FeltEarthquake[]>;
}

const LINKS_PER_NETWORK = 12;

/** For each network, a spread of the stations that it shares with another. A global datum alone would leave a region loose. */
function linkStations(networks: readonly (readonly ObservedStation[])[]): Station[] {
  const holders = groupBy(networks.flat(), ({ station }) => station.id);
  return networks.flatMap((own) => {
    const shared = own.filter(({ station }) => holders.get(station.id)?.length !== 1);
    return spreadOut(
      longOnes(shared).map(({ station }) => station),
      placeOf,
      LINKS_PER_NETWORK,
    );
  });
}

/** For each epoch at which most of the `chosen` stations jump, a spread of those that run through it without a jump. */
function bridgeStations(
  held: readonly ObservedStation[],
  chosen: ReadonlySet<string>,
  jumps: Selection['jumps'],
): Station[] {
  const epochs = [...chosen].flatMap((id) => jumps.get(id)?.map(({ epoch }) => epoch) ?? []);
  return [...groupBy(epochs, (epoch) => epoch)].flatMap(([epoch, { length }]) => {
    if (length < 3) return [];
    const across = held.filter(({ from, to }) => from < epoch && epoch < to);
    if (2 * length < across.filter(({ station }) => chosen.has(station.id)).length) return [];
    const steady = across.filter(
      ({ station }) => !jumps.get(station.id)?.some((jump) => Math.abs(jump.epoch - epoch) < DAY),
    );
    return spreadOut(
      steady.map(({ station }) => station),
      placeOf,
      LINKS_PER_NETWORK,
    );
  });
}

export async function selectStations(
  db: Db,
  inputs: VelocityInputs,
  coverages: readonly (readonly Coverage[])[],
): Promise<Selection> {
  const { all: held, byNetwork } = await observedStations(db, coverages);
  const everyone = held.map(({ station }) => station);

  const frame = inputs.frame
    ? await trajectories(
        db,
        inputs.frame.id,
        everyone.flatMap(({ recordIds }) => recordIds),
      )
    : new Map<string, Trajectory>();
  const { jumps, undecided } = await acceptedJumps(db, inputs.table.id, everyone, inputs);
  const asked = inputs.stations ?? everyone;
  // Solutions that stand in a frame need no datum, so they are compared with the frame on the stations that are there anyway.
  const isInFrame = allStandInFrame(inputs);
  const defaultDatum = (): Station[] => {
    const askedIds = new Set(asked.map(({ id }) => id));
    const candidates = held.flatMap(({ station: { id }, from, to }) => {
      const trajectory = frame.get(id);
      return trajectory && (!isInFrame || askedIds.has(id))
        ? [{ station: id, from, to, trajectory, jumps: jumps.get(id) ?? [] }]
        : [];
    });
    const chosen = new Set(chooseDatumStations(candidates));
    return everyone.filter(({ id }) => chosen.has(id));
  };

  const datum = inputs.datumStations ?? defaultDatum();
  const links = isInFrame ? [] : linkStations(byNetwork);
  const radius = inputs.request.equalVelocitiesWithinM;
  const partners =
    inputs.stations && radius !== undefined
      ? everyone.filter((station) => asked.some((other) => distance(placeOf(station), placeOf(other)) <= radius))
      : [];
  const chosen = new Set([...asked, ...datum, ...links, ...partners].map(({ id }) => id));
  const bridges = isInFrame || !inputs.stations ? [] : bridgeStations(held, chosen, jumps);
  const needed = new Set([...chosen, ...bridges.map(({ id }) => id)]);
  const adjusted = held.filter(({ station }) => needed.has(station.id));
  const watched = everyone.filter(({ id }) => needed.has(id) || (!inputs.datumStations && !isInFrame && frame.has(id)));
  return {
    asked,
    datum,
    watched,
    periods: await periodsOfStations(db, inputs.table.id, watched, inputs.networks, inputs),

    frame,
    jumps,
    adjusted,
    earthquakes: await earthquakesFelt(
      db,
      adjusted.map(({ station }) => station),
      inputs.asOf,
    ),
    undecidedJumps: undecided,
  };
}
