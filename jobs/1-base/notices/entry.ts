/** WARNING: a number may be wrong by more than its sigma shows. INFO: what was done, assumed or left out. */
export type NoticeSeverity = 'WARNING' | 'INFO';

/** What the catalogue says of one code. */
export interface CodeEntry {
  readonly severity: NoticeSeverity;
  /** The code's description in the schema. */
  readonly meaning: string;
}
