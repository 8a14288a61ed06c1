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

/**
 * The networks that have any of these stations, each with the number that it has. The network with the most positions
 * of these stations comes first.
 */
export function networksWith(
  { networks }: Catalogue,
  stations: readonly MapStation[],
): { name: string; stationCount: number }[] {
  return networks
    .map(({ name, solutionCount }) => ({
      name,
      solutionCount,
      stationCount: stations.filter((one) => isIn(one, name)).length,
    }))
    .filter(({ stationCount }) => stationCount > 0)
    .sort((a, b) => b.stationCount * b.solutionCount - a.stationCount * a.solutionCount);
}

/** Searches by code, DOMES number, description or nine-character name. Codes that start with the text come first. */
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
