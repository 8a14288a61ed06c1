import { useState } from 'react';
import { client } from '../api/hooks';
import { Dialog } from '../ui/dialog';

/** In characters. Node.js refuses a request whose URL and headers exceed 16 kB. */
const LONGEST_LINK = 8000;

function ShownQuery({ query, variables, isOpen }: { query: string; variables: unknown; isOpen: boolean }) {
  const [copied, setCopied] = useState(false);
  const link = `graphql?${new URLSearchParams({ query: query.replace(/\s+/g, ' '), variables: JSON.stringify(variables) })}`;
  return (
    <details className="query" open={isOpen}>
      <summary>{/^query (\w+)/.exec(query)?.[1]}</summary>
      <div className="row">
        {navigator.clipboard && (
          <button
            type="button"
            onClick={() =>
              navigator.clipboard.writeText(JSON.stringify({ query, variables })).then(() => setCopied(true))
            }
          >
            {copied ? 'Copied' : 'Copy the request'}
          </button>
        )}
        {link.length < LONGEST_LINK && (
          <a href={link} target="_blank" rel="noreferrer">
            Open the response
          </a>
        )}
      </div>
      <h3>Variables</h3>
      <pre>{JSON.stringify(variables, null, 2)}</pre>
      <h3>Query</h3>
      <pre>{query}</pre>
    </details>
  );
}

/** Shows the exact queries that the current view has sent, the latest first. */
export function QueryDialog({ onClose }: { onClose(): void }) {
  const queries = client
    .getQueryCache()
    .findAll({ type: 'active', predicate: ({ meta }) => !meta?.isBackground })
    .toReversed();
  return (
    <Dialog title="The queries behind this view" onClose={onClose} isWide>
      <p>
        The explorer uses only the public API. Post these to <code>{new URL('graphql', location.href).href}</code>, or
        try them in{' '}
        <a href="graphql" target="_blank" rel="noreferrer">
          GraphiQL
        </a>
        .
      </p>
      {queries.map(({ queryHash, queryKey: [query, variables] }, i) => (
        <ShownQuery key={queryHash} query={String(query)} variables={variables} isOpen={i === 0} />
      ))}
    </Dialog>
  );
}
