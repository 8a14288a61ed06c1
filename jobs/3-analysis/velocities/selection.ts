import type { JumpRow } from '../../../db/curation/entries.js';
import { trajectories } from '../../../db/frames/frames.js';
import type { Coverage } from '../../../db/solutions/observations.js';
import type { Db } from '../../../db/sql/connect.js';
import { placeOf, type Station, stationsByRecord } from '../../../db/stations/stations.js';
import { DAY } from '../../../geodesy/coordinates/epoch.js';
import type { Trajectory } from '../../../geodesy/coordinates/frame.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { distance } from '../../../geodesy/numerics/vector.js';
import { chooseDatumStations } from '../../../geodesy/stack/datum.js';
import type { FeltEarthquake } from '../../../geodesy/stack/input.js';
import { longOnes, spreadOut } from '../../../geodesy/stations/spread.js';
import { earthquakesFelt } from '../../2-archive/earthquakes/felt.js';
import { acceptedJumps } from '../../2-archive/tables/owners.js';
import { together } from './reading.js';
import type { VelocityInputs } from './request.js';

/** A station, and when the solutions hold it. */
export interface Held extends Omit<Coverage, 'recordId'> {
  readonly station: Station;
}

/** The stations of a stack, and what the frame and the table say of them. */
export interface Selection {
  /** Those to report on. */
  readonly asked: readonly Station[];
  readonly datum: readonly Station[];
  /** Both, and the stations that link the networks, hold the datum across an event or share a velocity, as far as the solutions hold them. By id. */
  readonly adjusted: readonly Held[];
  /** Those whose table entries can change the result: the adjusted ones, and the candidates for a default datum. */
  readonly watched: readonly Station[];
  readonly frame: ReadonlyMap<string, Trajectory>;
  /** The accepted ones. */
  readonly jumps: ReadonlyMap<string, readonly JumpRow[]>;
  readonly undecidedJumps: ReadonlySet<string>;
  /** Of the adjusted stations. */
  readonly earthquakes: ReadonlyMap<string, readonly FeltEarthquake[]>;
}

const LINKS_PER_NETWORK = 12;

/** By station id. */
function byStation(coverage: readonly Coverage[], byRecord: ReadonlyMap<number, Station>): Held[] {
  return [...groupBy(coverage, ({ recordId }) => byRecord.get(recordId)?.id).values()]
    .map((records) => ({ station: byRecord.get(records[0].recordId) as Station, ...together(records) }))
    .sort((a, b) => (a.station.id < b.station.id ? -1 : 1));
}

/** For each network, a spread of the stations that it shares with another. A global datum alone would leave a region loose. */
function linkStations(networks: readonly (readonly Held[])[]): Station[] {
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
function bridgeStations(held: readonly Held[], chosen: ReadonlySet<string>, jumps: Selection['jumps']): Station[] {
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
  const byRecord = await stationsByRecord(
    db,
    coverages.flat().map(({ recordId }) => recordId),
  );
  const held = byStation(coverages.flat(), byRecord);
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
  const allStandInFrame = inputs.solutions.every(({ id }) => inputs.placement.inFrame.has(id));
  const defaultDatum = (): Station[] => {
    const askedIds = new Set(asked.map(({ id }) => id));
    const candidates = held.flatMap(({ station: { id }, from, to }) => {
      const trajectory = frame.get(id);
      return trajectory && (!allStandInFrame || askedIds.has(id))
        ? [{ station: id, from, to, trajectory, jumps: jumps.get(id) ?? [] }]
        : [];
    });
    const chosen = new Set(chooseDatumStations(candidates));
    return everyone.filter(({ id }) => chosen.has(id));
  };

  const datum = inputs.datumStations ?? defaultDatum();
  const links = allStandInFrame ? [] : linkStations(coverages.map((coverage) => byStation(coverage, byRecord)));
  const radius = inputs.request.equalVelocitiesWithinM;
  const partners =
    inputs.stations && radius !== undefined
      ? everyone.filter((station) => asked.some((other) => distance(placeOf(station), placeOf(other)) <= radius))
      : [];
  const chosen = new Set([...asked, ...datum, ...links, ...partners].map(({ id }) => id));
  const bridges = allStandInFrame || !inputs.stations ? [] : bridgeStations(held, chosen, jumps);
  const needed = new Set([...chosen, ...bridges.map(({ id }) => id)]);
  const adjusted = held.filter(({ station }) => needed.has(station.id));
  return {
    asked,
    datum,
    frame,
    jumps,
    adjusted,
    earthquakes: await earthquakesFelt(
      db,
      adjusted.map(({ station }) => station),
      inputs.asOf,
    ),
    watched: everyone.filter(
      ({ id }) => needed.has(id) || (!inputs.datumStations && !allStandInFrame && frame.has(id)),
    ),
    undecidedJumps: undecided,
  };
}
