export interface Page<T> {
  readonly items: readonly T[];
  readonly hasNextPage: boolean;
  readonly hasPreviousPage: boolean;
  readonly totalCount: number;
}

/** `rows` were fetched with a limit of `first + 1`; `counts` are of all matches, and of those up to the cursor. */
export function toPage<T>(rows: readonly T[], first: number, counts: { total: number; before: number }): Page<T> {
  return {
    items: rows.slice(0, first),
    hasNextPage: rows.length > first,
    hasPreviousPage: counts.before > 0,
    totalCount: counts.total,
  };
}
