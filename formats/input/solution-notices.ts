// A solution reader's warnings, with what a program needs to tell them apart.

import { listed } from '../../errors/listed.js';
import { DAY, type Epoch } from '../../geodesy/coordinates/epoch.js';
import type { StationName } from './station-name.js';

/** Each is also a `NoticeCode` of the API, which describes it. FILE_REMARK is for whatever has no code of its own. */
export type SolutionNoticeCode =
  | 'FILE_REMARK'
  | 'CONSTRAINTS_KEPT'
  | 'CONSTRAINTS_ROUNDING'
  | 'INNER_CONSTRAINTS'
  | 'NO_COVARIANCE_MATRIX'
  | 'CORRELATIONS_DROPPED'
  | 'NO_SIGMA'
  | 'SIGMA_MISMATCH'
  | 'SIGMA_SCALE_DOUBTFUL'
  | 'NO_DOMES'
  | 'NOT_IN_SITE_ID'
  | 'EPOCH_FAR_FROM_DATA';

export interface SolutionNotice {
  readonly code: SolutionNoticeCode;
  readonly message: string;
  /** The codes of all the stations that it is about. The message may name only some of them. */
  readonly stations: readonly string[];
}

/** `warnings` holds the messages of `notices`, in the same order. */
export interface SolutionWarnings {
  readonly warnings: readonly string[];
  readonly notices: readonly SolutionNotice[];
}

interface DescribedStation extends Pick<StationName, 'code' | 'domes'> {
  readonly hasSigma: boolean;
  readonly epoch: Epoch;
  readonly dataEpoch: Epoch;
}

export function solutionWarnings(notices: readonly SolutionNotice[]): SolutionWarnings {
  return { warnings: notices.map(({ message }) => message), notices };
}

export function aboutFile(code: SolutionNoticeCode, message: string): SolutionNotice {
  return { code, message, stations: [] };
}

/** One notice whose message ends in a list of stations, or no notice if the list is empty. */
export function aboutStations(
  code: SolutionNoticeCode,
  what: string,
  some: readonly { readonly code: string }[],
): SolutionNotice[] {
  const stations = [...new Set(some.map((station) => station.code))];
  return stations.length > 0 ? [{ code, message: `${what}: ${listed(stations)}.`, stations }] : [];
}

/** The notices about stations that apply to every solution format. */
export function stationNotices(stations: readonly DescribedStation[]): SolutionNotice[] {
  return [
    ...aboutStations(
      'NO_DOMES',
      'No DOMES number, so identified by code and position',
      stations.filter(({ domes }) => !domes),
    ),
    ...aboutStations(
      'NO_SIGMA',
      'No sigma given',
      stations.filter(({ hasSigma }) => !hasSigma),
    ),
    ...aboutStations(
      'EPOCH_FAR_FROM_DATA',
      'The coordinates refer to an epoch more than a week from their data',
      stations.filter(({ epoch, dataEpoch }) => Math.abs(epoch - dataEpoch) > 7 * DAY),
    ),
  ];
}
