// The places that solutions are fetched from, as a configuration file declares them.
import type { NetworkScope } from '../../../db/sql/tables.js';

interface SourceBase {
  readonly name: string;
  readonly network: string;
  readonly scope?: NetworkScope;
  /** The frame in which the source's files are declared to stand. */
  readonly statedFrame?: string;
  /** The size of the largest file that is accepted. */
  readonly mostBytes: number;
  /** The wait before the first retry, in milliseconds. Each further failure doubles it. */
  readonly retryMs: number;
}

export interface RemoteSource extends SourceBase {
  readonly kind: 'remote';
  /** Address templates, which are tried in this order. */
  readonly urls: readonly string[];
  readonly span: 'WEEK' | 'DAY';
  readonly firstWeek: number;
  readonly lastWeek?: number;
  /** The number of past weeks whose files are checked in every round. */
  readonly recentWeeks: number;
  /** How long a server may send nothing before the fetch is given up. */
  readonly timeoutMs: number;
}

export interface FolderSource extends SourceBase {
  readonly kind: 'folder';
  readonly folder: string;
  readonly pattern: string;
  /** A file that has changed within this time is taken to be still being written. */
  readonly settleMs: number;
}

export type Source = RemoteSource | FolderSource;

/** The file that holds the sources' user names and passwords. */
export interface NetrcFile {
  readonly path: string;
  readonly isRequired: boolean;
}
