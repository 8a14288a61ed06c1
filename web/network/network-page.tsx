import { findNetwork, useCatalogue } from '../api/catalogue';
import { useApi, useList } from '../api/hooks';
import { counted, worded } from '../ui/format';
import { href, setParams, useRoute } from '../ui/route';
import { Empty, Failure, Loaded, Loading } from '../ui/states';
import { Coverage } from './coverage';
import { EarthquakesCard } from './earthquakes-card';
import { HelmertCard } from './helmert-card';
import { Operations } from './operations';
import { WeekReport } from './week-report';
import { MISSING_WEEKS, SOLUTIONS, weeksOf } from './weeks';

function WithoutWeeks({ network, title }: { network: string; title: string }) {
  return (
    <>
      <Empty title={title}>It has no weekly coverage, Helmert parameters or reports to show.</Empty>
      <div className="halves">
        <EarthquakesCard network={network} />
        <Operations />
      </div>
    </>
  );
}

function Weeks({ network }: { network: string }) {
  const { params } = useRoute();
  const solutions = useList(SOLUTIONS, { network }, (data) => data.solutions);
  const missing = useApi(MISSING_WEEKS, { network });
  return (
    <Loaded query={solutions} what="the solutions">
      {(all) => {
        if (all.length === 0) return <WithoutWeeks network={network} title="This network has no solution" />;
        const failure = <Failure error={missing.error} onRetry={missing.refetch} />;
        // The coverage waits for the list of missing weeks, because without it the card would claim that none is
        // missing.
        if (!missing.data) return missing.error ? failure : <Loading what="the coverage" />;
        const weeks = weeksOf(all, missing.data.network.missingWeeks);
        const wanted = Number(params.week ?? all[all.length - 1].gpsWeek);
        const chosen = weeks.find(({ gpsWeek }) => gpsWeek === wanted) ?? weeks[weeks.length - 1];
        return (
          <>
            {failure}
            <Coverage
              weeks={weeks}
              chosen={chosen}
              onChoose={({ gpsWeek }) => setParams({ week: `${gpsWeek}`, solution: undefined })}
            />
            <div className="halves reports">
              <WeekReport {...chosen} />
              <HelmertCard network={network} />
              <div className="stack">
                <EarthquakesCard network={network} />
                <Operations />
              </div>
            </div>
          </>
        );
      }}
    </Loaded>
  );
}

export function NetworkPage({ name }: { name: string }) {
  const network = findNetwork(useCatalogue(), name);
  if (!network)
    return (
      <Empty title={`There is no network ${name}`}>
        <a href={href('networks')}>See all networks</a>
      </Empty>
    );
  return (
    <div className="page">
      <div>
        <h1>{network.name}</h1>
        <p className="hint">
          {worded(network.scope)} · {counted(network.solutionCount, 'solution')} ·{' '}
          {network.statedFrame && `Stands in ${network.statedFrame} · `}
          <a href={href('', '', { network: network.name })}>On the map</a>
        </p>
      </div>
      {network.kind === 'SERIES' ? (
        <WithoutWeeks network={network.name} title="This network holds station series" />
      ) : (
        <Weeks network={network.name} />
      )}
    </div>
  );
}
