// The chain is the automatic processing: fetch, combine, integrate, detect jumps and refresh cumulative solutions.
// These types hold what its configuration file declares, with the defaults filled in and the paths made absolute.

import type { AlignmentRequest } from '../../3-analysis/align/request.js';
import type { CombinationRequest } from '../../3-analysis/combine/request.js';
import type { DetectionRequest } from '../../3-analysis/detection/request.js';
import type { NetrcFile, Source } from '../sources/source.js';

/** Aligns each solution of a network, and writes the resulting products into a folder. */
export interface Integration {
  readonly network: string;
  readonly alignment: AlignmentRequest;
  readonly table: string;
  readonly folder: string;
  readonly agency?: string;
  readonly datum?: string;
}

export interface Chain {
  /** A digest of the file's content, which ignores comments and layout. */
  readonly digest: string;
  /** A cron expression, in UTC. Null if the schedule is off. */
  readonly schedule: string | null;
  readonly netrc: NetrcFile;
  readonly sources: readonly Source[];
  readonly combinations: readonly CombinationRequest[];
  readonly integrations: readonly Integration[];
  readonly detection: (DetectionRequest & { readonly networks: readonly string[] }) | null;
  /** The saved cumulative solutions to keep up to date. */
  readonly refresh: readonly string[] | 'all';
}
