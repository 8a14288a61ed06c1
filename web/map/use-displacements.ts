import type { UseQueryResult } from '@tanstack/react-query';
import type { ResultOf } from 'gql.tada';
import { useMemo } from 'react';
import { namesOf, useCatalogue } from '../api/catalogue';
import { ENU } from '../api/enu';
import { graphql } from '../api/graphql';
import { useApi } from '../api/hooks';
import { NOTICE } from '../api/notices';
import { DEFAULT_TABLE } from '../station/settings';
import { EARTHQUAKE, type Earthquake } from '../ui/earthquakes';
import type { Route } from '../ui/route';
import { type Arrow, errorEllipse } from './arrows';
import { distanceKm, type MapStation, networksWith } from './stations';

const EVENT = graphql('query Earthquake($id: String!) { earthquake(id: $id) { ...Event } }', [EARTHQUAKE]);
const OFFSETS = graphql(
  `query Offsets($id: String!, $network: String!, $table: String!) {
  earthquake(id: $id) {
    offsets(network: $network, table: $table) {
      datum
      notices { ...Noticed }
      stations { station { id code } offsetEnuMm { ...Components } sigmaEnuMm { ...Components } }
    }
  }
}`,
  [ENU, NOTICE],
);

export type EarthquakeOffsets = ResultOf<typeof OFFSETS>['earthquake']['offsets'];

export interface Displacements {
  readonly id: string;
  readonly table: string;
  readonly event: UseQueryResult<ResultOf<typeof EVENT>>;
  /** The networks that have a station in the displacement field. */
  readonly networks: readonly string[];
  /** Undefined until the earthquake is known, and if no network has a station in its field. */
  readonly network?: string;
  readonly offsets: UseQueryResult<ResultOf<typeof OFFSETS>>;
  /** By station id, the largest first. */
  readonly arrows: ReadonlyMap<string, Arrow>;
}

/** The server estimates offsets out to twice the earthquake's reach. */
const isInField = (earthquake: Earthquake, station: MapStation): boolean =>
  distanceKm(station, earthquake) <= 2 * earthquake.reachKm;

/** The server gives no correlation between an offset's components, so its ellipse has no tilt. */
function arrowsOf(offsets: EarthquakeOffsets | undefined): Map<string, Arrow> {
  const length = ({ offsetEnuMm: { east, north } }: EarthquakeOffsets['stations'][number]): number =>
    Math.hypot(east, north);
  return new Map(
    offsets?.stations
      .toSorted((a, b) => length(b) - length(a))
      .map(({ station: { id, code }, offsetEnuMm: vector, sigmaEnuMm: sigma }) => [
        id,
        { code, vector, sigma, isRealistic: true, ellipse: errorEllipse(sigma, 0) },
      ]),
  );
}

/**
 * The displacement field of the earthquake that the URL names, if it names one. The parameter `offsets` chooses the
 * network, which is by default the map's network.
 */
export function useDisplacements(params: Route['params'], stations: readonly MapStation[]): Displacements | undefined {
  const catalogue = useCatalogue();
  const { earthquake: id = '', table = DEFAULT_TABLE } = params;
  const event = useApi(EVENT, { id }, { enabled: id !== '' });
  const earthquake = event.data?.earthquake;
  const networks = useMemo(
    () => namesOf(networksWith(catalogue, earthquake ? stations.filter((one) => isInField(earthquake, one)) : [])),
    [catalogue, earthquake, stations],
  );
  const network = earthquake && (params.offsets || params.network || networks.at(0));
  const offsets = useApi(OFFSETS, { id, network: network ?? '', table }, { enabled: network !== undefined });
  const arrows = useMemo(() => arrowsOf(offsets.data?.earthquake.offsets), [offsets.data]);
  return id === '' ? undefined : { id, table, event, networks, network, offsets, arrows };
}
