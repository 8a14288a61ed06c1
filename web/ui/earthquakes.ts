import type { ResultOf } from 'gql.tada';
import { graphql } from '../api/graphql';
import { day } from './format';

export const EARTHQUAKE = graphql(`fragment Event on Earthquake {
  eventId epoch magnitude place latitudeDeg longitudeDeg reachKm
}`);

/** The largest earthquakes that reach at least one station. */
export const EARTHQUAKES = graphql(
  'query Earthquakes($network: String) { earthquakes(network: $network) { ...Event } }',
  [EARTHQUAKE],
);

export type Earthquake = ResultOf<typeof EARTHQUAKE>;

export const titleOf = ({ epoch, magnitude, place, eventId }: Earthquake): string =>
  `${day(epoch)} M${magnitude.toFixed(1)} ${place ?? eventId}`;
