import { memberships } from '../../../db/networks/networks.js';
import type { Db } from '../../../db/sql/connect.js';
import { type Station, stationsNamed } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { listed } from '../../../errors/listed.js';
import { printable, quoted } from '../../../formats/input/text.js';
import { DEGREE, fromGeodetic } from '../../../geodesy/coordinates/ellipsoid.js';
import { distance, type Vec3 } from '../../../geodesy/numerics/vector.js';
import { SAME_DOMES_RADIUS } from '../../../geodesy/stations/identity.js';

interface Selector {
  readonly text: string;
  readonly code?: string;
  readonly domes?: string;
  readonly place?: Vec3;
  readonly isLongName?: boolean;
}

const DOMES = /^\d{5}[MS]\d{3}$/;
/** Code, monument and receiver digits, country. */
const LONG_NAME = /^[A-Z0-9]{4}\d\d[A-Z]{3}\b/;
const ID = /^(.{1,4}?)(?:[- ](\d{5}[MS]\d{3}))?(?:@(-?[\d.]+),(-?[\d.]+)(?:~\d+)?)?$/;

function onEllipsoid(latitudeDeg: number, longitudeDeg: number): Vec3 {
  return fromGeodetic({ latitude: latitudeDeg * DEGREE, longitude: longitudeDeg * DEGREE, height: 0 });
}

function parse(ref: string): Selector {
  const text = printable(ref).toUpperCase();
  if (DOMES.test(text)) return { text, domes: text };
  if (text.length === 9 && LONG_NAME.test(text)) return { text, code: text.slice(0, 4), isLongName: true };
  const [, code, domes, latitude, longitude] = ID.exec(text) ?? [];
  return { text, code, domes, place: latitude ? onEllipsoid(Number(latitude), Number(longitude)) : undefined };
}

/** Those that pass, unless none does. */
export function preferring<T>(items: readonly T[], test: (item: T) => boolean): readonly T[] {
  return items.some(test) ? items.filter(test) : items;
}

function select({ text, code, domes, place, isLongName }: Selector, known: readonly Station[]): readonly Station[] {
  if (!code && !domes) return [];
  let found: readonly Station[] = known.filter(
    (station) => (!code || station.code === code) && (!domes || station.domes === domes),
  );
  if (place) {
    // An id changes when its station gains a DOMES or an earlier position. The old one still leads there.
    const gap = (station: Station): number => distance(place, onEllipsoid(station.latitudeDeg, station.longitudeDeg));
    const nearest = found.filter((station) => gap(station) < SAME_DOMES_RADIUS).sort((a, b) => gap(a) - gap(b));
    return preferring(nearest, ({ id }) => id === text).slice(0, 1);
  }
  if (isLongName) {
    // SINEX has no field for the long name, but many producers start the description with it.
    const stated = ({ description }: Station): string | undefined =>
      LONG_NAME.exec(description?.toUpperCase() ?? '')?.[0];
    found = preferring(
      found.filter((station) => [undefined, text].includes(stated(station))),
      (station) => stated(station) === text,
    );
  }
  return preferring(found, ({ inSolution }) => inSolution);
}

/** Which of the stations of its code a file's reference means. One without a DOMES number will do if none has the file's. */
export function meantBy(ref: string, namesakes: readonly Station[]): readonly Station[] {
  const selector = parse(ref);
  const found = select(selector, namesakes);
  return found.length > 0
    ? found
    : select(
        { ...selector, domes: undefined },
        namesakes.filter(({ domes }) => domes === null),
      );
}

/** What each reference can mean, in one statement. A station that only a frame holds counts when no other fits. */
export async function candidatesFor(db: Db, refs: readonly string[]): Promise<(readonly Station[])[]> {
  const selectors = refs.map(parse);
  const known = await stationsNamed(
    db,
    selectors.flatMap(({ code }) => code ?? []),
    selectors.flatMap(({ domes }) => domes ?? []),
  );
  return selectors.map((selector) => select(selector, known));
}

export function describeStation({ id, description, latitudeDeg, longitudeDeg }: Station): string {
  return `${id} (${description ? `${description}; ` : ''}latitude ${latitudeDeg.toFixed(2)}, longitude ${longitudeDeg.toFixed(2)})`;
}

export function ambiguous(ref: string, candidates: readonly Station[]): DensifyError {
  return new DensifyError(
    'AMBIGUOUS_STATION',
    `${quoted(ref)} fits ${candidates.length} stations. Use one of these ids: ${candidates.map(describeStation).join('; ')}.`,
  );
}

/** `candidates` are those of each reference. */
export function refuseUnknown(refs: readonly string[], candidates: readonly (readonly Station[])[]): void {
  const missing = refs.filter((_, i) => candidates[i].length === 0);
  if (missing.length > 0) {
    throw new DensifyError(
      'NOT_FOUND',
      `No solution or frame holds the station ${listed(missing.map(quoted))}. Check the spelling with stations(filter: { search }).`,
    );
  }
}

/** Those of the stations that a current solution of the networks holds. */
export async function heldBy(
  db: Db,
  stations: readonly Station[],
  networkIds: readonly number[],
): Promise<Set<string>> {
  const rows = await memberships(
    db,
    stations.flatMap(({ recordIds }) => recordIds),
  );
  const records = new Set(
    rows.filter(({ networkId }) => networkIds.includes(networkId)).map(({ recordId }) => recordId),
  );
  return new Set(stations.filter(({ recordIds }) => recordIds.some((id) => records.has(id))).map(({ id }) => id));
}

/** One station for each reference, without repeats. Among namesakes, the one in the networks at hand is meant. */
export async function requireStations(
  db: Db,
  refs: readonly string[],
  networkIds: readonly number[] = [],
): Promise<Station[]> {
  const candidates = await candidatesFor(db, refs);
  refuseUnknown(refs, candidates);
  const held = await heldBy(db, candidates.filter((some) => some.length > 1).flat(), networkIds);
  const stations = candidates.map((some, i) => {
    const meant = preferring(some, ({ id }) => held.has(id));
    if (meant.length > 1) throw ambiguous(refs[i], meant);
    return meant[0];
  });
  return [...new Map(stations.map((station) => [station.id, station])).values()];
}
