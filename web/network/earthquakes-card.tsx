import { useApi } from '../api/hooks';
import { Card } from '../ui/card';
import { EARTHQUAKES, titleOf } from '../ui/earthquakes';
import { href } from '../ui/route';
import { Failure } from '../ui/states';

const MOST_ROWS = 10;

/**
 * Lists the largest earthquakes that reach a network's stations, if there are any. Each links to its displacement
 * field.
 */
export function EarthquakesCard({ network }: { network: string }) {
  const { data, error, refetch } = useApi(EARTHQUAKES, { network });
  if (!data?.earthquakes.length) return <Failure error={error} onRetry={refetch} />;
  return (
    <Card title="Earthquakes" aside={<span className="hint">The largest first</span>}>
      <ul className="list">
        {data.earthquakes.slice(0, MOST_ROWS).map((one) => (
          <li key={one.eventId}>
            <a href={href('', '', { network, earthquake: one.eventId })}>{titleOf(one)}</a>
          </li>
        ))}
      </ul>
    </Card>
  );
}
