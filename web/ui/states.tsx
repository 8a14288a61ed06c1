import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';

export function Loading({ what }: { what: string }) {
  return (
    <p className="state" role="status">
      <span className="spinner" /> Loading {what}…
    </p>
  );
}

export function Empty({ title, children }: { title: string; children?: ReactNode }) {
  return (
    <div className="state">
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

export function Failure({ error, onRetry }: { error: Error | null; onRetry?(): void }) {
  return (
    error && (
      <div className="notice failure" role="alert">
        <p>{error.message}</p>
        {onRetry && (
          <button type="button" onClick={() => onRetry()}>
            Try again
          </button>
        )}
      </div>
    )
  );
}

interface LoadedProps<Data> {
  readonly query: UseQueryResult<Data>;
  readonly what: string;
  children(data: Data): ReactNode;
}

/** Shows a query's data once it has loaded. Data that has already loaded stays on screen if a refetch fails. */
export function Loaded<Data>({ query, what, children }: LoadedProps<Data>) {
  return (
    <>
      <Failure error={query.error} onRetry={query.refetch} />
      {query.data === undefined ? !query.error && <Loading what={what} /> : children(query.data)}
    </>
  );
}
