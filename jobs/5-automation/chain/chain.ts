// What a configuration file declares, with its defaults filled in and its paths made absolute.

import type { AlignmentRequest } from '../../3-analysis/align/request.js';
import type { CombinationRequest } from '../../3-analysis/combine/request.js';
import type { DetectionRequest } from '../../3-analysis/detection/request.js';
import type { NetrcFile, Source } from '../sources/source.js';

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
  readonly netrc: NetrcFile;
  readonly sources: readonly Source[];
  readonly combinations: readonly CombinationRequest[];
  readonly integrations: readonly Integration[];
  readonly detection: (DetectionRequest & { readonly networks: readonly string[] }) | null;
  /** The saved cumulative solutions to keep up to date. */
  readonly refresh: readonly string[] | 'all';
}
