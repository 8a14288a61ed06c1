import type { ReactNode } from 'react';
import { useCatalogue } from '../api/catalogue';
import { useApi } from '../api/hooks';
import type { Route } from '../ui/route';
import { Empty, Loaded } from '../ui/states';
import { STATION, type Station } from './queries';
import { DEFAULT_TABLE, type Settings, settingsOf } from './settings';

interface Props {
  readonly reference: string;
  readonly params: Route['params'];
  children(station: Station, settings: Settings): ReactNode;
}

/**
 * Looks a station up, and works out the settings for its history. The default network is the one with the most
 * solutions.
 */
export function WithStation({ reference, params, children }: Props) {
  const catalogue = useCatalogue();
  const query = useApi(STATION, { ref: reference, table: params.table ?? DEFAULT_TABLE });
  const richest = query.data?.station?.networks.toSorted((a, b) => b.solutionCount - a.solutionCount).at(0);
  const network = params.network ?? richest?.name;
  return (
    <Loaded query={query} what="the station">
      {({ station }) => {
        if (station && network) return children(station, settingsOf(params, catalogue, network));
        return (
          <Empty title={station ? `No solution holds ${station.code}` : `There is no station ${reference}`}>
            <a href="#/">Search on the map</a>
          </Empty>
        );
      }}
    </Loaded>
  );
}
