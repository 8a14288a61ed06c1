import { useEffect, useRef } from 'react';
import { graphql } from '../api/graphql';
import { refresh, useApi } from '../api/hooks';
import { counted } from '../ui/format';

const RUNNING = graphql('query RunningJobs { jobs(states: [QUEUED, RUNNING], first: 1) { totalCount } }');

/** Polls the queue while it has jobs, and refreshes the view when a job ends. */
export function RunningJobs() {
  const { data } = useApi(
    RUNNING,
    {},
    { refetchInterval: ({ state }) => (state.data?.jobs.totalCount ? 1500 : false), meta: { isBackground: true } },
  );
  const count = data?.jobs.totalCount ?? 0;
  const before = useRef(count);
  useEffect(() => {
    if (count < before.current) refresh();
    before.current = count;
  }, [count]);
  return (
    count > 0 && (
      <a className="running" href="#/networks">
        <span className="spinner" /> {counted(count, 'job')} under way
      </a>
    )
  );
}
