import { useApi } from '../api/hooks';
import { Select } from '../ui/controls';
import { EARTHQUAKES, titleOf } from '../ui/earthquakes';
import { setParams } from '../ui/route';
import { Failure } from '../ui/states';
import { NO_ESTIMATE } from './field-source';

/** Chooses the earthquake whose displacements the map shows. It is hidden if the archive has no earthquakes. */
export function EarthquakeSelect({ value = '', network }: { value?: string; network?: string }) {
  const { data, error, refetch } = useApi(EARTHQUAKES, { network: network || undefined });
  const earthquakes = data?.earthquakes.toSorted((a, b) => Date.parse(b.epoch) - Date.parse(a.epoch)) ?? [];
  if (earthquakes.length === 0 && value === '') return <Failure error={error} onRetry={refetch} />;
  return (
    <Select
      label="Earthquake"
      value={value}
      options={[['', 'None'], ...earthquakes.map((one) => [one.eventId, titleOf(one)] as const)]}
      onChange={(earthquake) =>
        setParams({ ...NO_ESTIMATE, earthquake, offsets: undefined, length: undefined, at: undefined })
      }
    />
  );
}
