// Resolves station references. A reference is a code, a DOMES number, a nine-character long name or a station id.
// Several stations can share a code, and are then called namesakes.

import { memberships } from '../../../db/networks/networks.js';
import type { Db } from '../../../db/sql/connect.js';
import { type Station, stationsNamed } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { listed } from '../../../errors/listed.js';
import { printable, quoted } from '../../../formats/input/text.js';
import { DEGREE, fromGeodetic } from '../../../geodesy/coordinates/ellipsoid.js';
import { distance, type Vec3 } from '../../../geodesy/numerics/vector.js';
import { SAME_DOMES_RADIUS } from '../../../geodesy/stations/identity.js';

/** A parsed station reference. */
interface StationSelector {
  readonly text: string;
  readonly code?: string;
  readonly domes?: string;
  /** The position that a station id gives after its `@`, on the ellipsoid. */
  readonly place?: Vec3;
  readonly isLongName?: boolean;
}

const DOMES = /^\d{5}[MS]\d{3}$/;
/** A long name has the code, a monument digit, a receiver digit and the country code, as in WTZR00DEU. */
const LONG_NAME = /^[A-Z0-9]{4}\d\d[A-Z]{3}\b/;
/**
 * A code, then optionally a DOMES number, then optionally @latitude,longitude with a ~number that tells equal ids
 * apart.
 */
const STATION_ID = /^(.{1,4}?)(?:[- ](\d{5}[MS]\d{3}))?(?:@(-?[\d.]+),(-?[\d.]+)(?:~\d+)?)?$/;

function onEllipsoid(latitudeDeg: number, longitudeDeg: number): Vec3 {
  return fromGeodetic({ latitude: latitudeDeg * DEGREE, longitude: longitudeDeg * DEGREE, height: 0 });
}

function parseReference(ref: string): StationSelector {
  const text = printable(ref).toUpperCase();
  if (DOMES.test(text)) return { text, domes: text };
  if (text.length === 9 && LONG_NAME.test(text)) return { text, code: text.slice(0, 4), isLongName: true };
  const [, code, domes, latitude, longitude] = STATION_ID.exec(text) ?? [];
  return { text, code, domes, place: latitude ? onEllipsoid(Number(latitude), Number(longitude)) : undefined };
}

/** Returns the items that pass the test. If none passes, it returns all of them. */
export function narrowIfAny<T>(items: readonly T[], test: (item: T) => boolean): readonly T[] {
  return items.some(test) ? items.filter(test) : items;
}

function stationsSelected(
  { text, code, domes, place, isLongName }: StationSelector,
  known: readonly Station[],
): readonly Station[] {
  if (!code && !domes) return [];
  let found: readonly Station[] = known.filter(
    (station) => (!code || station.code === code) && (!domes || station.domes === domes),
  );
  if (place) {
    // A station's id changes when it gains a DOMES number or an earlier position. The old id must still find the
    // station.
    const distanceTo = (station: Station): number =>
      distance(place, onEllipsoid(station.latitudeDeg, station.longitudeDeg));
    const nearest = found
      .filter((station) => distanceTo(station) < SAME_DOMES_RADIUS)
      .sort((a, b) => distanceTo(a) - distanceTo(b));
    return narrowIfAny(nearest, ({ id }) => id === text).slice(0, 1);
  }
  if (isLongName) {
    // SINEX has no field for the long name, but many producers start the description with it.
    const longNameOf = ({ description }: Station): string | undefined =>
      LONG_NAME.exec(description?.toUpperCase() ?? '')?.[0];
    found = narrowIfAny(
      found.filter((station) => [undefined, text].includes(longNameOf(station))),
      (station) => longNameOf(station) === text,
    );
  }
  return narrowIfAny(found, ({ inSolution }) => inSolution);
}

/**
 * Returns the stations, among the namesakes, that a reference in a file means. If none has the DOMES number that the
 * file gives, a station without a DOMES number is accepted.
 */
export function stationsMeantBy(ref: string, namesakes: readonly Station[]): readonly Station[] {
  const selector = parseReference(ref);
  const found = stationsSelected(selector, namesakes);
  return found.length > 0
    ? found
    : stationsSelected(
        { ...selector, domes: undefined },
        namesakes.filter(({ domes }) => domes === null),
      );
}

/**
 * For each reference, the stations that it can mean, from one database query. A station that is only in a frame is
 * returned only if no station of a solution fits.
 */
export async function stationsMatching(db: Db, refs: readonly string[]): Promise<(readonly Station[])[]> {
  const selectors = refs.map(parseReference);
  const known = await stationsNamed(
    db,
    selectors.flatMap(({ code }) => code ?? []),
    selectors.flatMap(({ domes }) => domes ?? []),
  );
  return selectors.map((selector) => stationsSelected(selector, known));
}

export function describeStation({ id, description, latitudeDeg, longitudeDeg }: Station): string {
  return `${id} (${description ? `${description}; ` : ''}latitude ${latitudeDeg.toFixed(2)}, longitude ${longitudeDeg.toFixed(2)})`;
}

export function ambiguousStationError(ref: string, matches: readonly Station[]): DensifyError {
  return new DensifyError(
    'AMBIGUOUS_STATION',
    `${quoted(ref)} fits ${matches.length} stations. Use one of these ids: ${matches.map(describeStation).join('; ')}.`,
  );
}

/** Throws if any reference fits no station. `matches[i]` are the stations that fit `refs[i]`. */
export function refuseUnknownStations(refs: readonly string[], matches: readonly (readonly Station[])[]): void {
  const missing = refs.filter((_, i) => matches[i].length === 0);
  if (missing.length > 0) {
    throw new DensifyError(
      'NOT_FOUND',
      `No solution or frame holds the station ${listed(missing.map(quoted))}. Check the spelling with stations(filter: { search }).`,
    );
  }
}

/** The ids of those stations that are in a current solution or station series of the networks. */
export async function stationIdsInNetworks(
  db: Db,
  stations: readonly Station[],
  networkIds: readonly number[],
): Promise<Set<string>> {
  const rows = await memberships(
    db,
    stations.flatMap(({ recordIds }) => recordIds),
  );
  const recordsInNetworks = new Set(
    rows.filter(({ networkId }) => networkIds.includes(networkId)).map(({ recordId }) => recordId),
  );
  return new Set(
    stations.filter(({ recordIds }) => recordIds.some((id) => recordsInNetworks.has(id))).map(({ id }) => id),
  );
}

/**
 * Returns one station for each reference, without repeats. If a reference fits several stations, the station that is in
 * the given networks is taken.
 */
export async function requireStations(
  db: Db,
  refs: readonly string[],
  networkIds: readonly number[] = [],
): Promise<Station[]> {
  const matches = await stationsMatching(db, refs);
  refuseUnknownStations(refs, matches);
  const inNetworks = await stationIdsInNetworks(db, matches.filter((fitting) => fitting.length > 1).flat(), networkIds);
  const stations = matches.map((fitting, i) => {
    const meant = narrowIfAny(fitting, ({ id }) => inNetworks.has(id));
    if (meant.length > 1) throw ambiguousStationError(refs[i], meant);
    return meant[0];
  });
  return [...new Map(stations.map((station) => [station.id, station])).values()];
}
