// What a configuration file declares, with its defaults filled in and its paths made absolute.
import type { NetworkScope } from '../../db/tables.js';
import type { AlignmentRequest } from '../align/request.js';
import type { CombinationRequest } from '../combine/request.js';
import type { DetectionRequest } from '../detection/request.js';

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

export interface Integration {
  readonly network: string;
  readonly alignment: AlignmentRequest;
  readonly table: string;
  readonly folder: string;
  readonly agency?: string;
  readonly datum?: string;
}

export interface Chain {
  /** Of what the file says, without its comments and layout. */
  readonly digest: string;
  /** Cron, in UTC. */
  readonly schedule: string | null;
  readonly netrc: { readonly path: string; readonly isRequired: boolean };
  readonly sources: readonly Source[];
  readonly combinations: readonly CombinationRequest[];
  readonly integrations: readonly Integration[];
  readonly detection: (DetectionRequest & { readonly networks: readonly string[] }) | null;
  /** The saved cumulative solutions to keep up to date. */
  readonly refresh: readonly string[] | 'all';
}
