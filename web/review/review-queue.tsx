import { useMayCurate } from '../api/token';
import { CannotDecide } from '../curation/cannot-decide';
import { WithStation } from '../station/with-station';
import { day } from '../ui/format';
import { setParams, useRoute } from '../ui/route';
import { Empty, Failure } from '../ui/states';
import { ProposalList } from './proposal-list';
import { ProposalView } from './proposal-view';
import type { Proposal } from './proposals';
import { useDecisions } from './use-decisions';
import { useKeys } from './use-keys';

const choose = (proposal?: Proposal): void => setParams({ entry: proposal?.id, from: undefined, to: undefined });

function KeyButton({ keys, label, act }: { keys: string; label: string; act?(): void }) {
  return (
    <button
      type="button"
      className={keys === 'a' ? 'primary' : undefined}
      aria-keyshortcuts={keys}
      disabled={!act}
      onClick={act}
    >
      {label} <kbd aria-hidden>{keys}</kbd>
    </button>
  );
}

export function ReviewQueue({ all, reread }: { all: readonly Proposal[]; reread(): Promise<unknown> }) {
  const { entry, table } = useRoute().params;
  const mayCurate = useMayCurate();
  const { made, isPending, error, decide, undo } = useDecisions(reread);
  // A decided proposal leaves the list at once, without waiting for the list to be refetched.
  const proposals = all.filter(({ id }) => !made.some(({ proposal }) => proposal.id === id));
  const index = Math.max(
    0,
    proposals.findIndex(({ id }) => id === entry),
  );
  const [previous, current, next]: (Proposal | undefined)[] = [-1, 0, 1].map((step) => proposals[index + step]);
  const canEdit = mayCurate && !isPending;
  const verdict = (which: 'accept' | 'reject') =>
    canEdit && current ? () => decide(current, which, () => choose(next ?? previous)) : undefined;
  const last = made.at(-1);
  const keys = {
    k: previous && (() => choose(previous)),
    j: next && (() => choose(next)),
    a: verdict('accept'),
    r: verdict('reject'),
    u: canEdit && last ? () => undo(choose) : undefined,
  };
  useKeys(keys);
  return (
    <>
      <div className="row">
        <KeyButton keys="k" label="Previous" act={keys.k} />
        <KeyButton keys="j" label="Next" act={keys.j} />
        {mayCurate ? (
          <>
            <KeyButton keys="a" label="Accept" act={keys.a} />
            <KeyButton keys="r" label="Reject" act={keys.r} />
            <KeyButton keys="u" label="Undo" act={keys.u} />
          </>
        ) : (
          <CannotDecide />
        )}
        <span className="hint" role="status">
          {last &&
            `${last.verdict === 'accept' ? 'Accepted' : 'Rejected'}: ${last.proposal.code}, ${day(last.proposal.from)}`}
        </span>
      </div>
      <Failure error={error} />
      {current ? (
        <div className="review">
          <ProposalList proposals={proposals} index={index} onChoose={choose} />
          <div className="stack">
            <div aria-live="polite">
              <h2>
                {current.code}: {current.title.toLowerCase()}, {day(current.from)}
                {current.to && day(current.to) !== day(current.from) && ` to ${day(current.to)}`}
                {current.onlyIn && `, in ${current.onlyIn} only`}
              </h2>
              <p className="hint note">{current.evidence?.summary ?? current.note}</p>
            </div>
            {current.station ? (
              <WithStation key={current.id} reference={current.station} params={{ network: current.network, table }}>
                {(station, settings) => <ProposalView proposal={current} station={station} settings={settings} />}
              </WithStation>
            ) : (
              <Empty title="There is nothing to plot">
                The archive has no station with the code {current.code}, or has more than one.
              </Empty>
            )}
          </div>
        </div>
      ) : (
        <Empty title="Nothing awaits review">
          <code>densify jumps detect</code> looks for jumps and outliers, and proposes what it finds.
        </Empty>
      )}
    </>
  );
}
