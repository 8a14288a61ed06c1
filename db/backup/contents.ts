// The stream in which an archive's contents are dumped and loaded: one outline, and then batches of rows.

export interface TableHead {
  readonly name: string;
  readonly columns: readonly { readonly name: string; readonly type: string }[];
}

/** Describes the schema. It comes first in the stream. */
export interface BackupOutline {
  readonly migrations: readonly string[];
  readonly tables: readonly TableHead[];
  /** The last value of each sequence, as text, because a 64-bit integer does not fit in a number. */
  readonly sequences: Readonly<Record<string, string>>;
}

/** Some whole rows of one table, as tuples of binary COPY. */
export interface RowBatch {
  /** The index of the table in the outline's `tables`. */
  readonly table: number;
  readonly count: number;
  readonly tuples: Buffer;
}
