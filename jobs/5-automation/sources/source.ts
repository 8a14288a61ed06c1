// The places that solutions are fetched from, as a configuration file declares them.
import type { NetworkScope } from '../../../db/sql/tables.js';

interface Common {
  readonly name: string;
  readonly network: string;
  readonly scope?: NetworkScope;
  /** The frame that its files already stand in. */
  readonly statedFrame?: string;
  readonly mostBytes: number;
  /** Milliseconds before the first retry. Each failure doubles them. */
  readonly retryMs: number;
}

export interface RemoteSource extends Common {
  readonly kind: 'remote';
  /** Templates, tried in turn. */
  readonly urls: readonly string[];
  readonly span: 'WEEK' | 'DAY';
  readonly firstWeek: number;
  readonly lastWeek?: number;
  /** So many weeks back are looked at in every round. */
  readonly recentWeeks: number;
  /** Of silence. */
  readonly timeoutMs: number;
}

export interface FolderSource extends Common {
  readonly kind: 'folder';
  readonly folder: string;
  readonly pattern: string;
  /** A file that has changed since is still being written. */
  readonly settleMs: number;
}

export type Source = RemoteSource | FolderSource;

/** The file that holds the sources' user names and passwords. */
export interface NetrcFile {
  readonly path: string;
  readonly isRequired: boolean;
}
