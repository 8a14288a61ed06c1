import { useState } from 'react';
import type { EditsInput } from '../api/graphql';
import { useChange } from '../api/hooks';
import { EDIT } from '../curation/edit';
import type { Proposal } from './proposals';

interface Decision {
  readonly proposal: Proposal;
  readonly verdict: 'accept' | 'reject';
  readonly reversal: EditsInput;
}

export interface Decisions {
  /** The decisions made since the page was opened, oldest first. */
  readonly made: readonly Decision[];
  readonly isPending: boolean;
  readonly error: Error | null;
  decide(proposal: Proposal, verdict: Decision['verdict'], then: () => void): void;
  undo(then: (proposal: Proposal) => void): void;
}

/** `reread` must resolve once the list of proposals is up to date. */
export function useDecisions(reread: () => Promise<unknown>): Decisions {
  const { mutate, isPending, error } = useChange(EDIT);
  const [made, setMade] = useState<readonly Decision[]>([]);
  const [isRereading, setRereading] = useState(false);
  return {
    made,
    isPending: isPending || isRereading,
    error,
    decide(proposal, verdict, then) {
      const entries = [{ id: proposal.id, version: proposal.version }];
      mutate(
        { edits: verdict === 'accept' ? { accept: entries } : { reject: entries } },
        {
          // An accepted velocity jump may replace a position jump, which an undo must then restore.
          onSuccess({ editEntries: [own, ...replaced] }) {
            const updates = [{ id: own.id, version: own.version, input: { status: 'PROPOSED' as const } }];
            const reversal = {
              ...(proposal.to ? { updateOutlierPeriods: updates } : { updateJumps: updates }),
              restore: replaced.map(({ id, version }) => ({ id, version })),
            };
            setMade([...made, { proposal, verdict, reversal }]);
            then();
          },
        },
      );
    },
    undo(then) {
      const last = made.at(-1);
      if (!last) return;
      // The undo gives the proposal a new version. The next decision must name that version, so the list is refetched
      // first.
      const onSettled = async (): Promise<void> => {
        setRereading(true);
        await reread();
        setMade(made.slice(0, -1));
        setRereading(false);
        then(last.proposal);
      };
      mutate({ edits: last.reversal }, { onSettled });
    },
  };
}
