import { useEffect, useRef } from 'react';
import { day, fixed } from '../ui/format';
import type { Proposal } from './proposals';

const PAGE = 100;

interface Props {
  readonly proposals: readonly Proposal[];
  readonly index: number;
  onChoose(proposal: Proposal): void;
}

/** Lists the hundred proposals around the current one. */
export function ProposalList({ proposals, index, onChoose }: Props) {
  const list = useRef<HTMLUListElement>(null);
  const { id } = proposals[index];
  // biome-ignore lint/correctness/useExhaustiveDependencies: it follows the current proposal.
  useEffect(() => {
    const item = list.current?.querySelector<HTMLElement>('[aria-current=true]');
    if (item) list.current?.scrollTo({ top: item.offsetTop - list.current.clientHeight / 2 + item.clientHeight / 2 });
  }, [id]);
  const first = Math.max(0, index - PAGE / 2);
  return (
    <ul ref={list} className="card proposals" aria-label="Proposals">
      {proposals.slice(first, first + PAGE).map((proposal) => (
        <li key={proposal.id}>
          <button
            type="button"
            aria-current={proposal.id === id}
            tabIndex={proposal.id === id ? 0 : -1}
            onClick={() => onChoose(proposal)}
          >
            <strong>{proposal.code}</strong>
            <span className="hint">{day(proposal.from)}</span>
            <span>{proposal.title}</span>
            <span className="hint">{proposal.evidence && `${fixed(proposal.evidence.significance, 1)} σ`}</span>
          </button>
        </li>
      ))}
    </ul>
  );
}
