import { geoDistance } from 'd3-geo';
import type { ResultOf } from 'gql.tada';
import type { Catalogue } from '../api/catalogue';
import { graphql } from '../api/graphql';

export const STATIONS = graphql(`query Stations($after: String) {
  stations(first: 10000, after: $after) {
    nodes { id code description location { latitudeDeg longitudeDeg } networks { name } }
    pageInfo { hasNextPage endCursor }
  }
}`);

export type MapStation = ResultOf<typeof STATIONS>['stations']['nodes'][number];

export const isIn = ({ networks }: MapStation, network: string): boolean =>
  networks.some(({ name }) => name === network);

const EARTH_RADIUS_KM = 6371;

export function distanceKm({ location }: MapStation, { longitudeDeg, latitudeDeg }: MapStation['location']): number {
  return EARTH_RADIUS_KM * geoDistance([longitudeDeg, latitudeDeg], [location.longitudeDeg, location.latitudeDeg]);
}

/** The networks that hold any of these stations, and how many. The one with the most positions of them comes first. */
export function holdersOf({ networks }: Catalogue, stations: readonly MapStation[]): { name: string; held: number }[] {
  return networks
    .map(({ name, solutionCount }) => ({ name, solutionCount, held: stations.filter((one) => isIn(one, name)).length }))
    .filter(({ held }) => held > 0)
    .sort((a, b) => b.held * b.solutionCount - a.held * a.solutionCount);
}

/** By code, DOMES number, description or 9-character name. Codes that start with the text come first. */
export function search(stations: readonly MapStation[], text: string): readonly MapStation[] {
  const wanted = text
    .trim()
    .toUpperCase()
    .replace(/^(\w{4})\d\d[A-Z]{3}$/, '$1');
  if (!wanted) return stations;
  return stations
    .filter(({ id, description }) => `${id} ${description ?? ''}`.toUpperCase().includes(wanted))
    .sort((a, b) => Number(b.code.startsWith(wanted)) - Number(a.code.startsWith(wanted)));
}
