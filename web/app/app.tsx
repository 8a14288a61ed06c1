import { useEffect, useRef } from 'react';
import { CATALOGUE, CatalogueContext } from '../api/catalogue';
import { useApi } from '../api/hooks';
import { isUnauthenticated } from '../api/request';
import { MapPage } from '../map/map-page';
import { NetworkPage } from '../network/network-page';
import { NetworksPage } from '../network/networks-page';
import { ReviewPage } from '../review/review-page';
import { StationPage } from '../station/station-page';
import { type Route, useRoute } from '../ui/route';
import { Empty, Loaded } from '../ui/states';
import { Header } from './header';

const TITLES = new Map([
  ['', 'Map'],
  ['networks', 'Networks'],
  ['review', 'Review'],
]);

function View({ view, name }: Route) {
  if (view === '') return <MapPage />;
  if (view === 'station') return <StationPage key={name} reference={name} />;
  if (view === 'networks') return name ? <NetworkPage key={name} name={name} /> : <NetworksPage />;
  if (view === 'review') return <ReviewPage />;
  return (
    <Empty title="There is no such page">
      <a href="#/">Go to the map</a>
    </Empty>
  );
}

export function App() {
  const route = useRoute();
  const catalogue = useApi(CATALOGUE, {});
  const main = useRef<HTMLElement>(null);
  const title = route.name || TITLES.get(route.view) || 'Not found';
  useEffect(() => {
    document.title = `${title} · Densify`;
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [title]);
  return (
    <>
      <Header view={route.view} />
      <main ref={main} tabIndex={-1}>
        {isUnauthenticated(catalogue.error) ? (
          <Empty title="This archive is private">Sign in with a token to read it.</Empty>
        ) : (
          <Loaded query={catalogue} what="the archive">
            {(data) =>
              data.networks.length === 0 ? (
                <Empty title="The archive is empty">
                  Add solutions with <code>densify ingest FOLDER --network NAME</code>, or look at simulated ones with{' '}
                  <code>densify demo</code>.
                </Empty>
              ) : (
                <CatalogueContext.Provider value={data}>
                  <View {...route} />
                </CatalogueContext.Provider>
              )
            }
          </Loaded>
        )}
      </main>
    </>
  );
}
