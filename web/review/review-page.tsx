import { namesOf, useCatalogue } from '../api/catalogue';
import { useApi } from '../api/hooks';
import { DEFAULT_TABLE } from '../station/settings';
import { Select } from '../ui/controls';
import { counted } from '../ui/format';
import { setParams, useRoute } from '../ui/route';
import { Loaded } from '../ui/states';
import { PROPOSALS, proposalsOf } from './proposals';
import { ReviewQueue } from './review-queue';

export function ReviewPage() {
  const { tables } = useCatalogue();
  const { table = DEFAULT_TABLE } = useRoute().params;
  const query = useApi(PROPOSALS, { table });
  const { data } = query;
  const count = data ? data.jumps.totalCount + data.outlierPeriods.totalCount : 0;
  return (
    <div className="page">
      <div className="title">
        <h1>
          Review{' '}
          <span>
            {data && counted(count, 'proposal')}
            {count > 1 && ', the most significant (σ) first'}
          </span>
        </h1>
        {tables.length > 1 && (
          <Select label="Table" value={table} options={namesOf(tables)} onChange={(table) => setParams({ table })} />
        )}
      </div>
      <Loaded query={query} what="the proposals">
        {(lists) => <ReviewQueue key={table} all={proposalsOf(lists)} reread={query.refetch} />}
      </Loaded>
    </div>
  );
}
