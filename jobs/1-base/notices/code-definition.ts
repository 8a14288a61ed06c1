/**
 * WARNING means that a number may be wrong by more than its sigma shows. INFO reports what was done, assumed or left
 * out.
 */
export type NoticeSeverity = 'WARNING' | 'INFO';

/** The definition of one code in the catalogue of notices. */
export interface CodeDefinition {
  readonly severity: NoticeSeverity;
  /** The code's description in the schema. */
  readonly meaning: string;
}
