import type { ResultOf } from 'gql.tada';
import { RoleHint } from '../access/role-hint';
import { graphql } from '../api/graphql';
import { useChange } from '../api/hooks';
import { CANCEL, isUnderWay, RETRY, roleFor } from '../api/jobs';
import { useMay } from '../api/token';
import { Badge } from '../ui/card';
import { minute, worded } from '../ui/format';
import { Failure } from '../ui/states';

export const JOB_ROW = graphql('fragment JobRow on Job { id kind state progress source author createdAt error }');

export function JobRow({ id, kind, state, progress, source, author, createdAt, error }: ResultOf<typeof JOB_ROW>) {
  const may = useMay(roleFor(kind));
  const cancel = useChange(CANCEL);
  const retry = useChange(RETRY);
  const [verb, change] = isUnderWay(state) ? (['Cancel', cancel] as const) : (['Retry', retry] as const);
  // An upload's job only records what happened. It cannot be retried, because the job does not keep the file.
  const hasAction = kind !== 'UPLOAD' && state !== 'DONE';
  return (
    <li>
      <div className="grow">
        <strong>
          {worded(kind)} {source}
        </strong>{' '}
        <Badge state={state}>{worded(state)}</Badge>
        <p className="hint">
          {minute(createdAt)} UTC · {author}
        </p>
        {state === 'RUNNING' && <progress value={progress} aria-label="Progress" />}
        {error && <p className="note">{error}</p>}
        {hasAction && (
          <p>
            <RoleHint needs={roleFor(kind)} to={`${verb.toLowerCase()} it`} />
          </p>
        )}
        <Failure error={change.error} />
      </div>
      {hasAction && may && (
        <button type="button" disabled={change.isPending} onClick={() => change.mutate({ id })}>
          {verb}
        </button>
      )}
    </li>
  );
}
